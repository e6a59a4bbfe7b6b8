from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.situations import SITUATIONS, no_calendar
from forecasting.engine import METHODS, Batch, Preparation, forecast, prepare
from forecasting.engine.applying import apply
from forecasting.engine.calendars import calendar_of
from forecasting.engine.subjects import Subject
from planning.periods import Grain
from tests.support.engine import alone, batch_of, seasonal_sales

FIRST_DAY = Grain.DAY.period_of(date(2022, 1, 1))


def fitted(batch, row=0, preparation=None):
    learned = preparation and preparation.learned_at(0)
    with np.errstate(all="ignore"):
        return apply(METHODS["auto"], Subject.of(batch, row).at(0, learned), {})


def names(result, kind):
    return [str(effect.name) for effect in result.effects if effect.kind == kind]


@pytest.mark.parametrize(("name", "grain"), SITUATIONS)
def test_most_draws_of_each_situation_come_out_right(name, grain):
    drawn = [SITUATIONS[name, grain](seed) for seed in range(6)]
    assert sum(one.is_right(fitted(one.batch).mean) for one in drawn) >= 4


@pytest.mark.parametrize("grain", [Grain.DAY, Grain.WEEK, Grain.MONTH])
def test_a_calendar_effect_is_seldom_claimed_where_there_is_none(grain):
    assert sum(bool(names(fitted(no_calendar(grain, seed)), "calendar")) for seed in range(50)) <= 1


def test_a_new_product_borrows_the_christmas_of_its_portfolio():
    days = Grain.DAY.starts_of(np.arange(FIRST_DAY, FIRST_DAY + 1085)).astype(str)
    shape = np.select([np.char.endswith(days, end) for end in ("12-24", "12-25")], [3, 0], 1)
    sales = np.random.default_rng(0).poisson(80 * shape, (6, 1085)).astype(float)
    sales[0, :-120] = np.nan
    batch = Batch(sales, Grain.DAY, 6, first_period=FIRST_DAY)
    fit = fitted(batch, 0, prepare(batch))
    assert fit.mean == pytest.approx([80, 80, 80, 240, 0, 80], rel=0.12)
    assert names(fit, "calendar") == ["Christmas"]


def test_a_product_does_not_borrow_a_peak_that_its_own_history_denies():
    situation = SITUATIONS["Easter", Grain.MONTH](0)
    peaked, random = situation.batch.history, np.random.default_rng(0)
    rows = np.vstack([np.full_like(peaked, 100), *[peaked] * 5])
    batch = replace(situation.batch, history=rows * random.lognormal(0, 0.05, rows.shape))
    preparation = prepare(batch)
    assert [names(fitted(batch, row, preparation), "calendar") for row in (0, 1)] == [
        [],
        ["Easter"],
    ]


def test_months_with_more_working_days_sell_more():
    starts = Grain.MONTH.starts_of(np.arange(600, 673))
    means = 50.0 * np.busday_count(starts[:-1], starts[1:])
    sales = means[:60] * np.random.default_rng(0).lognormal(0, 0.01, 60)
    fit = fitted(batch_of(sales, horizon=12, first_period=600))
    assert fit.mean == pytest.approx(means[60:], rel=0.02)
    assert names(fit, "calendar") == ["Working days"]


def test_the_end_of_the_holiday_data_is_said():
    def shortfall(country, year):
        first = Grain.MONTH.period_of(date(year - 3, 1, 1))
        return calendar_of(Grain.MONTH, first, 36, 12, country, "").shortfall

    assert shortfall("BR", 2027) is None
    assert "holidays of BR are fully known only up to 2100" in str(shortfall("BR", 2101))


