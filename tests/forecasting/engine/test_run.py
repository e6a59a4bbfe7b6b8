import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from forecasting.engine import (
    METHODS,
    RECENT,
    Choice,
    Forecasts,
    Preparation,
    forecast,
    prepare,
    sample_rows,
)
from forecasting.engine.backtest import backtest
from forecasting.engine.subjects import Subject
from planning.periods import Grain
from tests.support.engine import alone, assert_sound, batch_of, seasonal_sales


def test_chunks_and_stored_parameters_give_the_very_same_numbers():
    batch = replace(batch_of(seasonal_sales(30)), pins={17: Choice("holt", {"alpha": 0.2})})
    whole, stored = forecast(batch), Preparation.from_bytes(prepare(batch).to_bytes())
    parts = [forecast(batch.take(rows), stored) for rows in (range(1), range(1, 13), range(13, 30))]
    joined = Forecasts.join(parts)
    assert (joined.mean == whole.mean).all()
    assert (joined.bands == whole.bands).all()
    assert joined.records == whole.records
    assert "pooled" in whole.records[0].members
    assert (whole.records[17].method, whole.records[17].parameters["alpha"]) == ("holt", 0.2)


@pytest.mark.parametrize(
    ("method", "changed"),
    [
        ("auto", 3),
        ("auto", 8),
        ("auto", 16),
        ("pooled", 8),
        ("focus", 3),
        ("arima", 3),
        ("regression", 3),
        ("analogy", 3),
        ("combination-granger-ramanathan", 3),
    ],
)
def test_changing_the_future_never_changes_a_backtests_forecast(method, changed):
    sales = seasonal_sales(20, 56)
    sales[0, -changed - 1] = np.nan
    drivers = {"price": np.random.default_rng(0).uniform(1, 2, 62)}

    def backtested(history):
        batch = batch_of(history, method, drivers=drivers, analogues={0: history[1]})
        learned = prepare(batch) if method in ("auto", "pooled", "analogy") else Preparation()
        return backtest(Subject.of(batch, 0), METHODS[method], {}, learned)

    other = sales.copy()
    other[:, -changed:] *= np.random.default_rng(1).uniform(2, 9, (20, changed))
    before, after = backtested(sales), backtested(other)
    blind = np.array(before.cuts) >= changed
    assert (before.forecasts[blind] == after.forecasts[blind]).all()
    assert (before.forecasts[-1] != after.forecasts[-1]).any()


def test_an_updated_backtest_errs_about_as_much_as_fitting_at_every_origin():
    sales = seasonal_sales(30, 60, noise=0.1)
    updated = forecast(batch_of(sales), Preparation()).recent
    fitted = np.hstack(
        [forecast(batch_of(sales[:, :-cut], horizon=1), Preparation()).mean for cut in (3, 2, 1)]
    )
    misses = [np.abs(one[:, -3:] - sales[:, -3:]).mean() for one in (updated, fitted)]
    assert misses[0] == pytest.approx(misses[1], rel=0.1)


def test_a_surprise_makes_the_backtest_fit_again():
    sales = seasonal_sales(1, 60) * np.where(np.arange(60) == 55, 10, 1)
    assert alone(sales).recent[0, -4:] == pytest.approx(sales[0, -4:], rel=0.2)


def test_learning_on_two_cores_gives_the_same_parameters():
    batch = batch_of(seasonal_sales(310, 20))
    assert prepare(batch, jobs=2).to_bytes() == prepare(batch).to_bytes()


def test_recent_holds_one_step_forecasts_and_naive_scores_as_naive():
    sales = seasonal_sales()
    result = alone(sales, "naive")
    assert (result.recent == sales[:, -RECENT - 1 : -1]).all()
    assert result.records[0].errors["mad"] == result.records[0].errors["naive_mad"]


def test_a_fallback_names_what_ran_and_why():
    record = alone([5, 6, 7, 6, 5, 6], "holt-winters-additive").records[0]
    assert (record.method, record.fallback_from) == ("auto", "holt-winters-additive")
    assert str(record.fallback_cause) == "It needs at least 24 periods of history."


def test_a_method_that_breaks_does_not_stop_the_batch(monkeypatch):
    def breaks(series, settings):
        raise np.linalg.LinAlgError

    monkeypatch.setitem(METHODS, "holt", replace(METHODS["holt"], fit=breaks))
    assert [record.method for record in alone(seasonal_sales(2), "holt").records] == ["auto"] * 2


