"""What each period would ordinarily have sold: a level and a season that peaks do not move."""

from typing import NamedTuple

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats

# By season: the periods on each side of a running median, and the smoother's stiffness.
_SMOOTHING = {1: (3, 3.0), 4: (3, 10.0), 7: (14, 8000.0), 12: (4, 40.0), 52: (6, 50.0)}
_CLOSED = 0.03  # a seasonal index under which nothing is expected
_LEAST_NOISE = 0.015
_UNUSUAL = 3.0  # standard deviations
_SPARSE = 0.3  # of open periods without a sale


class Ordinary(NamedTuple):
    expected: Floats
    spread: Floats  # the standard deviation of sales around it
    is_sparse: bool


@kernel
def _median(buffer: Floats, count: int) -> float:
    for i in range(1, count):
        value, j = buffer[i], i
        while j and buffer[j - 1] > value:
            buffer[j], j = buffer[j - 1], j - 1
        buffer[j] = value
    return (buffer[(count - 1) // 2] + buffer[count // 2]) / 2 if count else np.nan


@kernel
def _running_median(values: Floats, reach: int) -> Floats:
    """Keeps the window sorted as it slides, past unknown values."""
    n, count = len(values), 0
    window, medians = np.empty(2 * reach + 2), np.empty(n)
    for t in range(-reach, n):
        if t + reach < n and not np.isnan(values[t + reach]):
            value, j = values[t + reach], count
            while j and window[j - 1] > value:
                window[j], j = window[j - 1], j - 1
            window[j], count = value, count + 1
        if t > reach and not np.isnan(values[t - reach - 1]):
            count -= 1
            for j in range(count):
                window[j] = window[j + 1] if window[j] >= values[t - reach - 1] else window[j]
        if t >= 0:
            medians[t] = (window[(count - 1) // 2] + window[count // 2]) / 2 if count else np.nan
    return medians


@kernel
def _indices(values: Floats, level: Floats, season: int, robust: bool) -> Floats:
    """A peak must show in most seasons to count as the season's."""
    indices, ratios = np.ones(season), np.empty(len(values))
    for k in range(season if season > 1 else 0):
        count, sold, usual = 0, 0.0, 0.0
        for t in range(k, len(values), season):
            if level[t] > 0 and values[t] >= 0:
                ratios[count], count = values[t] / level[t], count + 1
                sold, usual = sold + values[t], usual + level[t]
        if count % 2 == 0:
            ratios[count], count = 1.0, count + 1
        if count > 2:
            indices[k] = _median(ratios, count) if robust else sold / usual
    return indices


@kernel
def _smooth(values: Floats, weights: Floats, stiffness: float) -> Floats:
    """Whittaker's smoother, by the Cholesky factors of its five diagonals."""
    n = len(values)
    near, far, pivots, level = np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 4)
    tension = 0.02 * np.sqrt(stiffness)  # on first differences, so that gaps are bridged flat
    for t in range(n):
        own = (t < n - 2) + 4 * (0 < t < n - 1) + (t > 1)
        beside = -2 * stiffness * ((t < n - 2) + (0 < t < n - 1)) - tension * (t < n - 1)
        pivot = weights[t] + stiffness * own + tension * ((t > 0) + (t < n - 1)) + 1e-9
        pivot -= near[t + 1] ** 2 * pivots[t + 1] + far[t] ** 2 * pivots[t]
        near[t + 2] = (beside - near[t + 1] * far[t + 1] * pivots[t + 1]) / pivot
        far[t + 2], pivots[t + 2] = stiffness * (t < n - 2) / pivot, pivot
        seen = weights[t] * values[t] if weights[t] else 0.0
        level[t + 2] = seen - near[t + 1] * level[t + 1] - far[t] * level[t]
    for t in range(n + 1, 1, -1):
        level[t] = level[t] / pivots[t] - near[t] * level[t + 1] - far[t] * level[t + 2]
    return level[2 : n + 2]


@kernel
def _noise(values: Floats, expected: Floats, robust: bool, scores: Floats) -> float:
    """Fills `scores` with surprises, scaled for noise that grows with sales; returns their size."""
    for t in range(len(values)):
        root = np.sqrt(expected[t])
        miss = 2 * root * (np.sqrt(values[t]) - root) if robust else values[t] - expected[t]
        scores[t] = abs(miss) / (root * np.sqrt(root)) if root > 0 else np.nan
    limit, size = np.inf, 0.0
    for step in range(6 if robust else 1):
        total = count = 0.0
        for score in scores:
            if score <= limit:
                total, count = total + (score if robust and not step else score * score), count + 1
        size = total / max(count, 1.0)
        size = size if robust and not step else np.sqrt(size)
        limit = 2.8 * size
    return 1.03 * size


@kernel
def _ordinary(
    values: Floats, season: int, reach: int, stiffness: float
) -> tuple[Floats, Floats, bool]:
    n = len(values)
    weights, adjusted, expected, scores = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for t in range(n):
        weights[t] = values[t] >= 0
    level = _smooth(values, weights, stiffness) if season == 7 else _running_median(values, 6)
    indices = _indices(values, level, season, True)
    idle = count = 0.0
    for t in range(n):
        is_open = indices[t % season] > _CLOSED
        adjusted[t] = values[t] / indices[t % season] if is_open else np.nan
        # A weekday that sells now and then is not closed, and its zeros count.
        idle += (values[t] == 0) if is_open else 2.0 * (values[t] > 0)
        count += adjusted[t] >= 0
    robust = idle < _SPARSE * count
    if robust:
        level = _running_median(adjusted, reach)
        for t in range(n):
            expected[t] = level[t] * indices[t % season]
        noise = _noise(values, expected, True, scores)
        for t in range(n):
            weights[t] = adjusted[t] >= 0 and not scores[t] > _UNUSUAL * noise + 1e-9
    smooth = _smooth(adjusted if robust else values, weights, stiffness * (1 if robust else 100))
    if season == 7 or not robust:
        indices = _indices(values, smooth, season if season == 7 else 1, robust)
    for t in range(n):
        index = indices[t % len(indices)]
        floor = level[t] / 2 if robust and level[t] > 0 else 0.0
        expected[t] = max(smooth[t], floor) * index if index > _CLOSED else 0.0
    # The level and the indices have each taken some of the noise with them.
    noise = _noise(values, expected, robust, scores) * (1 + 0.5 / reach + min(season / n, 0.5))
    for t in range(n):
        scores[t] = max(
            noise * np.sqrt(expected[t] * np.sqrt(expected[t])), _LEAST_NOISE * expected[t]
        )
    return expected, scores, not robust


def ordinary_sales(values: Floats, season: int) -> Ordinary:
    """`values` may hold NaN. Weeks get no seasonal index: their level follows the year."""
    return Ordinary(*_ordinary(values, 1 if season == 52 else season, *_SMOOTHING[season]))
