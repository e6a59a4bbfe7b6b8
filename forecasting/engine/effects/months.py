"""Finds moving feasts and trading days in monthly or quarterly sales.

The season already holds whatever comes in the same month each year, so an effect shows only in
how a month differs between years. It is a regression of log sales, without level and season.
"""

import numpy as np

from forecasting.engine.calendars import Calendar, Window
from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Series
from forecasting.engine.effects.peaks import lifted
from forecasting.engine.effects.shrinkage import Estimate
from planning.text import Message

_MOST_WINDOWS = 4
_SCREEN = 2.8  # standard deviations, under which a window is not worth fitting
_WILDEST = 3.5  # standard deviations, beyond which a surprise proves no more
_LEAST_NOISE = 0.003
_LARGE = 0.4
_UNEXPLAINED = 0.1  # of the sales of a product that sells only around a feast
_FEWEST_SPARE = 9  # periods beyond those that level and season use up


@kernel
def _logs(values: Floats) -> Floats:
    total = count = 0.0
    for value in values:
        if value >= 0:
            total, count = total + value, count + 1
    logs = np.empty(len(values))
    for t in range(len(values)):
        logs[t] = np.log(values[t] * count / total + 0.02)
    return logs


@kernel
def _less_season(column: Floats, season: int) -> None:
    for k in range(season):
        total = count = 0.0
        for t in range(k, len(column), season):
            total, count = total + column[t], count + 1
        for t in range(k, len(column), season):
            column[t] -= total / count


@kernel
def _surprises(column: Floats, season: int) -> Floats:
    n = len(column)
    plain, left, slope = np.empty(n), np.empty(n), 0.0
    for t in range(season, n):
        slope += (column[t] - column[t - season]) / (season * (n - season))
    for t in range(n):
        plain[t] = column[t] - slope * t
    _less_season(plain, season)
    for t in range(n):
        first, last, total = max(t - 3, 0), min(t + 4, n), 0.0
        for k in range(first, last):
            total += plain[k]
        left[t] = plain[t] - total / (last - first)
    _less_season(left, season)
    return left


@kernel
def _noise(left: Floats, season: int) -> float:
    limit, size = np.inf, 0.0
    for _ in range(3):
        total = 0.0
        for miss in left:
            total += min(miss * miss, limit)
        size = total / (len(left) - season - 1)
        limit = 7 * size
    return max(np.sqrt(size), _LEAST_NOISE)


@kernel
def _roughness(column: Floats) -> float:
    total = 0.0
    for t in range(1, len(column)):
        total += abs(column[t] - column[t - 1])
    return total


@kernel
def _fit(logs: Floats, exposure: Floats, season: int) -> tuple[float, float, float]:
    """The size in `1 + size * exposure`, its variance and the evidence for it, by Gauss-Newton."""
    n, size, power, noise, low, high = len(logs), 0.0, 0.0, 0.0, -1e-9, 1e-9
    for share in exposure:
        low, high = min(low, share), max(high, share)
    before = left = _surprises(logs, season)
    plain, slopes = np.empty(n), exposure.copy()
    for step in range(8):
        gradient, noise = _surprises(slopes, season), _noise(left, season)
        cross = power = 0.0
        for t in range(n):
            weight = 1 / (1 + (left[t] / (2.5 * noise)) ** 2)
            cross, power = cross + weight * gradient[t] * left[t], power + weight * gradient[t] ** 2
        if power < 1e-4 * (high - low) ** 2 or power < 1e-12:
            return 0.0, np.inf, 0.0
        moved = min(max(size + cross / power, -0.95 / high), -0.95 / low) - size
        size += moved
        for t in range(n):
            factor = 1 + size * exposure[t]
            plain[t] = logs[t] - np.log(factor) if exposure[t] else logs[t]
            slopes[t] = exposure[t] / factor
        left = _surprises(plain, season)
        if abs(moved) * (high - low) < (0.02 if step else 0.1):
            break
    # A large effect that only makes sense with an opposite season is some one year's accident.
    if abs(size) * (high - low) > _LARGE and _roughness(plain) > _roughness(logs):
        return size, np.inf, 0.0
    noise, evidence, spare = _noise(left, season), 0.0, n - season - 1.0
    for t in range(n):
        evidence += min((before[t] / noise) ** 2, _WILDEST**2) / 2
        evidence -= min((left[t] / noise) ** 2, _WILDEST**2) / 2
    # As Student's t would have it, since the noise is itself an estimate.
    return size, noise**2 / power, 0.42 * spare * np.log(1 + 2 * max(evidence, 0.0) / spare)