def test_a_left_out_peak_is_bridged_with_the_season():
    sales = seasonal_sales(noise=0, growth=0)
    holed = sales.copy()
    holed[0, 50:53] = np.nan
    assert alone(holed, "seasonal-naive").mean == pytest.approx(sales[:, 48:54], rel=0.01)


@pytest.mark.parametrize("grain", Grain)
def test_auto_beats_seasonal_naive_at_every_grain(grain):
    sales = seasonal_sales(8, 4 * max(grain.season, 10) + 6, max(grain.season, 1), noise=0.1)
    errors = {
        method: np.abs(
            forecast(batch_of(sales[:, :-6], method, grain=grain)).mean / sales[:, -6:] - 1
        ).mean()
        for method in ("auto", "seasonal-naive")
    }
    assert errors["auto"] < errors["seasonal-naive"]


def test_a_young_series_borrows_the_portfolios_season():
    sales = seasonal_sales(20, 60)
    history = sales[:, :48].copy()
    history[0, :-5] = np.nan
    ahead = forecast(batch_of(history, horizon=12)).mean[0]
    assert np.corrcoef(ahead, sales[0, 48:])[0, 1] > 0.9


def test_daily_sales_follow_the_time_of_year():
    sales = seasonal_sales(1, 3 * 364 + 90, season=365.25, growth=0)
    ahead = alone(sales[:, :-90], horizon=90, grain=Grain.DAY).mean
    assert ahead[0, -14:].mean() == pytest.approx(sales[0, -14:].mean(), rel=0.05)


def test_slow_movers_get_an_unbiased_rate_of_sale():
    result = forecast(batch_of(np.random.default_rng(0).poisson(0.3, (120, 48))))
    assert result.mean.mean() == pytest.approx(0.3, rel=0.1)
    assert "rate of sale" in str(result.records[0].reason)


def test_zeros_before_a_launch_are_not_history():
    sales = seasonal_sales(1, 20)[0]
    assert alone([0] * 30 + list(sales)).mean == pytest.approx(alone(sales).mean)


def test_bands_cover_about_their_level_and_widen_with_the_lead():
    sales = 100 * np.exp(np.random.default_rng(0).normal(0, 0.03, (250, 66)).cumsum(axis=1))
    bands, actual = forecast(batch_of(sales[:, :-6])).bands, sales[:, None, -6:]
    covered = ((bands[:, ::2] <= actual) & (actual <= bands[:, 1::2])).mean(axis=(0, 2))
    assert covered == pytest.approx([0.8, 0.95], abs=0.05)
    assert (np.diff((bands[:, 1] - bands[:, 0]).mean(axis=0)) > 0).all()


def test_the_sample_is_bounded_and_always_the_same():
    assert sample_rows(3) == [0, 1, 2]
    assert sample_rows(100_000) == sample_rows(100_000)
    assert len(set(sample_rows(100_000))) == 2000


def test_listing_methods_loads_no_slow_library():
    slow = {"numba", "scipy", "pandas", "django"}
    code = f"import sys, forecasting.engine; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_product_that_stopped_selling_is_forecast_as_zero():
    result = alone([100, 110, 90] * 12 + [0] * 13)
    assert not result.mean.any()
    assert "stopped" in str(result.records[0].reason)


def test_a_product_sold_only_in_season_keeps_its_peak_and_its_zeros():
    year = [0, 0, 0, 0, 0, 0, 10, 50, 100, 40, 5, 0]
    assert alone(year * 4, horizon=12).mean[0] == pytest.approx(year, abs=3)


def test_one_series_that_broke_with_its_past_leaves_the_others_bands_usable():
    sales = np.vstack([seasonal_sales(5), [1e-3, 2e-3] * 27 + [1e6] * 6])
    result = forecast(batch_of(sales))
    assert (result.bands[:5, 3] < 3 * result.mean[:5]).all()


def test_an_absurd_number_in_one_series_does_not_reach_the_others():
    sales = seasonal_sales(20)
    sales[0, 30] = 1e200
    result = forecast(batch_of(sales))
    assert_sound(result)
    assert result.mean[1:] == pytest.approx(forecast(batch_of(sales[1:])).mean)
