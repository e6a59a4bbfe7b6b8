import numpy as np
import pytest
from django.core.exceptions import PermissionDenied

from forecasting.runs.models import Run
from forecasting.runs.selectors import bands_of, baseline_of, latest_run, record_of
from forecasting.runs.supplied import supply_baseline
from planning.history.selectors import load_history
from planning.text import Refusal
from tests.support.runs import make_run


def test_supplied_numbers_read_back_exactly_beside_the_naive_forecast(portfolio, planner):
    values = np.arange(18).reshape(6, 3) + 0.1
    run = supply_baseline(actor=planner, portfolio=portfolio, values=values, source="ERP")
    baseline = baseline_of(run)
    assert latest_run(portfolio) == run
    assert baseline.mean.tolist() == values.tolist()
    assert baseline.periods.start == portfolio.last_period + 1
    assert baseline.naive.tolist() == load_history(portfolio).values[:, -1].tolist()
    assert "ERP" in str(record_of(run, baseline.series_ids[2]).reason)
    bands = bands_of(run, np.arange(6))
    assert (bands[:, 0] <= values).all() and (values < bands[:, 1]).all()
    assert (bands_of(run, np.array([4])) == bands[4]).all()


@pytest.mark.parametrize("values", [np.ones((5, 3)), -np.ones((6, 3)), np.full((6, 3), np.nan)])
def test_missing_or_impossible_numbers_are_refused(portfolio, planner, values):
    with pytest.raises(Refusal):
        supply_baseline(actor=planner, portfolio=portfolio, values=values, source="ERP")
    assert not Run.objects.exists()


def test_only_a_planner_supplies_a_baseline(portfolio, approver):
    with pytest.raises(PermissionDenied):
        supply_baseline(actor=approver, portfolio=portfolio, values=np.ones((6, 3)), source="ERP")


def test_a_series_newer_than_the_run_has_no_row_and_no_record(portfolio):
    run = make_run(portfolio, mad=5)
    newer = baseline_of(run).series_ids[-1] + 1
    assert baseline_of(run).beats_naive.all()
    assert baseline_of(run).rows_of([newer]).tolist() == [-1]
    assert record_of(run, newer) is None
