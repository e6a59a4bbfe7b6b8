"""Periods far from the ordinary that do not come again: a huge order, a typing error, a return."""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats
from forecasting.engine.effects.ordinary import Ordinary, ordinary_sales
from planning.arrays import Mask

ONE_OFF, SPIKE = 1, 2
_FAR, _NEAR = 5.0, 2.5  # standard deviations: of an episode's height, and of its sides
_HIGH, _LOW = 1.8, 0.5  # times the ordinary
_HUGE = 4.0  # what it takes at the end of history, or without another year to compare
_SLOW_MOVERS_HUGE = 8.0  # times the next largest sale
# By season: the periods in a year, how far a yearly peak may shift, and the longest episode that
# can be told from a new level while it lasts.
_YEARS = {1: (1e9, 0, 1), 4: (4.0, 0, 1), 7: (365.25, 4, 7), 12: (12.0, 0, 1), 52: (52.18, 1, 2)}


@kernel
def has_range(values: Floats, share: float) -> bool:
    """Whether the lowest sales are under that share of the highest."""
    low, high = np.inf, 0.0
    for value in values:
        low, high = min(low, value), max(high, value)
    return low < share * high


@kernel
def has_jumps(values: Floats, lag: int) -> bool:
    """A quick look, which spares most series the search."""
    for t in range(lag, len(values)):
        high, low = max(values[t], values[t - lag]), min(values[t], values[t - lag])
        if high > 1.6 * low:
            return True
    return False


@kernel
def _in_other_years(
    ratios: Floats, shares: Floats, peak: int, year: float, slack: int
) -> tuple[int, int]:
    """How many other years are known at this time, and how many stood out the same way.

    At the ends of history the level follows a peak, so its share of the year's mean counts too.
    """
    n, known, alike = len(ratios), 0, 0
    for years in range(-int(peak / year) - 1, int((n - peak) / year) + 2):
        at = peak + int(np.floor(years * year + 0.5))
        if years and 0 <= at < n:
            seen = found = False
            for t in range(max(at - slack, 0), min(at + slack + 1, n)):
                seen |= ratios[t] >= 0
                if ratios[peak] > 1:
                    found |= max(ratios[t], shares[t]) - 1 > max(0.3 * (ratios[peak] - 1), 0.3)
                else:
                    found |= ratios[t] - 1 < 0.6 * (ratios[peak] - 1)
            known, alike = known + seen, alike + found
    return known, alike


@kernel
def _is_edge(values: Floats, expected: Floats, first: int, stop: int, peak: int, step: int) -> bool:
    """Whether sales before or after an episode stay as they were in it: a step, and no peak."""
    middle = np.sqrt(values[peak]) / 2 + np.sqrt(expected[peak]) / 2
    side = np.sqrt(values[peak]) - middle
    for start, direction in ((first - 1, -1), (stop, 1)):
        start += direction * (direction * (peak - start) % step)
        alike = 0
        for t in range(start, start + 3 * direction * step, direction * step):
            alike += 0 <= t < len(values) and (np.sqrt(values[t]) - middle) * side > 0
        if alike == 3:
            return True
    return False


