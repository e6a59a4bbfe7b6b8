import numpy as np
import pytest

from forecasting.engine.diagnostics import compare, decompose, residuals
from tests.support.engine import alone, batch_of, seasonal_sales

LATE = np.append([np.nan] * 5, seasonal_sales()[0])


def test_a_comparison_ranks_by_backtest_and_explains_what_cannot_run():
    trials = compare(batch_of(LATE), ["regression", "naive", "theta"])
    assert [trial.method for trial in trials] == ["theta", "naive", "regression"]
    assert trials[0].errors["mad"] == pytest.approx(alone(LATE, "theta").records[0].errors["mad"])
    assert trials[1].fitted[6] == LATE[5]
    assert "needs drivers" in str(trials[2].cause)


def test_a_decomposition_lines_up_with_a_history_that_starts_late():
    parts = decompose(batch_of(LATE))
    assert (parts.trend * parts.season * parts.remainder)[11:-6] == pytest.approx(LATE[11:-6])
    assert parts.indices == pytest.approx(parts.season[12:24])
    assert decompose(batch_of(LATE[:20])) is None


def test_ljung_box_sees_the_season_that_a_method_missed():
    missed, caught = (
        residuals(batch_of(LATE, name)) for name in ("mean", "holt-winters-multiplicative")
    )
    assert not missed.is_noise
    assert missed.acf[11] > missed.limit
    assert caught.is_noise


def test_a_constant_has_no_residuals_to_test():
    assert residuals(batch_of([42] * 30)) is None


def test_a_method_that_needs_long_history_is_scored_on_the_same_periods_as_the_rest():
    trials = compare(batch_of(LATE[:33]), ["naive", "holt-winters-additive"])
    assert trials[0].errors["naive_mad"] == trials[1].errors["naive_mad"]
