import pytest

from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, latest_run, record_of
from tests.support.builders import make_portfolio
from tests.support.imports import Wizard, table
from tests.support.runs import choose, pin, run_engine, series_of

HEADER = "product,site,period,forecast"
COLA = ["cola,harbour,2026-01,11.5", "cola,harbour,2026-02,12"]


@pytest.fixture
def shop(planner):
    sales = {(product, "harbour"): [5] * 12 for product in ("cola", "juice", "crisps")}
    portfolio = make_portfolio(sales, horizon=2)
    choose(planner, portfolio, "naive")
    return portfolio


@pytest.fixture
def wizard(client_of, planner, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def test_an_imported_baseline_becomes_a_run_and_the_engine_fills_its_gaps(shop, wizard):
    content = table(HEADER, *COLA, "juice,harbour,2026-01,0", "juice,harbour,2027-01,9")
    wizard.upload(content, kind="baseline", portfolio=shop, file_name="erp.csv")
    preview = wizard.confirm()
    assert "2 series lack some or all periods" in preview
    assert "1 row lies outside the horizon" in preview
    wizard.apply()
    run = latest_run(shop)
    assert baseline_of(run).mean.tolist() == [[11.5, 12], [0, 5], [5, 5]]
    assert baseline_of(run).methods.tolist() == ["supplied", "supplied", "naive"]
    assert "erp.csv" in str(record_of(run, series_of(shop).pk).reason)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tea,harbour,2026-01,3", "Row 2, column “product”: This portfolio has no such series"),
        ("cola,harbour,2026-01,-3", "Row 2, column “forecast”: A baseline cannot be below zero"),
        ("cola,harbour,2020-01,3", "no numbers for the periods to forecast, Jan 2026 – Feb 2026"),
    ],
)
def test_a_bad_baseline_is_refused_with_its_cause(shop, wizard, line, cause):
    wizard.upload(table(HEADER, line), kind="baseline", portfolio=shop)
    assert cause in wizard.confirm()
    assert not Run.objects.exists()


def test_a_baseline_can_be_imported_without_its_bad_rows(shop, wizard):
    lines = [*COLA, "tea,harbour,2026-01,3", "juice,harbour,2026-01,-3"]
    wizard.upload(table(HEADER, *lines), kind="baseline", portfolio=shop)
    assert "2 rows cannot be read" in wizard.confirm()
    wizard.apply()
    assert not Run.objects.exists()
    wizard.apply(skip_bad_rows="on")
    assert latest_run(shop)


def test_undoing_the_import_removes_its_run(shop, wizard):
    wizard.finish(table(HEADER, *COLA), kind="baseline", portfolio=shop)
    assert latest_run(shop)
    wizard.post("undo")
    assert not Run.objects.exists()


def test_a_series_pinned_to_supplied_keeps_its_numbers_in_later_runs(
    shop, wizard, planner, run_jobs
):
    wizard.finish(table(HEADER, *COLA), kind="baseline", portfolio=shop)
    pin(planner, shop, series_of(shop).scope, "supplied")
    assert baseline_of(run_engine(planner, shop, run_jobs)).mean[:2].tolist() == [
        [11.5, 12],
        [5, 5],
    ]
