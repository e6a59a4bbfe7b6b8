import numpy as np
import pytest
from scipy.stats import linregress

from forecasting.engine.drivers import correlations, regression_report
from planning.periods import Grain
from planning.text import Refusal
from tests.support.engine import alone, batch_of

random = np.random.default_rng(0)
PRICE, RAIN = random.uniform(1, 2, 66), random.uniform(0, 30, 66)
SALES = 400 * np.exp(-PRICE) * random.lognormal(0, 0.03, 66)
DRIVERS = {"price": PRICE, "rain": RAIN}


@pytest.mark.parametrize(
    "method", ["auto", "regression", "simple-regression", "percent-regression", "perceptron"]
)
def test_a_known_future_price_cuts_the_error(method):
    informed, blind = alone(SALES[:60], method, drivers=DRIVERS), alone(SALES[:60])
    assert np.abs(informed.mean - SALES[60:]).mean() < np.abs(blind.mean - SALES[60:]).mean() / 2


def test_auto_uses_only_the_drivers_that_matter():
    assert alone(SALES[:60], drivers=DRIVERS).records[0].parameters["drivers"] == ["price"]


def test_a_closed_day_is_forecast_near_zero():
    closed = (np.arange(146) % 17 == 5) * 1.0
    sales = np.random.default_rng(1).poisson(40, 146) * (1 - closed)
    ahead = alone(sales[:140], grain=Grain.DAY, drivers={"closed": closed}).mean[0]
    assert ahead == pytest.approx(40 * (1 - closed[140:]), abs=5)


def test_missing_future_values_are_forecast_and_the_backtest_does_without_them_too():
    known = alone(SALES[:60], "regression", drivers=DRIVERS).records[0]
    price = np.append(PRICE[:60], [np.nan] * 6)
    guessed = alone(SALES[:60], "regression", drivers={"price": price}).records[0]
    assert "Future values of price were missing, and were forecast." in map(str, guessed.notes)
    assert guessed.errors["mad"] > 3 * known.errors["mad"]


def test_a_lagged_effect_is_found_at_its_lag():
    sales = 100 + 3 * np.roll(RAIN, 2)[:60] + np.random.default_rng(1).normal(0, 3, 60)
    batch = batch_of(sales, drivers={"rain": RAIN})
    strongest = max(correlations(batch), key=lambda found: found.r)
    assert (strongest.lag, strongest.significant, len(strongest.x)) == (2, True, 58)
    assert regression_report(batch).terms[0].lag == 2


def test_unrelated_wandering_series_are_seldom_called_significant():
    walks = 100 + np.random.default_rng(2).normal(size=(100, 2, 66)).cumsum(axis=2)
    batches = [batch_of(sales[:60], drivers={"x": driver}) for sales, driver in walks]
    assert sum(correlations(batch, most_lag=0)[0].significant for batch in batches) <= 12


def test_the_regressions_statistics_agree_with_scipy():
    plain = {"form": "linear", "terms": "none", "lag": 0}
    report = regression_report(
        batch_of(SALES[:60], "regression", parameters=plain, drivers={"price": PRICE})
    )
    reference = linregress(PRICE[:60], SALES[:60])
    assert report.r2 == pytest.approx(reference.rvalue**2)
    assert report.terms[0].standard_error == pytest.approx(reference.stderr)
    assert report.f == pytest.approx((reference.slope / reference.stderr) ** 2)


def test_a_regression_without_drivers_says_so():
    with pytest.raises(Refusal, match="needs drivers"):
        regression_report(batch_of(SALES))


@pytest.mark.parametrize("method", ["auto", "regression"])
def test_promotions_that_are_not_planned_yet_still_count_in_the_mean(method):
    promoted = (np.random.default_rng(4).random(120) < 0.25) * 1.0
    sales = 100 * 6**promoted * np.random.default_rng(5).lognormal(0, 0.05, 120)
    ahead = alone(sales, method, drivers={"deal": np.append(promoted, [np.nan] * 6)}).mean
    assert ahead.mean() == pytest.approx(sales.mean(), rel=0.15)
