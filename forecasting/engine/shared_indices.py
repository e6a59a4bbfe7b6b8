"""Seasonal indices that trust a series' own history only as far as it repeats itself.

The rest is borrowed from the portfolio, or left flat: James-Stein shrinkage, after Miller and
Williams (2003). Position 0 of an array of indices is the period after the history's last.
"""

from collections.abc import Sequence

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Series
from forecasting.engine.patterns import sales_rhythm
from forecasting.engine.seasons import Adjustment, centred_average

_DECAY = 0.75  # the weight of a year against the next
_WEEKLY_DECAY = 0.95  # of a week against the next, for weekdays
_CAUTION = 1.2  # noise is estimated from few seasons, so it is taken as somewhat larger
_SPARSE_CAUTION = 3.0  # and two rare sales a year apart are too easily taken for a season
_FAITH = 2.0  # that a series follows its portfolio, in units of its own evidence
_NEIGHBOURING_WEEKS = 3
_JUMP = 0.3
_QUIET = 0.3  # under this index, a period's sales say little about the level
_UNKNOWN = 1e3


@kernel
def _ratios(values: Floats, trend: Floats, season: int) -> tuple[Floats, Floats]:
    """Sales over their trend, which is extended to both ends, and how much each ratio counts."""
    n, half, mean = len(values), season // 2, 0.0
    for t in range(n):
        mean += values[t] / n
    ratios, weights = np.zeros(n), np.zeros(n)
    span = min(n - 2 * half - 1, season)
    for t in range(n):
        edge = min(max(t, half), n - half - 1)
        level = trend[edge] if span > 0 else mean
        if span > 0 and t != edge:
            inner = trend[edge + span] if t < edge else trend[edge - span]
            level = max(level + (level - inner) / max(span, half) * abs(t - edge), level / 2)
        if level > 0:
            ratios[t] = values[t] / level
            weights[t] = min(level / mean, 1.0) * (1.0 if t == edge else 0.6)
        if level > 0 and span > 0:
            # Around a launch or a jump in level, ratios show the jump and not the season.
            before, after = trend[max(edge - half, half)], trend[min(edge + half, n - half - 1)]
            weights[t] /= 1 + ((after - before) / (_JUMP * (after + before) + 1e-300)) ** 4
    return ratios, weights


@kernel
def _swings(ratios: Floats, weights: Floats, season: int, decay: float) -> tuple[Floats, float]:
    """Indices less 1, and the variance that noise gives each of them."""
    n, swings = len(ratios), np.zeros(season)
    squares = freedom = spread = centre = 0.0
    for k in range(season):
        total = weight = weight_squares = sum_squares = 0.0
        recency = 1.0
        for t in range(n - season + k, -1, -season):
            w = weights[t] * recency
            total, sum_squares = total + w * ratios[t], sum_squares + w * ratios[t] ** 2
            weight, weight_squares, recency = weight + w, weight_squares + w * w, recency * decay
        swings[k] = total / weight if weight > 1e-12 else 1.0
        centre += swings[k] / season
        spread += (weight_squares / weight**2 if weight > 1e-12 else 1.0) / season
        if weight > 1e-12:
            squares += sum_squares - total * total / weight
            freedom += weight - weight_squares / weight
    for k in range(season):
        swings[k] = swings[k] / centre - 1 if centre > 0 else 0.0
    return swings, max(squares, 0.0) / freedom * spread if freedom > 1.5 else _UNKNOWN


@kernel
def _trusted(swings: Floats, noise: float, reach: int) -> Floats:
    """What noise cannot explain. A swing that neighbours share is judged apart: it has less."""
    season, slow_size, quick_size, kept = len(swings), 1e-12, 1e-12, 0.0
    slow = np.zeros(season)
    for offset in range(-reach, reach + 1 if reach else 0):
        weight = (reach + 1 - abs(offset)) / (reach + 1) ** 2
        kept += weight * weight
        for k in range(season):
            slow[k] += weight * swings[(k + offset) % season]
    for k in range(season):
        slow_size += slow[k] ** 2 / season
        quick_size += (swings[k] - slow[k]) ** 2 / season
    rest = 1 - 2 / (reach + 1) + kept if reach else 1.0
    slow_trust = max(1 - 2 * _CAUTION * noise * kept / slow_size, 0.0)
    quick_trust = max(1 - _CAUTION * noise * rest / quick_size, 0.0)
    for k in range(season):
        slow[k] = slow_trust * slow[k] + quick_trust * (swings[k] - slow[k])
    return slow


