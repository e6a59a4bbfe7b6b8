import numpy as np
import pytest
from statsmodels.tsa.holtwinters import ExponentialSmoothing
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.statespace.sarimax import SARIMAX

from forecasting.engine.contract import Series
from forecasting.engine.diagnostics import decompose
from forecasting.engine.methods import arima_ensemble
from forecasting.engine.methods.smoothing import smoothing, starting_states
from tests.support.engine import batch_of, fit, seasonal_sales

SALES = seasonal_sales()[0]
KINDS = [None, "add", "mul"]


@pytest.mark.parametrize("seasonal", [0, 1, 2])
@pytest.mark.parametrize(
    ("trend", "damped"), [(0, False), (1, False), (1, True), (2, False), (2, True)]
)
def test_smoothing_agrees_at_fixed_parameters(trend, damped, seasonal):
    series = Series(SALES, 12, 11)
    level, slope, *indices = starting_states(series, trend, seasonal)
    reference = ExponentialSmoothing(
        SALES,
        trend=KINDS[trend],
        damped_trend=damped,
        seasonal=KINDS[seasonal],
        seasonal_periods=12,
        initialization_method="known",
        initial_level=level,
        initial_trend=slope if trend else None,
        initial_seasonal=indices if seasonal else None,
    ).fit(
        0.3,
        0.1 if trend else None,
        0.2 if seasonal else None,
        0.9 if damped else None,
        optimized=False,
    )
    ours = smoothing(
        series, {"alpha": 0.3, "beta": 0.1, "gamma": 0.2, "phi": 0.9}, trend, damped, seasonal
    )
    assert ours.fitted == pytest.approx(reference.fittedvalues)
    # Its own `forecast` restarts a damped multiplicative trend from a different slope.
    given = reference.params | ({"initial_trend": slope} if trend else {})
    assert ours.mean == pytest.approx(reference.model.predict(given, start=60, end=70))


def test_fitted_smoothing_is_as_good_as_statsmodels_from_the_same_start():
    level = starting_states(Series(SALES, 1, 1), 0, 0)[0]
    reference = ExponentialSmoothing(
        SALES, initialization_method="known", initial_level=level
    ).fit()
    assert ((fit("simple-smoothing", SALES).fitted - SALES) ** 2).sum() <= 1.01 * reference.sse


def test_decomposition_agrees():
    ours, reference = decompose(batch_of(SALES)), seasonal_decompose(SALES, "mul", period=12)
    assert ours.season == pytest.approx(reference.seasonal)
    assert ours.trend == pytest.approx(reference.trend, nan_ok=True)
    assert ours.remainder == pytest.approx(reference.resid, nan_ok=True)


def test_arima_with_given_orders_agrees():
    orders = {"p": 1, "d": 1, "q": 1, "seasonal_p": 0, "seasonal_d": 1, "seasonal_q": 1}
    ours = fit("arima", SALES, 12, 18, **orders)
    model = SARIMAX(SALES, order=(1, 1, 1), seasonal_order=(0, 1, 1, 12), concentrate_scale=True)
    assert ours.mean == pytest.approx(
        model.filter(ours.settled["coefficients"]).forecast(18), rel=1e-4
    )


def test_a_lane_of_the_arima_pool_agrees():
    sales, ahead = seasonal_sales(length=240)[0], np.empty(18)
    arima_ensemble._average(sales, 12, np.array([[1.0], [0.6], [0.45], [0.0]]), ahead)
    model = SARIMAX(sales, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), concentrate_scale=True)
    assert ahead == pytest.approx(model.filter([-0.6, -0.45]).forecast(18), rel=1e-4)
