import numpy as np
import pytest

from forecasting.engine.drivers import correlations, regression_report
from forecasting.engine.measures import TRACKING_LIMIT, granger_ramanathan, measure, tracking_signal
from forecasting.engine.methods.policies import rank_by_fit_over_error, rank_by_focus
from forecasting.engine.seasons import seasonal_indices
from tests.support.engine import alone, batch_of, fit
from tests.support.shared import worked_example


def printed(value):
    return pytest.approx(value, abs=1e-4)


def test_moving_averages():
    case = worked_example("moving_average")
    history, expect = case["history"], case["expect"]
    assert fit("moving-average", history, window=5).mean[0] == printed(expect["window_5"])
    assert fit("moving-average", history, window=3).mean[0] == printed(expect["window_3"])
    weighted = fit("weighted-moving-average", history, weights=[0.5, 0.3, 0.2])
    assert weighted.mean[0] == printed(expect["weights_newest_first_0.5_0.3_0.2"])


@pytest.mark.parametrize("alpha", [0.1, 0.5])
def test_tracking_signal(alpha):
    case = worked_example("tracking_signal")
    history, expect = case["history"], case["expect"][f"alpha_{alpha}"]
    fitted = fit("simple-smoothing", history, alpha=alpha, level=history[0]).fitted
    signal = tracking_signal(history[1:], fitted[1:])[-1]
    assert measure(history[1:], fitted[1:])["mad"] == printed(expect["mad"])
    assert signal == pytest.approx(expect["error_sum"] / expect["mad"], abs=1e-3)
    assert (abs(signal) > TRACKING_LIMIT) == expect["alert"]


def test_weekday_indices():
    case = worked_example("weekday_indices")
    indices = seasonal_indices(np.array(case["history_from_monday"], dtype=float), 7, True, 1.0)
    assert indices == printed(case["expect_normalised"])


def test_linear_trend():
    case = worked_example("linear_trend")
    assert fit("linear-trend", case["history"]).parameters == printed(case["expect"])


def test_driver_regression():
    case = worked_example("driver_regression")
    expect, drivers = case["expect"], {"pupils": np.array([*case["pupils"], 13.75])}
    batch = batch_of(case["meals"], "regression", 1, drivers=drivers)
    report = regression_report(batch)
    assert (report.intercept, report.terms[0].coefficient) == printed(
        (expect["intercept"], expect["slope"])
    )
    assert correlations(batch)[0].r == printed(expect["r"])
    forecasts = alone(case["meals"], "regression", horizon=1, drivers=drivers)
    assert forecasts.mean[0, 0] == printed(expect["at_13.75"])


def test_diesel_combination():
    case = worked_example("diesel")
    for name, mape in case["expect"]["mape"].items():
        assert measure(case["actual"], case[name])["mape"] == printed(mape)
    weights = granger_ramanathan(case["actual"], [case["box_jenkins"], case["holt_winters"]])
    assert weights == pytest.approx(case["expect"]["granger_ramanathan_intercept_bj_hw"], rel=1e-4)


def test_machinery():
    case = worked_example("machinery")
    fitted = fit("simple-smoothing", case["yearly_from_2000"], alpha=0.5, level=148).fitted
    assert fitted == pytest.approx(case["expect_ses_alpha_0.5_started_at_148"], abs=0.051)
    indices = seasonal_indices(np.array(case["quarterly_from_2009"], dtype=float), 4, True, 1.0)
    assert indices == printed(case["expect_quarter_indices"])


def test_focus_selection():
    case = worked_example("focus_selection")
    assert rank_by_focus(case["mad_mse_mape_theil_u"])[:3] == case["expect_top_three"]


def test_fit_over_error_selection():
    case = worked_example("fit_over_error_selection")
    assert rank_by_fit_over_error(case["r2_and_mape"])[0] == case["expect"]
