from datetime import date

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied

from adjustments.workflow.services import open_cycle
from forecasting.engine import Batch, forecast
from forecasting.runs import snapshot, tasks
from forecasting.runs.models import Run, RunChunk
from forecasting.runs.selectors import bands_of, baseline_of, latest_run, record_of
from forecasting.runs.services import KEPT_RUNS, cancel_run, delete_run, start_run
from planning.catalogue.models import Product, Site
from planning.catalogue.scope import Scope
from planning.history.selectors import load_history
from planning.jobs.execution import execute
from planning.jobs.models import Job
from planning.jobs.services import retry_job
from planning.masterdata.lifecycle import edit_product, launch_product
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio
from planning.portfolios.references import held_series
from planning.text import Conflict, Refusal
from tests.support.builders import make_portfolio, seasonal_sales
from tests.support.imports import add_sales
from tests.support.runs import choose, make_run, pin, run_engine, series_of


@pytest.fixture
def split(portfolio, planner, monkeypatch):
    """A naive run whose three chunks wait for a worker."""
    monkeypatch.setattr(snapshot, "_SMALLEST_CHUNK", 2)
    choose(planner, portfolio, "naive")
    run = start_run(actor=planner, portfolio=portfolio)
    execute(run.job_id)
    return Run.objects.get(pk=run.pk)


def test_a_run_in_chunks_stores_what_the_engine_gives_for_the_whole(
    portfolio, planner, run_jobs, monkeypatch
):
    monkeypatch.setattr(snapshot, "_SMALLEST_CHUNK", 2)
    run = run_engine(planner, portfolio, run_jobs)
    direct = forecast(Batch(load_history(portfolio).values, portfolio.grain, portfolio.horizon))
    baseline = baseline_of(run)
    assert run.chunks.count() == 3
    assert baseline.mean.tolist() == direct.mean.tolist()
    assert bands_of(run, np.arange(6)) == pytest.approx(direct.bands, rel=1e-6)
    assert [record_of(run, pk) for pk in baseline.series_ids] == direct.records
    assert held_series(portfolio) == set(baseline.series_ids)


def test_a_run_is_not_seen_until_its_last_chunk_is_in(split, portfolio, run_jobs):
    for part in split.job.parts.all()[:2]:
        execute(part.pk)
    assert split.chunks.filter(is_done=True).count() == 2
    assert latest_run(portfolio) is None
    run_jobs()
    assert latest_run(portfolio) == split


def test_sales_imported_during_a_run_do_not_reach_it(split, portfolio, planner, run_jobs):
    before = load_history(portfolio).values[:, -1]
    execute(split.job.parts.first().pk)
    pairs = portfolio.series.values_list("product__code", "site__code")
    add_sales(planner, portfolio, dict.fromkeys(pairs, (1, 1)), portfolio.last_period)
    run_jobs()
    assert baseline_of(latest_run(portfolio)).mean[:, 0].tolist() == before.tolist()


def test_every_task_delivered_twice_gives_one_whole_run(split, portfolio, run_jobs):
    part = split.job.parts.first()
    for job_id in [split.job_id, part.pk, part.pk]:
        execute(job_id)
    tasks.forecast_chunk(part)
    run_jobs()
    execute(split.job_id)
    assert baseline_of(Run.objects.get()).mean.shape == (6, 6)


def test_a_cancelled_run_leaves_nothing_and_can_be_tried_again(split, portfolio, planner, run_jobs):
    execute(split.job.parts.first().pk)
    cancel_run(actor=planner, run=split)
    run_jobs()
    assert Run.objects.get().state == Job.State.CANCELLED
    assert not RunChunk.objects.exists()
    retry_job(actor=planner, job=Job.objects.get(pk=split.job_id))
    run_jobs()
    assert latest_run(portfolio) == split


def test_a_second_run_waits_for_the_first(split, portfolio, planner):
    with pytest.raises(Conflict, match="already going"):
        start_run(actor=planner, portfolio=portfolio)
    cancel_run(actor=planner, run=split)
    start_run(actor=None, portfolio=portfolio)
    with pytest.raises(Conflict, match="already going"):
        retry_job(actor=planner, job=Job.objects.get(pk=split.job_id))


def test_a_run_fails_with_a_reason_if_its_series_are_removed(split, portfolio, run_jobs):
    series_of(portfolio).delete()
    index_changed(portfolio)
    run_jobs()
    assert "Series were removed" in str(Run.objects.get().job.error)
    assert latest_run(portfolio) is None


def test_a_run_needs_a_planner_and_sales(portfolio, planner, approver):
    with pytest.raises(PermissionDenied):
        start_run(actor=approver, portfolio=portfolio)
    with pytest.raises(Refusal, match="no complete period"):
        start_run(actor=planner, portfolio=Portfolio.objects.create(name="Empty"))


