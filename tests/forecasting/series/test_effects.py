import csv
import io

import numpy as np
import pytest
from django.urls import reverse
from playwright.sync_api import expect

from adjustments.delphi.services import open_round
from forecasting.runs.selectors import baseline_of, record_of
from planning.catalogue.scope import Scope
from planning.cleaning.events import mark_event
from planning.cleaning.models import Outlier
from planning.cleaning.outliers import keep_outliers, search
from planning.history.models import Correction
from planning.text import Refusal
from tests.support.browser import assert_accessible
from tests.support.builders import make_portfolio
from tests.support.judgment import make_cycle, make_experts, make_factor
from tests.support.runs import run_engine, series_of


@pytest.fixture
def shop(db):
    """A fair doubles cola's sales 21 and 8 months before the end, and one sale is mistyped."""
    sales = np.round(100 * np.random.default_rng(0).lognormal(0, 0.03, (2, 40)))
    sales[0, [18, 31]] *= 2
    sales[0, 35] *= 10
    return make_portfolio({("cola", "harbour"): sales[0], ("crisps", "harbour"): sales[1]})


def plan(planner, shop, *offsets, name="Fair", **asked):
    for offset in offsets:
        period = shop.last_period + offset
        mark_event(
            actor=planner,
            portfolio=shop,
            scope=Scope(product=series_of(shop).product_id),
            first_period=period,
            last_period=period,
            name=name,
            **{"kind": "recurring", **asked},
        )


def test_a_recurring_event_is_measured_and_enters_the_baseline(shop, planner, run_jobs):
    plan(planner, shop, -21, -8)
    plan(planner, shop, 3, name="fair")
    mean = baseline_of(run_engine(planner, shop, run_jobs)).mean
    assert mean == pytest.approx(np.array([[100, 100, 200, 100, 100, 100], [100] * 6]), rel=0.07)
    assert not Correction.objects.exists()


def test_a_yearly_event_comes_again_by_itself(shop, planner, run_jobs):
    plan(planner, shop, -8, yearly=True)
    assert baseline_of(run_engine(planner, shop, run_jobs)).mean[0, 3] == pytest.approx(
        200, rel=0.1
    )


def test_only_a_recurring_event_lies_ahead_or_comes_yearly(shop, planner):
    with pytest.raises(Refusal, match="whose sales are in"):
        plan(planner, shop, 1, kind="event")
    with pytest.raises(Refusal, match="Only a recurring event"):
        plan(planner, shop, -1, kind="event", yearly=True)


def test_an_expert_sees_what_an_event_did_before(shop, planner, client_of, run_jobs):
    experts = make_experts()
    plan(planner, shop, -21, -8, 3)
    cycle = make_cycle(planner, shop, experts, run_engine(planner, shop, run_jobs))
    factor = make_factor(planner, cycle, name="The fair", periods=cycle.periods[2:3])
    round = open_round(actor=planner, cycle=cycle)
    page = client_of(experts[0]).get(f"/questions/{round.pk}/factors/{factor.pk}/").text
    assert "What “Fair” did to sales before, against the periods around it: Mar 2024: +" in page
    assert "already expects “Fair”" in page


def test_a_one_off_is_offered_for_cleaning_and_counts_once_it_is_kept(shop, planner, run_jobs):
    plan(planner, shop, -21, -8)
    cola = series_of(shop)
    assert [at for at, _ in record_of(run_engine(planner, shop, run_jobs), cola.pk).one_offs] == [
        -5
    ]
    search(shop)
    outlier = Outlier.objects.get(series=cola, period=shop.last_period - 4)
    assert not Outlier.objects.filter(series=cola, period=shop.last_period - 8)
    keep_outliers(actor=planner, portfolio=shop, outlier_ids=[outlier.pk])
    assert not record_of(run_engine(planner, shop, run_jobs), cola.pk).one_offs


@pytest.mark.parametrize("is_of_release_1", [False, True])
def test_quantiles_come_with_the_api_and_the_downloads(
    shop, planner, client_of, run_jobs, is_of_release_1
):
    run, client = run_engine(planner, shop, run_jobs), client_of(planner)
    if is_of_release_1:
        run.chunks.update(shapes=b"", errors=b"")
    asked = {"quantiles": "0.1,0.6"}
    first = client.get(f"/api/v1/runs/{run.pk}/forecasts/", asked).json()["results"][0]["periods"][
        0
    ]
    assert first["lower_80"] == first["quantiles"]["q0.1"] < first["quantiles"]["q0.6"]
    download = client.get(reverse("runs:export", args=[shop.pk, run.pk]), asked)
    row = next(csv.DictReader(io.StringIO(download.getvalue().decode("utf-8-sig"))))
    assert float(row["q0.6"]) == pytest.approx(first["quantiles"]["q0.6"])
    assert client.get(f"/api/v1/runs/{run.pk}/export.csv", {"quantiles": "2"}).status_code == 400
    assert "Four times in five" in client.get(reverse("series:page", args=[shop.pk])).text


@pytest.mark.browser
def test_a_planner_adds_an_event_and_sees_it_drawn(shop, planner, visit, run_jobs):
    plan(planner, shop, -21, -8)
    page = visit(planner)
    page.goto(reverse("cleaning:mark", args=[shop.pk]))
    page.get_by_label("Kind").select_option("recurring")
    page.get_by_label("Name").fill("Fair")
    for end in ("From", "To"):
        page.get_by_label(end, exact=True).select_option(label="Mar 2026")
    page.get_by_role("button", name="Mark").click()
    page.goto(f"{reverse('series:page', args=[shop.pk])}?{series_of(shop).scope.query}")
    page.get_by_role("button", name="Run the baseline").click()
    expect(page.get_by_role("heading", name="One-offs")).to_be_visible(timeout=60_000)
    expect(page.get_by_role("row", name="Fair Recurring event Mar 2026")).to_be_visible()
    assert_accessible(page)
    page.get_by_text("Download with quantiles").click()
    page.get_by_label("Quantiles").fill("0.95")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    header, *rows = download.value.path().read_text().splitlines()
    assert (header.rpartition(",")[2], len(rows)) == ("q0.95", 6)
    page.get_by_role("link", name="Clean", exact=True).click()
    expect(page.get_by_label("Period")).to_have_value(str(shop.last_period - 4))