@kernel
def _best(logs: Floats, exposures: Floats, costs: Floats, season: int) -> tuple[int, float]:
    """The candidate that best earns its cost, or -1, and its size."""
    n, count = len(logs), exposures.shape[1]
    left = _surprises(logs, season)
    noise = _noise(left, season)
    cross, power, sums = np.zeros(count), np.zeros(count), np.empty(count)
    for k in range(season):
        sums[:] = 0.0
        for t in range(k, n, season):
            miss = min(max(left[t] / noise, -_WILDEST), _WILDEST)
            for c in range(count):
                share = exposures[t, c]
                cross[c], power[c], sums[c] = (
                    cross[c] + share * miss,
                    power[c] + share**2,
                    sums[c] + share,
                )
        years = (n - k - 1) // season + 1
        for c in range(count):
            power[c] -= sums[c] ** 2 / years
    best, chosen, size = 0.0, -1, 0.0
    for c in range(count):
        if power[c] > 1e-6 and cross[c] ** 2 > _SCREEN**2 * power[c]:
            lift, _, evidence = _fit(logs, exposures[:n, c].copy(), season)
            if evidence - costs[c] > best:
                best, chosen, size = evidence - costs[c], c, lift
    return chosen, size


def can_measure(values: Floats, season: int) -> bool:
    n, selling = len(values), int(np.count_nonzero(values))
    return n >= max(2 * season, season + _FEWEST_SPARE) and selling > 0.8 * n


def measure(
    values: Floats, season: int, exposures: list[Floats], sizes: list[float]
) -> list[Estimate]:
    """The size of each effect, with the others held. `sizes` is a first guess."""
    if not can_measure(values, season):
        return [Estimate(0.0, np.inf)] * len(sizes)
    effects = [np.log(lifted(*pair)) for pair in zip(sizes, exposures, strict=True)]
    logs, estimates = _logs(values) - sum(effects), []
    for exposure, effect in zip(exposures, effects, strict=True):
        estimates.append(Estimate(*_fit(logs + effect, exposure, season)[:2]))
    return estimates


def find(values: Floats, calendar: Calendar, start: int) -> dict[Window, float]:
    """The windows and their sizes, for values that begin in the calendar's period `start`."""
    season, found = calendar.grain.season, {}
    if not can_measure(values, season):
        return {}
    (windows, costs), logs = calendar.candidates, _logs(values)
    for _ in range(_MOST_WINDOWS):
        chosen, size = _best(logs, calendar.exposures[start:], costs, season)
        if chosen < 0:
            break
        found[tuple(windows[chosen].tolist())] = size
        logs = logs - np.log(lifted(size, calendar.exposures[start : start + len(logs), chosen]))
    return found


def only_feast(series: Series) -> tuple[Message, Floats] | None:
    """The moving feast around which alone a product sells, and factors over history and horizon."""
    calendar, values = series.calendar, series.values
    assert calendar is not None
    # A feast's run-up touches at most three months a year.
    years = len(values) / series.season
    if years < 3 or not years - 1 < np.count_nonzero(values) <= min(3 * years, len(values) / 2):
        return None
    exposures, roots = calendar.exposures[series.start :], np.sqrt(values)
    shapes = np.sqrt(np.maximum(exposures[: len(values)], 0))
    explained = (roots @ shapes) ** 2 / ((shapes**2).sum(axis=0) + 1e-300)
    left = values.sum() - explained.max()
    if left > _UNEXPLAINED * values.sum():
        return None
    months = np.arange(len(values)) % series.season
    by_month = roots - (np.bincount(months, roots) / np.bincount(months))[months]
    if left >= by_month @ by_month / 2:
        return None
    shares = exposures[: len(values) + series.horizon, explained.argmax()]
    occasion = calendar.occasions[calendar.candidates[0][explained.argmax(), 0]]
    return occasion.name, np.maximum(shares, 0) / shares.max()