@kernel
def _shrink(
    own: Floats, noise: float, shared: Floats, phase: int, before: int, pattern: Floats
) -> float:
    """Fills `pattern`, which starts `before` periods ahead of position 0; returns its variance."""
    season = len(own)
    cross = power = distance = variance = 0.0
    for k in range(season):
        common = shared[(k + phase) % season]
        cross, power = cross + own[k] * common, power + common * common
        distance += (own[k] - common) ** 2 / season
    doubt = _FAITH * max(distance, 1e-9)
    loading = (cross + doubt) / (power + doubt)
    left = np.empty(season)
    for k in range(season):
        left[k] = own[k] - loading * shared[(k + phase) % season]
    trusted = _trusted(left, noise, _NEIGHBOURING_WEEKS if season == 52 else 0)
    for t in range(len(pattern)):
        k = (t - before) % season
        pattern[t] = max(1 + loading * shared[(k + phase) % season] + trusted[k], 0.0)
        variance += (pattern[t] - 1) ** 2 / len(pattern)
    return variance


@kernel
def _divide(values: Floats, pattern: Floats) -> Floats:
    """Sales over their index. Out of season, the level so far stands in."""
    result, sold, expected = np.empty(len(values)), 0.0, 0.0
    for t in range(min(len(values), 52)):
        sold, expected = sold + values[t], expected + pattern[t]
    level = sold / max(expected, _QUIET)
    for t in range(len(values)):
        result[t] = (values[t] + max(_QUIET - pattern[t], 0.0) * level) / max(pattern[t], _QUIET)
        level += 0.2 * min(pattern[t], 1.0) * (result[t] - level)
    return result


def _detrended(values: Floats, season: int) -> tuple[Floats, Floats]:
    return _ratios(values, centred_average(values, season), season)


def _own(ratios: Floats, weights: Floats, season: int) -> tuple[Floats, float]:
    return _swings(ratios, weights, season, _WEEKLY_DECAY if season == 7 else _DECAY)


def portfolio_swings(histories: Sequence[Floats], season: int) -> Floats:
    """The season that the series have in common, as indices less 1."""
    usable = [
        values[-12 * season :] for values in histories if len(values) >= season and values.any()
    ]
    if season < 2 or len(usable) < 3:
        return np.zeros(season)
    ratios, weights = np.zeros((2, len(usable), max(map(len, usable))))
    for row, values in enumerate(usable):
        ratios[row, -len(values) :], weights[row, -len(values) :] = _detrended(values, season)
    own = np.array([_own(*pair, season)[0] for pair in zip(ratios, weights, strict=True)])
    shares = 1 / (own.var(axis=1) + np.median(own.var(axis=1)) + 1e-9)
    shares /= shares.sum()
    weight = shares @ weights
    typical = shares @ (ratios * weights) / np.maximum(weight, 1e-12)
    swings, between_years = _own(typical, weight, season)
    # A real season shows both in many series and, where there are several, in every year.
    between_series = (shares**2 @ (own - swings) ** 2).mean()
    noise = max(between_series, _CAUTION * between_years if between_years < _UNKNOWN else 0)
    return swings * max(1 - noise / (swings.var() + 1e-12), 0)


def of_portfolio(series: Series) -> Floats:
    """The portfolio's index in each period of the series' history."""
    swings, n = (series.learned or {}).get("season"), len(series.values)
    return (
        np.ones(n) if swings is None else 1 + swings[(np.arange(-n, 0) - series.cut) % len(swings)]
    )


def adjusted(series: Series) -> Adjustment:
    values, season, n = series.values, series.season, len(series.values)
    if season < 2:
        return Adjustment(values)
    shared = (series.learned or {}).get("season")
    shared = np.zeros(season) if shared is None else shared
    if n >= season:
        own, noise = _own(*_detrended(values, season), season)
    else:
        own, noise = np.roll(shared, series.cut), _UNKNOWN
    if sales_rhythm(values) == "sparse":
        noise = noise * _SPARSE_CAUTION if n >= 2 * season else _UNKNOWN
    pattern = np.empty(n + series.horizon)
    variance = _shrink(own, noise, shared, -series.cut, n, pattern)
    return Adjustment(_divide(values, pattern), pattern, True) if variance else Adjustment(values)


def time_of_year(series: Series) -> Floats | None:
    """For daily sales, a smooth index of the time of year over the history and the horizon."""
    weeks = len(series.values) // 7
    if series.season != 7 or weeks < 80:
        return None
    totals = series.values[-7 * weeks :].reshape(weeks, 7).sum(axis=1)
    pattern = adjusted(Series(totals, 52, series.horizon // 7 + 2)).pattern
    if pattern is None:
        return None
    days = np.arange(-len(series.values), series.horizon)
    return np.interp(days, 7 * (np.arange(len(pattern)) - weeks) + 3, np.maximum(pattern, 0.05))
