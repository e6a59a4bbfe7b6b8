import numpy as np
import pytest

from forecasting.engine import forecast
from forecasting.engine.contract import Unsuitable
from forecasting.engine.methods.policies import rank_by_fit_over_error
from forecasting.engine.patterns import idle_season
from planning.periods import Grain
from tests.support.engine import alone, batch_of, fit, seasonal_sales

LINE = 10 + 2.0 * np.arange(30)
SLOW = [0, 0, 6, 0, 0, 6, 0, 0, 6, 0, 0, 6]


@pytest.mark.parametrize(
    "method", ["linear-trend", "double-moving-average", "holt", "brown", "arima"]
)
def test_trend_methods_continue_a_line(method):
    assert fit(method, LINE, horizon=3).mean == pytest.approx([70, 72, 74])


def test_theta_continues_the_share_of_a_trend_that_theta_sets():
    ahead = fit("theta", LINE, horizon=2, alpha=0.5, theta=2).mean
    assert ahead[1] - ahead[0] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "method",
    [
        "seasonal-naive",
        "same-weekday-average",
        "decomposition-additive",
        "decomposition-multiplicative",
        "recent-level",
        "holt-winters-multiplicative",
        "theta",
        "arima",
        "arima-pool",
        "smoothing-pool",
        "combination-median",
        "auto",
    ],
)
def test_seasonal_methods_continue_a_season_from_the_middle_of_a_week(method):
    week = [5.0, 6, 7, 8, 12, 20, 15]
    assert fit(method, week * 8 + week[:3], 7, 9).mean == pytest.approx((week * 2)[3:12], rel=0.01)


@pytest.mark.parametrize(("method", "rate"), [("croston", 2), ("sba", 1.9), ("adida", 2)])
def test_six_units_every_third_period_is_a_rate_of_two(method, rate):
    assert fit(method, SLOW).mean[0] == pytest.approx(rate)


def test_tsb_fades_when_sales_stop_and_croston_does_not():
    stopped = SLOW + [0] * 20
    assert fit("tsb", stopped, alpha=0.1, beta=0.2).mean[0] < 0.1
    assert fit("croston", stopped).mean[0] == pytest.approx(2)


def test_arima_finds_an_autoregression():
    random, values = np.random.default_rng(3), [0.0]
    for _ in range(300):
        values.append(-0.7 * values[-1] + random.normal())
    found = fit("arima", np.array(values) + 50, horizon=1)
    assert (found.parameters["p"], found.parameters["d"]) == (1, 0)
    assert found.mean[0] == pytest.approx(50 - 0.7 * values[-1], abs=0.3)


@pytest.mark.parametrize("method", ["holt", "linear-trend", "theta", "auto", "focus"])
def test_a_trend_against_the_causal_force_is_damped_away(method):
    against, along = (
        fit(method, LINE, horizon=6, force=force).mean for force in ("decay", "growth")
    )
    assert against == pytest.approx(against[0])
    assert along == pytest.approx(fit(method, LINE, horizon=6).mean)
    assert along[-1] > along[0] + 5


def test_the_causal_force_keeps_the_season():
    sales = seasonal_sales(noise=0, growth=0.02)[0]
    ahead = fit("holt-winters-multiplicative", sales, 12, 24, force="decay").mean
    assert ahead[12:] == pytest.approx(ahead[:12], rel=0.03)
    assert ahead.max() > 1.5 * ahead.min()


@pytest.mark.parametrize("method", ["auto", "decomposition-multiplicative"])
def test_a_yearly_peak_stays_in_its_week_across_years_of_53_weeks(method):
    christmases = Grain.WEEK.periods_of([f"{year}-12-25" for year in range(2008, 2026)])
    weeks = np.arange(christmases[0] - 20, christmases[-1] - 10)
    sales = 100 + 300 * np.exp(-(np.abs(weeks[:, None] - christmases).min(axis=1) ** 2) / 4)
    assert fit(method, sales, 52, 20).mean.argmax() == 10


