import numpy as np
import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from forecasting.studies import tasks
from forecasting.studies.models import Study
from planning.jobs.models import Job
from planning.text import Refusal
from tests.support.builders import make_portfolio
from tests.support.runs import choose, series_of


@pytest.fixture
def study(client_of, approver, run_jobs):
    client = client_of(approver)

    def look(portfolio, name, query=""):
        path = f"{reverse(f'studies:{name}', args=[portfolio.pk])}?{query}"
        client.post(path)
        run_jobs()
        return client.get(path)

    return look


def test_the_engine_works_in_a_job_once_and_again_when_the_method_changes(
    planner, client_of, run_jobs
):
    portfolio = make_portfolio(
        {("cola", "harbour"): np.resize([5, 5, 5, 9, 5, 5, 5, 5, 5, 2, 5, 5], 36)}
    )
    client, path = client_of(planner), reverse("studies:season", args=[portfolio.pk])
    assert "hx-post" in client.get(path).text
    assert not Job.objects.exists()
    client.post(path)
    assert "Working it out" in client.post(path, follow=True).text
    run_jobs()
    assert "highest in Apr, lowest in Oct" in client.get(path).text
    assert Job.objects.count() == 1
    choose(planner, portfolio, "mean")
    assert "hx-post" in client.get(path).text


def test_methods_are_ranked_and_any_can_be_drawn(portfolio, planner, study):
    choose(planner, portfolio, "naive")
    scope = series_of(portfolio).scope
    page = study(portfolio, "methods", f"{scope.query}&method=naive&method=tsb&method=regression")
    trials = {trial["method"]: trial for trial in page.context["trials"]}
    mads = [trial["errors"]["mad"] for trial in trials.values() if trial["errors"]]
    assert mads == sorted(mads)
    assert trials["seasonal-naive"]["errors"]["mad"] < trials["naive"]["errors"]["mad"]
    assert "needs drivers" in str(trials["regression"]["cause"])
    assert [trace.role for trace in page.context["figure"].traces] == [
        "actual",
        "baseline",
        "other2",
    ]


def test_residuals_show_the_season_that_a_mean_leaves(portfolio, planner, study):
    choose(planner, portfolio, "mean")
    page = study(portfolio, "residuals")
    assert "still hold a pattern" in page.text
    acf = page.context["figures"][1].traces[0].values
    assert acf[5] < 0 < acf[11]


@pytest.mark.parametrize("name", ["methods", "season", "residuals"])
@pytest.mark.parametrize("sales", [[5], np.zeros(30), [np.nan]])
def test_an_awkward_series_gets_a_page_and_no_failure(study, name, sales):
    page = study(make_portfolio({("cola", "harbour"): sales}), name)
    assert Job.objects.get().state == Job.State.DONE
    assert "Working it out" not in page.text
    assert ">nan<" not in page.text.lower()


def test_a_failed_study_says_why_and_can_be_tried_again(portfolio, study, monkeypatch):
    def refuse(*_):
        raise Refusal("Out of luck.")

    with monkeypatch.context() as patch:
        patch.setattr(tasks, "find", refuse)
        assert "Out of luck." in study(portfolio, "season").text
    assert "highest in" in study(portfolio, "season").text


def test_old_studies_are_forgotten(portfolio, study):
    study(portfolio, "season")
    tasks.forget_old_studies()
    assert Study.objects.exists()
    with time_machine.travel(timezone.now() + 2 * tasks.KEPT):
        tasks.forget_old_studies()
    assert not Study.objects.exists()
