import numpy as np
import pytest

from planning.cleaning.limits import find_limits
from planning.cleaning.treatments import replacements
from planning.periods import Grain


def simulated(grain, periods, count=200):
    steps = np.arange(periods)
    pattern = 1000 * (1 + steps / periods) * (1 + 0.3 * np.sin(2 * np.pi * steps / grain.season))
    return pattern, pattern * np.random.default_rng(0).normal(1, 0.05, (count, periods))


def flagged(values, grain=Grain.MONTH, **options):
    limits = find_limits(np.array([values], dtype=float), grain, 3, **options)
    return np.flatnonzero(limits.outlying[0]).tolist()


@pytest.mark.parametrize(
    ("grain", "periods"), [(Grain.MONTH, 48), (Grain.WEEK, 156), (Grain.DAY, 120)]
)
def test_three_deviations_flag_about_one_ordinary_period_in_300_and_find_a_spike(grain, periods):
    pattern, sales = simulated(grain, periods)
    assert 0.001 < find_limits(sales, grain, 3).outlying.mean() < 0.006
    sales[:, 30] = 1.5 * pattern[30]
    limits = find_limits(sales, grain, 3)
    assert limits.outlying[:, 30].mean() > 0.97
    assert np.median(limits.expected[:, 30]) == pytest.approx(pattern[30], rel=0.03)


def test_a_low_season_month_at_high_season_level_shows_only_after_allowing_for_season():
    pattern, sales = simulated(Grain.MONTH, 48)
    sales[0, 21] = pattern[15]
    assert 21 in flagged(sales[0])
    assert flagged(sales[0], modelled=False) == []


def test_the_plain_rule_is_the_mean_plus_or_minus_k_deviations():
    sales = np.array([[10.0, 12, 9, 11, 10, 8, 12, 40]])
    limits = find_limits(sales, Grain.MONTH, 2, modelled=False)
    assert limits.upper[0, 0] == pytest.approx(14 + 2 * np.std(sales, ddof=1))
    assert limits.outlying[0].tolist() == [False] * 7 + [True]


def test_a_peak_that_comes_every_year_is_no_outlier():
    sales = np.random.default_rng(1).normal(100, 3, 156)
    sales[[50, 102, 155]] = 400
    assert not {50, 102, 155} & set(flagged(sales, Grain.WEEK))


def test_a_lasting_shift_is_no_outlier():
    assert flagged([100] * 30 + [200] * 18) == []


def test_a_slow_movers_sales_are_ordinary_unless_huge():
    sales = [0, 0, 1, 0, 2, 0, 0, 1] * 4
    assert flagged(sales) == []
    assert flagged([*sales, 60]) == [32]


@pytest.mark.parametrize(
    "sales",
    [[], [5], [0] * 30, [42] * 30, [0] * 30 + [1, 158], [3, 0, -5, 0, 4] * 4, [np.nan] * 20],
)
@pytest.mark.filterwarnings("error")
def test_awkward_series_raise_no_alarm(sales):
    assert flagged(sales) == flagged(sales, Grain.YEAR) == []


def test_means_of_neighbours_and_seasons_skip_what_is_unsound():
    actuals = np.array([[10.0, 20, 30, 99, 99, 40, 14, 26]])
    sound = np.where(actuals == 99, np.nan, actuals)
    limits, at = find_limits(sound, Grain.DAY, 3), (np.array([0]), np.array([3]))
    assert replacements("neighbours", actuals, sound, limits, 2, at) == [35]
    assert replacements("season", actuals, sound, limits, 3, at) == [12]


def test_closing_for_the_holidays_does_not_make_the_days_around_them_outliers():
    days = np.arange(3 * 365)
    sales = np.random.default_rng(0).normal(100, 5, len(days)) * (days % 7 < 5)
    sales[np.isin(days % 364, [301, 308, 311])] = 0
    limits = find_limits(sales[None], Grain.DAY, 3)
    assert limits.expected[0, [309, 310]] == pytest.approx([100, 100], abs=5)
    assert not limits.outlying[0, 305:315].any()