def test_focus_names_what_ran_and_keeps_the_second_and_third():
    record = alone(seasonal_sales(noise=0.01), "focus").records[0]
    assert "multiplicative" in record.method or record.method in ("theta", "recent-level")
    assert len({record.method, *dict(record.runners_up)}) == 3
    assert "last four periods" in str(record.reason)


def test_fit_over_error_refits_its_winner_on_all_history():
    sales = seasonal_sales()
    picked = alone(sales, "fit-over-error")
    assert picked.mean == pytest.approx(alone(sales, picked.records[0].method).mean)


def test_a_poor_fit_is_not_rescued_by_a_large_error():
    assert rank_by_fit_over_error({"far": (-0.2, 0.9), "near": (-0.2, 0.1)})[0] == "near"


def test_inverse_error_weights_favour_the_member_that_follows_the_trend():
    weights = fit("combination-inverse-error", LINE).members
    assert sum(weights.values()) == pytest.approx(1)
    assert weights["simple-smoothing"] == min(weights.values())


def test_a_product_without_history_follows_its_like_product():
    like = seasonal_sales()[0]
    result = alone([np.nan] * 60, "analogy", parameters={"scale": 0.5}, analogues={0: like})
    assert result.mean == pytest.approx(alone(like).mean / 2)
    assert (result.bands[0, 1] > 1.1 * result.mean[0]).all()
    assert alone([np.nan] * 60, analogues={0: like}).records[0].method == "analogy"


def test_a_launch_replays_the_like_products_ramp_at_its_own_size():
    like, own = [0, 10, 20, 40, 80, 90, 95, 95], [np.nan] * 6 + [20, 40]
    result = alone(own, "analogy", horizon=3, parameters={"mode": "launch"}, analogues={0: like})
    assert result.mean[0] == pytest.approx([80, 160, 180])


def test_a_supplied_baseline_is_kept_and_a_partial_one_falls_back():
    supplied = {0: np.array([5.0, 6, 7]), 1: np.array([5, np.nan, 7])}
    result = alone(seasonal_sales(2), "supplied", horizon=3, supplied=supplied)
    assert result.mean[0].tolist() == [5, 6, 7]
    assert (result.records[1].method, result.records[1].fallback_from) == ("auto", "supplied")


@pytest.mark.parametrize(("before", "after"), [(300, 100), (100, 300)])
def test_auto_does_not_carry_a_recent_jump_on_as_a_slope(before, after):
    sales = np.random.default_rng(0).normal([before] * 195 + [after] * 5, 4)
    assert fit("auto", sales, season=7, horizon=28).mean == pytest.approx([after] * 28, rel=0.1)


def test_auto_does_not_flatten_steady_growth_into_a_jump():
    assert fit("auto", 100 * 1.08 ** np.arange(24), horizon=3).mean[-1] > 100 * 1.08**24


def test_a_product_of_one_month_keeps_its_season_among_others():
    christmas = np.tile([0] * 11 + [500], 4)
    forecasts = forecast(batch_of([christmas, *seasonal_sales(12, 48)], horizon=12))
    assert forecasts.mean[0] == pytest.approx(christmas[:12], rel=0.05)


def test_a_day_that_never_sells_is_forecast_as_nothing():
    week = np.tile([1, 1, 1, 1, 1, 1, 0], 12) * np.random.default_rng(0).normal(100, 20, 84)
    mean = fit("auto", week, season=7, horizon=14).mean
    assert (mean == 0).tolist() == ([False] * 6 + [True]) * 2


def test_regression_weights_that_run_wild_are_refused():
    with pytest.raises(Unsuitable, match="far from every method"):
        fit("combination-granger-ramanathan", [0] * 30 + [1, 158], season=12, horizon=12)


def test_sales_that_fall_at_random_almost_never_show_an_idle_season():
    random = np.random.default_rng(0)
    sales = random.random((2000, 36)) < random.random((2000, 1))
    assert sum(idle_season(row, 12) is not None for row in sales) <= 4
