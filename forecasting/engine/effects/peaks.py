"""Measures how far sales stand out in some periods, and how well that is proved.

A surprise counts for no more than it is rare in the series, and no occurrence for more than the
next best, so chance and one-offs prove nothing.
"""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats
from forecasting.engine.effects.ordinary import ordinary_sales
from forecasting.engine.effects.shrinkage import Estimate
from planning.arrays import Ints

CLOSED = 1e-6  # a factor is never quite zero, so that it can be divided out again
_SCREEN = 2.3  # standard deviations, under which a window is not worth fitting
_VARIETY = 0.2  # how much an effect's size may differ between occurrences
_SMALLEST = 0.06
_EXTREME = 3.0
_WELL_KNOWN = 7.0  # up to this cost, one occurrence can be believed
# Rows of the sales table, and of a window's cells.
_SOLD, _MEAN, _SPREAD, _SCORE = range(4)
_PERIOD, _SHARE, _OCCURRENCE = range(3)


@kernel
def _size(sales: Floats, cells: Floats, count: int) -> tuple[float, float]:
    """The lift of a whole period and its variance, without occurrences unlike the rest."""
    sums, occurrences, deepest = np.zeros((4, count)), 0, 0.0
    for c in range(count):
        t, share = int(cells[_PERIOD, c]), cells[_SHARE, c]
        occurrences += c == 0 or cells[_OCCURRENCE, c] != cells[_OCCURRENCE, c - 1]
        sums[0, occurrences - 1] += share * (sales[_SOLD, t] - sales[_MEAN, t])
        sums[1, occurrences - 1] += share * share * sales[_MEAN, t]
        sums[2, occurrences - 1] += (share * sales[_SPREAD, t]) ** 2
        deepest = max(deepest, share)
    for i in range(occurrences):
        size, j = sums[0, i] / sums[1, i], i
        while j and sums[3, j - 1] > size:
            sums[3, j], j = sums[3, j - 1], j - 1
        sums[3, j] = size
    middle, excess, usual, variance = sums[3, occurrences // 2], 0.0, 0.0, 0.0
    if abs(sums[3, (occurrences - 1) // 2]) < abs(middle):
        middle = sums[3, (occurrences - 1) // 2]
    for i in range(occurrences):
        allowed = 0.8 * abs(middle) + 5 * np.sqrt(sums[2, i]) / sums[1, i]
        if occurrences < 3 or abs(sums[0, i] / sums[1, i] - middle) <= allowed:
            excess, usual, variance = excess + sums[0, i], usual + sums[1, i], variance + sums[2, i]
    size = max(excess / usual, -1 / deepest)
    return size, variance / usual**2 * max(1 + size * deepest, 0.1 if size * deepest < -0.99 else 1)


@kernel
def _score(sold: float, mean: float, spread: float, factor: float, variety: float) -> float:
    """The surprise in standard deviations, on square roots, which evens out skew."""
    root, lifted = np.sqrt(mean), np.sqrt(mean * factor)
    noise = spread / (2 * root) * np.sqrt(np.sqrt(max(factor, 1.0)))
    return (np.sqrt(sold) - lifted) / np.sqrt(noise**2 + (variety * (lifted - root)) ** 2)


@kernel
def _loss(score: float, extremes: Floats, n: int) -> float:
    """Minus the log of the chance of such a surprise: as if normal, or as the series has shown."""
    if abs(score) < 2:
        return score * score / 2
    rivals = 0.1
    for extreme in extremes:
        rivals += extreme > 0.6 * abs(score)
    return min(score * score / 2, max(np.log(n / rivals), 2.0), 9.0)


@kernel
def _cells(
    sales: Floats, days: Ints, first: int, last: int, whole: int, width: int, cells: Floats
) -> int:
    count, n, done = 0, sales.shape[1], -1
    for occurrence in range(len(days)):
        low, high = days[occurrence, 0] + first, days[occurrence, 1] + last
        for t in range(max(low // width, done + 1), min(high // width + 1, n)):
            done = t
            if not np.isnan(sales[_SCORE, t]):
                inside = min(high, t * width + width - 1) - max(low, t * width) + 1
                cells[_PERIOD, count], cells[_SHARE, count] = t, 1.0 if whole else inside / width
                cells[_OCCURRENCE, count], count = occurrence, count + 1
    return count


@kernel
def _weigh(
    sales: Floats, cells: Floats, count: int, extremes: Floats, carry: float, cost: float
) -> tuple[float, float]:
    """The window's size, and its merit beside others, which is -inf unless it earns its cost."""
    total = power = deepest = 0.0
    for c in range(count):
        total += cells[_SHARE, c] * min(max(sales[_SCORE, int(cells[_PERIOD, c])], -5.0), 5.0)
        power, deepest = power + cells[_SHARE, c] ** 2, max(deepest, cells[_SHARE, c])
    if total * total <= _SCREEN**2 * power:
        return 0.0, -np.inf
    size, n = _size(sales, cells, count)[0], sales.shape[1]
    merit = evidence = gain = length = 0.0
    best = second = -np.inf
    for c in range(count):
        t, factor = int(cells[_PERIOD, c]), max(1 + size * cells[_SHARE, c], 0.0)
        sold, mean, spread, before = (
            sales[_SOLD, t],
            sales[_MEAN, t],
            sales[_SPREAD, t],
            sales[_SCORE, t],
        )
        after = _score(sold, mean, spread, factor, _VARIETY)
        gain, length = gain + _loss(before, extremes, n) - _loss(after, extremes, n), length + 1
        after = _score(sold, mean, spread, factor, _VARIETY / 4)
        merit += 3 * np.log((5 + before * before) / (5 + after * after))
        if c + 1 == count or cells[_OCCURRENCE, c + 1] != cells[_OCCURRENCE, c]:
            # Neighbouring periods err together, so several prove less than their sum.
            gain /= 1 + 2 * carry / (1 - carry) * (1 - 1 / length)
            gain = min(gain, 1.3 * _loss(1e3 if length == 1 else 5.0, extremes, n))
            evidence, second, best = evidence + gain, max(second, min(best, gain)), max(best, gain)
            gain = length = 0.0
    if second > -np.inf:
        evidence += min(second + 1 - best, 0.0)
    elif cost > _WELL_KNOWN:
        return 0.0, -np.inf
    elif size * deepest < -0.99:
        evidence += 3
    else:
        evidence, size = min(evidence, 8.0) - (_WELL_KNOWN - cost) / 2, 0.85 * size
    return size, merit - cost if evidence > cost and abs(size) * deepest > _SMALLEST else -np.inf


@kernel
def weigh_windows(
    sales: Floats,
    width: int,
    spans: Ints,
    starts: Ints,
    windows: Ints,
    costs: Floats,
    extremes: Floats,
    carry: float,
) -> tuple[Floats, Floats]:
    """Each window's size and merit. Occasion `k` has the spans from `starts[k]` to the next."""
    cells, sizes, merits = np.empty((3, sales.shape[1])), np.empty(len(costs)), np.empty(len(costs))
    for k in range(len(costs)):
        own = spans[starts[windows[k, 0]] : starts[windows[k, 0] + 1]]
        used = _cells(sales, own, windows[k, 1], windows[k, 2], windows[k, 3], width, cells)
        sizes[k], merits[k] = _weigh(sales, cells, used, extremes, carry, costs[k])
    return sizes, merits


@kernel
def allow_for(sales: Floats, factors: Floats) -> None:
    for t in range(sales.shape[1]):
        factor = factors[t]
        if factor != 1:
            score = _score(sales[_SOLD, t], sales[_MEAN, t], sales[_SPREAD, t], factor, 0.05)
            sales[_SCORE, t] = score if factor > 0.05 and not np.isnan(sales[_SCORE, t]) else np.nan
            sales[_MEAN, t] *= factor
            sales[_SPREAD, t] *= factor**0.75 if factor > 1 else np.sqrt(factor)


@kernel
def sales_table(values: Floats, expected: Floats, spread: Floats) -> Floats:
    sales = np.empty((4, len(values)))
    for t in range(len(values)):
        sales[_SOLD, t], sales[_MEAN, t], sales[_SPREAD, t] = values[t], expected[t], spread[t]
        is_open = expected[t] > 0 and spread[t] > 0
        sales[_SCORE, t] = (
            _score(values[t], expected[t], spread[t], 1.0, 0.0) if is_open else np.nan
        )
    return sales


@kernel
def leftovers(sales: Floats) -> tuple[Floats, float]:
    """The height of each run of extreme scores, and the autocorrelation of all."""
    scores = sales[_SCORE]
    extremes, count, cross, power, previous = np.zeros(len(scores)), 0, 0.0, 1e-9, 0.0
    for score in scores:
        if not np.isnan(score):
            if abs(score) > _EXTREME:
                count += score * previous < _EXTREME**2 / 2 or count == 0
                extremes[count - 1] = max(extremes[count - 1], abs(score))
            tamed = min(max(score, -_EXTREME), _EXTREME)
            cross, power, previous = cross + tamed * previous, power + tamed * tamed, tamed
    return extremes[:count], min(max(cross / power, 0.0) + 0.05, 0.8)


@kernel
def _measure(sales: Floats, exposure: Floats, others: Floats) -> tuple[float, float]:
    cells, count, occurrence, sales = np.empty((3, len(others))), 0, 0, sales.copy()
    for t in range(len(others)):
        occurrence += exposure[t] <= 0
        if exposure[t] > 0 and others[t] > 0.05 and not np.isnan(sales[_SCORE, t]):
            cells[_PERIOD, count], cells[_SHARE, count] = t, exposure[t]
            cells[_OCCURRENCE, count], count = occurrence, count + 1
            sales[_MEAN, t] *= others[t]
            sales[_SPREAD, t] *= others[t] ** 0.75
    return _size(sales, cells, count) if count else (0.0, np.inf)


def scores(sales: Floats) -> Floats:
    return sales[_SCORE]


def lifted(size: float, exposure: Floats) -> Floats:
    return np.maximum(1 + size * exposure, CLOSED)


def measure(
    values: Floats, season: int, exposures: list[Floats], sizes: list[float]
) -> list[Estimate]:
    """The size of each effect, with the others held. `sizes` is a first guess."""
    inside = np.any(exposures, axis=0)
    factors = [lifted(*pair) for pair in zip(sizes, exposures, strict=True)]
    total = np.prod(factors, axis=0)
    if inside.mean() < 0.6:
        ordinary = ordinary_sales(np.where(inside, np.nan, values), season)
    else:
        ordinary = ordinary_sales(np.where(total > 0.1, values / total, np.nan), season)
    sales, estimates = sales_table(values, ordinary.expected, ordinary.spread), []
    for exposure, factor in zip(exposures, factors, strict=True):
        others = total / factor
        estimates.append(Estimate(*_measure(sales, exposure, others)))
        total = others * lifted(estimates[-1].size, exposure)
    return estimates