def test_old_runs_are_pruned_unless_a_cycle_uses_them(portfolio, planner):

    used = make_run(portfolio)
    open_cycle(actor=planner, portfolio=portfolio)
    spare, *newest = [make_run(portfolio) for _ in range(KEPT_RUNS + 1)]
    assert set(Run.objects.all()) == {used, *newest}
    assert not RunChunk.objects.filter(run=spare.pk).exists()
    with pytest.raises(Conflict, match="A cycle uses"):
        delete_run(actor=planner, run=used)


@pytest.mark.parametrize(
    ("grain", "last", "first"),
    [
        ("day", date(2024, 2, 28), date(2024, 2, 29)),
        ("week", date(2020, 12, 21), date(2020, 12, 28)),
        ("quarter", date(2025, 10, 1), date(2026, 1, 1)),
        ("year", date(2025, 1, 1), date(2026, 1, 1)),
    ],
)
def test_every_grain_is_forecast_from_its_next_period(planner, run_jobs, grain, last, first):
    portfolio = make_portfolio({("cola", "harbour"): seasonal_sales(100)}, grain=grain, last=last)
    run = run_engine(planner, portfolio, run_jobs, "mean")
    assert portfolio.grain.start_of(run.first_period) == first
    assert baseline_of(run).mean == pytest.approx(seasonal_sales(100).mean())


def test_a_pin_with_fixed_parameters_overrides_the_policy(planner, run_jobs):
    sales = [10, 20, 30, 40, 50, 60]
    portfolio = make_portfolio({("cola", "harbour"): sales, ("juice", "harbour"): sales})
    pin(planner, portfolio, series_of(portfolio).scope, "moving-average", {"window": 3})
    baseline = baseline_of(run_engine(planner, portfolio, run_jobs, "naive"))
    assert baseline.mean[:, 0].tolist() == [50, 60]
    assert baseline.methods.tolist() == ["moving-average", "naive"]


def test_a_series_that_defeats_its_method_says_what_ran_instead(planner, run_jobs):
    portfolio = make_portfolio({("cola", "harbour"): seasonal_sales(9), ("juice", "harbour"): [5]})
    run = run_engine(planner, portfolio, run_jobs, "seasonal-naive")
    assert baseline_of(run).fell_back.tolist() == [False, True]
    assert record_of(run, series_of(portfolio, "juice").pk).fallback_from == "seasonal-naive"


def test_top_down_splits_each_units_total_and_leaves_pins_alone(planner, run_jobs):
    rising, falling = [10] * 11 + [70], [30] * 11 + [10]
    sales = {"cola": rising, "juice": falling, "crisps": rising, "ice": falling}
    portfolio = make_portfolio({(name, "harbour"): one for name, one in sales.items()})
    Product.objects.filter(code="ice").update(unit="kg")
    index_changed(portfolio)
    pin(planner, portfolio, series_of(portfolio, "crisps").scope, "mean")
    choose(planner, portfolio, "naive", top_down=True)
    baseline = baseline_of(run_engine(planner, portfolio, run_jobs))
    assert baseline.mean[:, 0] == pytest.approx([80 * 180 / 520, 80 * 340 / 520, 15, 10])
    assert baseline.methods.tolist() == ["top-down", "top-down", "mean", "top-down"]


def test_a_discontinued_product_is_forecast_only_to_its_last_day(portfolio, planner, run_jobs):
    series = series_of(portfolio)
    edit_product(
        actor=planner, product=series.product, changes={"discontinued_on": date(2026, 2, 9)}
    )
    run = run_engine(planner, portfolio, run_jobs, "naive")
    assert (baseline_of(run).mean[0] > 0).tolist() == [True, True, False, False, False, False]
    assert not bands_of(run, np.array([0]))[0, :, 2:].any()
    assert "after its last day" in str(record_of(run, series.pk).notes[-1])


def test_a_new_product_follows_a_like_one_from_its_launch(planner, run_jobs):
    portfolio = make_portfolio({("cola", "harbour"): [40] * 24, ("cola", "airport"): [80] * 24})
    sites = [Site.objects.get(code="harbour"), Site.objects.create(code="station")]
    tonic = Product(code="tonic", launched_on=date(2026, 2, 1))
    launch_product(
        actor=planner,
        portfolio=portfolio,
        product=tonic,
        places=[Scope(site=one.pk) for one in sites],
    )
    like = series_of(portfolio).product_id
    pin(planner, portfolio, Scope(product=tonic.pk), "analogy", {"scale": 0.5}, like_id=like)
    baseline = baseline_of(run_engine(planner, portfolio, run_jobs, "naive"))
    assert baseline.mean[2:, :2] == pytest.approx(np.array([[0, 20], [0, 30]]))


def test_series_pinned_to_a_slow_method_get_smaller_chunks(portfolio, planner):
    pin(planner, portfolio, Scope(family=series_of(portfolio).product.family_id), "arima")
    run = start_run(actor=planner, portfolio=portfolio)
    execute(run.job_id)
    assert sorted(run.chunks.values_list("first_row", flat=True)) == [0, 2, 4]