def test_a_one_off_is_named_and_widens_the_band():
    sales = seasonal_sales(1, 40)
    mistyped = sales * np.where(np.arange(40) == 33, 10, 1)
    plain, odd = alone(sales), alone(mistyped)
    assert odd.mean == pytest.approx(plain.mean, rel=0.05)
    assert odd.records[0].one_offs == [(-7, pytest.approx(sales[0, 33], rel=0.2))]
    assert (
        1.2 < np.ptp(odd.bands[0, :2], axis=0).sum() / np.ptp(plain.bands[0, :2], axis=0).sum() < 5
    )
    assert not alone(mistyped, confirmed=mistyped > sales).records[0].one_offs


def test_a_new_level_that_has_lasted_six_weeks_is_no_one_off():
    sales = np.random.default_rng(0).poisson(np.where(np.arange(120) < 114, 100, 300))
    assert alone(sales, grain=Grain.WEEK).mean[0] == pytest.approx(300, rel=0.2)


def test_a_huge_order_does_not_lift_five_months_of_history():
    assert alone([98, 104, 101, 2000, 97]).mean[0] == pytest.approx(100, rel=0.1)


def test_a_peak_that_comes_every_year_is_no_one_off():
    sales = seasonal_sales(1, 26, growth=0) * np.where(np.arange(26) % 12 == 4, 9, 1)
    result = alone(sales)
    assert not result.records[0].one_offs
    assert result.mean[0, 2] == pytest.approx(sales[0, 16], rel=0.3)


def test_an_event_is_measured_on_its_past_and_expected_where_it_is_planned():
    during = np.isin(np.arange(46), [9, 27, 42]) * 1.0
    sales = (100 + 80 * during[:40]) * np.random.default_rng(0).lognormal(0, 0.03, 40)
    result = alone(sales, events={"Fair": during})
    assert result.mean[0] == pytest.approx(100 + 80 * during[40:], rel=0.06)
    assert list(result.records[0].effects[0].factors) == [-31, -13, 2]
    assert not result.records[0].one_offs


def test_a_deeper_discount_lifts_a_whole_family_and_lowers_none():
    random = np.random.default_rng(0)
    discount = np.append(0.17 * (random.random(60) < 0.15), [0, 0.17, 0.45])
    sales = random.poisson(12 * np.exp(2 * discount[:60]) * random.lognormal(0, 0.2, (40, 60)))
    batch = batch_of(sales, horizon=3, grain=Grain.WEEK, drivers={"discount": discount})
    together, apart = forecast(batch).mean, forecast(batch, Preparation()).mean
    assert (together[:, 2] > 1.3 * together[:, 0]).all()
    assert together[:, 2].sum() / together[:, 0].sum() == pytest.approx(np.exp(0.9), rel=0.25)
    assert (apart[:, 2] < 1.3 * apart[:, 0]).mean() > 0.1


def test_a_price_far_under_any_before_does_not_compound_its_lift():
    random = np.random.default_rng(0)
    price = np.append(random.choice([2.4, 3.2, 4.0], 100), [4.0, 2.4, 1.6])
    sales = 100 * (price[:100] / 4) ** -4 * random.lognormal(0, 0.1, 100)
    result = alone(sales, horizon=3, grain=Grain.WEEK, drivers={"price": price})
    usual, lowest, beyond = result.mean[0]
    assert lowest / usual == pytest.approx(0.6**-4, rel=0.15)
    assert 1.5 < beyond / lowest < 3, "A constant elasticity would give five times as much."


@pytest.mark.parametrize(("reversed_for", "kept"), [(20, []), (6, ["heat"])])
def test_a_driver_is_dropped_when_it_loses_throughout_the_backtest(reversed_for, kept):
    random = np.random.default_rng(0)
    heat = random.normal(0, 1, 126)
    sales = 100 * np.exp(0.2 * heat[:120] * np.where(np.arange(120) < 120 - reversed_for, 1, -1))
    sales = sales * random.lognormal(0, 0.05, (4, 120))
    batch = batch_of(sales, drivers={"heat": heat})
    assert names(fitted(batch), "driver") == ["heat"]
    assert names(fitted(batch, 0, prepare(batch)), "driver") == kept