@kernel
def _classify(
    values: Floats, expected: Floats, spread: Floats, year: float, slack: int, longest: int
) -> np.ndarray:
    n = len(values)
    kinds, scores, ratios = np.zeros(n, np.int8), np.zeros(n), np.full(n, np.nan)
    for t in range(n):
        if expected[t] > 0 and values[t] >= 0:
            ratios[t] = values[t] / expected[t]
            scores[t] = 2 * expected[t] * (np.sqrt(ratios[t]) - 1) / spread[t]
    sums, shares, half = np.zeros(n + 1), np.zeros(n), int(min(year, 1e6) / 2)
    for t in range(n):
        sums[t + 1] = sums[t] + expected[t]
    for t in range(n if 12 < year < 365 else 0):
        first, stop = max(t - half, 0), min(t + half + 1, n)
        shares[t] = values[t] * (stop - first) / (sums[stop] - sums[first])
    episodes, count, t = np.empty((n, 3), np.int64), 0, 0
    while t < n:
        first = peak = t
        while t < n and abs(scores[t]) > _NEAR and scores[t] * scores[first] > 0:
            peak, t = t if abs(scores[t]) > abs(scores[peak]) else peak, t + 1
        if t > first:
            episodes[count, 0], episodes[count, 1], episodes[count, 2] = first, t, peak
            count += 1
        else:
            t += 1
    repeats = np.zeros(count, np.int64)
    for k in range(count):
        known, alike = _in_other_years(ratios, shares, episodes[k, 2], year, slack)
        repeats[k] = alike > 0 and 2 * alike >= known
    for k in range(count):
        first, stop, peak = episodes[k, 0], episodes[k, 1], episodes[k, 2]
        ratio, is_high = ratios[peak], ratios[peak] > 1
        if abs(scores[peak]) < _FAR or _LOW < ratio < _HIGH or (first == 0 and not is_high):
            continue
        if _is_edge(values, expected, first, stop, peak, 7 if year == 365.25 else 1):
            continue
        is_huge = ratio > _HUGE or ratio < 0.5 / _HUGE
        if stop == n and not (stop - first <= longest and (is_huge or ratio > 0.6 * _HUGE)):
            continue
        known, alike = _in_other_years(ratios, shares, peak, year, slack)
        like = yearly = 0
        for j in range(count):
            if (ratios[episodes[j, 2]] - 1) / (ratio - 1) > (0.33 if is_high else 0.66):
                like, yearly = like + 1, yearly + repeats[j]
        # Among many spikes, some fall a year apart by chance.
        luck = 1 - (1 - (like - 1) / n) ** (2 * slack + 1)
        is_yearly = 3 * (like - yearly) <= like * (1 - luck) ** 2
        if repeats[k] and (is_yearly or (alike == known > 2 and luck**known < 0.02)):
            continue
        is_proven = known or year > n * 1e3
        if like > 2 or is_proven or is_huge:
            kinds[first:stop] = (SPIKE if like > 2 else ONE_OFF) * (1 if is_proven else -1)
    return kinds


def classify(values: Floats, season: int, ordinary: Ordinary) -> np.ndarray:
    """For each period: ONE_OFF, a SPIKE of a size that recurs, or 0.

    They are negative where there is no other year to show that it is not the season.
    """
    if not ordinary.is_sparse:
        return _classify(values, ordinary.expected, ordinary.spread, *_YEARS[season])
    sizes = np.sort(values[values > 0])
    huge = len(sizes) > 4 and sizes[-1] > _SLOW_MOVERS_HUGE * sizes[-2]
    return (values == sizes[-1]) * np.int8(ONE_OFF) if huge else np.zeros(len(values), np.int8)


def long_spells(values: Floats, season: int) -> Mask | None:
    """Days or weeks in a spell, such as a lockdown, that is too long to show except by month."""
    n, year = len(values), _YEARS[season][0]
    if season not in (7, 52) or n < 1.5 * year:
        return None
    months = (np.arange(n) * 12 / year).astype(np.int64)
    known, sold = values >= 0, np.nan_to_num(values)
    counts = np.bincount(months, known)
    means = np.where(counts > year / 24, np.bincount(months, sold) / counts, np.nan)
    if not has_jumps(means, 1) or (ordinary := ordinary_sales(means, 12)).is_sparse:
        return None
    odd = np.flatnonzero(classify(means, 12, ordinary)[:-1] == ONE_OFF)
    week, spell = np.ones(7 if season == 7 else 1), np.zeros(n, bool)
    ratios = np.convolve(sold, week, "same") / np.convolve(known, week, "same")
    ratios /= ordinary.expected[months]
    for month in odd:
        middle = (means[month] / ordinary.expected[month] + 1) / 2
        beyond = known & ((ratios - middle) * (middle - 1) > 0)
        # What still lasts may be a new level.
        if beyond[months == month].mean() > 0.5 > beyond[-int(year / 12) :].mean():
            spell |= beyond & (np.abs(months - month) <= 1)
    return spell
