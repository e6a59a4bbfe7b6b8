"""A forecast's distribution: a blend of three sets of quantiles, weighted by their backtests.

- Scaled errors: the calibrated bands of `intervals`, normal on either side. They suit smooth sales.
- Like series: actual over forecast in the backtests of series that are as hard to forecast.
- Own sales: the series' recent quantiles, scaled to the forecast. Both suit skewed sales.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from forecasting.engine import intervals
from forecasting.engine.backtest import Backtest
from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, LearnedParameters, Series
from forecasting.engine.patterns import likeness
from forecasting.engine.quantiles import LEVELS, SCORES, SHAPE_SIZE

# Before any backtest has spoken, by class of series and in the order above.
_PRIOR_WEIGHTS = {"smooth": (1.0, 0.0, 0.0), "erratic": (0.4, 0.3, 0.3), "sparse": (0.0, 0.6, 0.4)}
_ERRATIC = 0.3  # expected error over forecast
_RECENT = {1: 12, 4: 16, 7: 84, 12: 24, 52: 52}
_BLENDS = np.array([(a, b, 4 - a - b) for a, b in product(range(5), repeat=2) if a + b <= 4]) / 4
_FEWEST_ALIKE, _MOST_CLASSES = 30, 6  # backtests in a class of like series, and such classes
_SCEPTICISM = 25  # backtests' worth of belief in the prior weights
_WILDEST = 12.0  # expected errors, so that one series that broke with its past sways no other
_UNKNOWN = np.zeros((0, 1 + len(LEVELS)))
# How far each level lies toward a band, and which.
_SIDES = np.array([2, *[0] * 5, *[1] * 4, 3])
_STEPS = np.append(np.append(-1, SCORES[1:-1] / SCORES[-2]), 1)


@dataclass(slots=True)
class Outcome:
    """A forecast from inside history, and what was then sold."""

    kind: str
    mean: Floats
    expected_errors: Floats
    own: Floats
    actual: Floats


@kernel
def _own_quantiles(values: Floats, levels: Floats) -> Floats:
    """Over their mean. Few values understate the tails, so the outer levels reach further."""
    n, total = len(values), 0.0
    ordered, ratios = np.empty(n), np.ones(len(levels))
    for i in range(n):
        total, j = total + values[i], i
        while j and ordered[j - 1] > values[i]:
            ordered[j], j = ordered[j - 1], j - 1
        ordered[j] = values[i]
    for k in range(len(levels) if total > 0 and n > 1 else 0):
        place = min(max(levels[k] * (n + 0.33) - 0.67, 0.0), n - 1.0)
        at = min(int(place), n - 2)
        ratios[k] = (ordered[at] + (place - at) * (ordered[at + 1] - ordered[at])) * n / total
    return ratios


@kernel
def _pack(values: Floats) -> float:
    """The smallest step between sales, if all are multiples of it and it is not too fine."""
    largest = pack = 0.0
    for value in values:
        largest = max(largest, value)
    for value in values:
        while value > 1e-9 * largest:
            pack, value = value, abs(pack - np.floor(pack / value + 0.5) * value)
        if 0 < pack < 1e-6 * largest:
            return 0.0
    return largest / np.floor(largest / pack + 0.5) if pack else 0.0


@kernel
def _blend(
    mean: Floats,
    sizes: Floats,
    reach: Floats,
    ratios: Floats,
    pack: float,
    bands: Floats,
    shape: Floats,
) -> None:
    """`reach` holds the scaled errors' steps, and `ratios` the rest, both weighted already."""
    knots = np.empty(len(ratios))
    for h in range(len(mean)):
        for k in range(len(knots)):
            knots[k] = max(mean[h] * ratios[k] + sizes[h] * reach[k], 0.0)
        # The mean always lies inside the 80% band, though a slow mover's ninth decile is lower.
        low, high = min(knots[1], mean[h]), max(knots[-2], mean[h])
        lowest, highest = min(knots[0], low), max(knots[-1], high)
        if pack:
            low = min(np.floor(low / pack + 0.5), np.floor(mean[h] / pack + 1e-9)) * pack
            high = np.floor(knots[-2] / pack + 0.5) * pack
            if high < mean[h]:
                high = mean[h] if mean[h] < pack / 2 else np.ceil(mean[h] / pack - 1e-9) * pack
            low, high = min(low, mean[h]), max(high, mean[h])
            lowest = min(np.floor(lowest / pack + 0.5) * pack, low)
            highest = max(np.floor(highest / pack + 0.5) * pack, high)
        bands[0, h], bands[1, h], bands[2, h], bands[3, h] = low, high, lowest, highest
        for k in range(len(shape)):
            shape[k, h] = min(max((knots[k + 2] - low) / (high - low), 0), 1) if high > low else 0.0


def own_quantiles(series: Series, fit: Fit) -> Floats:
    values = fit.tempered(series.values)
    for effect in fit.effects:
        past = effect.factors[: len(values)]
        values = values / np.where(past > 0.1, past, np.nan)
    return _own_quantiles(
        (values[values >= 0] if fit.effects else values)[-_RECENT[series.season] :], LEVELS
    )


def _difficulty(expected_errors: float, mean: float) -> float:
    return expected_errors / mean if mean > 0 else 10.0


def _class_of(kind: str, difficulty: float) -> str:
    return kind if kind == "sparse" else "erratic" if difficulty > _ERRATIC else "smooth"


def _like_series(table: Floats, difficulty: float, own: Floats) -> Floats:
    """`table` has a row for each class: its difficulty, then its quantiles."""
    if not len(table):
        return own
    at = int(table[:, 0].searchsorted(difficulty))
    if not 0 < at < len(table):
        return table[min(at, len(table) - 1), 1:]
    share = (difficulty - table[at - 1, 0]) / (table[at, 0] - table[at - 1, 0])
    return table[at - 1, 1:] + share * (table[at, 1:] - table[at - 1, 1:])


def distribution(series: Series, fit: Fit, tested: Backtest) -> tuple[Floats, Floats, float]:
    """The bands, the shape between them, and the pack in which the series sells, or 0."""
    kind, learned = likeness(series.values, series.season), series.learned or {}
    expected = intervals.expected_errors(series, fit)
    sizes, reach = intervals.calibrated(series, kind, expected, tested)
    difficulty = _difficulty(expected.sum(), fit.mean.sum())
    name = _class_of(kind, difficulty)
    errors, alike, own = learned.get(f"blend.{name}", _PRIOR_WEIGHTS[name])
    if len(series.values) < 8 or (name == "smooth" and tested.subject.choice.method != "auto"):
        errors, alike, own = 1.0, 0.0, 0.0
    steps, ratios = reach[_SIDES] * _STEPS, np.full(len(LEVELS), errors)
    if errors < 1:
        recent = own_quantiles(series, fit)
        ratios += own * recent
        ratios += alike * _like_series(learned.get(f"ratios.{name}", _UNKNOWN), difficulty, recent)
    weighted = errors * steps
    # Samples seldom show the far tail, so it is at least half as long as the scaled errors'.
    weighted[-1] += (1 - errors) * max(
        (steps[-1] - steps[-2]) / 2 - (ratios[-1] - ratios[-2]) / max(difficulty, 1e-9), 0
    )
    bands, shape = np.empty((4, series.horizon)), np.empty((SHAPE_SIZE, series.horizon))
    sold = tested.subject.values
    pack = _pack(sold[sold > 0]) if len(sold) >= 8 else 0.0
    _blend(fit.mean, sizes, weighted, ratios, pack, bands, shape)
    return bands, shape, pack


def learn(outcomes: Sequence[Outcome]) -> LearnedParameters:
    learned: LearnedParameters = {}
    for kind in {outcome.kind for outcome in outcomes}:
        surprises = [
            (one.actual - one.mean) / one.expected_errors for one in outcomes if one.kind == kind
        ]
        learned[f"bands.{kind}"] = intervals.calibrate(np.array(surprises), kind)
    usable = [one for one in outcomes if one.mean.any() and one.expected_errors.all()]
    difficulties = np.array([_difficulty(o.expected_errors.sum(), o.mean.sum()) for o in usable])
    classes = np.array(
        [_class_of(one.kind, d) for one, d in zip(usable, difficulties, strict=True)]
    )
    for name in _PRIOR_WEIGHTS:
        if len(rows := np.flatnonzero(classes == name)):
            learned |= _learn_class(
                name, [usable[row] for row in rows], difficulties[rows], learned
            )
    return learned


def _learn_class(
    name: str, outcomes: list[Outcome], difficulties: Floats, learned: LearnedParameters
) -> LearnedParameters:
    mean, expected, own, actual = (
        np.array([getattr(one, part) for one in outcomes])
        for part in ("mean", "expected_errors", "own", "actual")
    )
    table, ratios = (
        _UNKNOWN,
        np.where(mean > 0, np.minimum(actual, mean + _WILDEST * expected) / mean, np.nan),
    )
    if count := min(len(outcomes) // _FEWEST_ALIKE, _MOST_CLASSES):
        classes = np.array_split(np.argsort(difficulties, kind="stable"), count)
        samples = [
            (np.median(difficulties[at]), ratios[at][np.isfinite(ratios[at])]) for at in classes
        ]
        table = np.array([(at, *np.quantile(seen, LEVELS)) for at, seen in samples if len(seen)])
    alike = own
    if len(table):
        alike = np.column_stack([np.interp(difficulties, table[:, 0], q) for q in table.T[1:]])
    calibrations = np.array([learned[f"bands.{one.kind}"] for one in outcomes])
    rows, leads = np.nonzero(~np.isnan(actual))
    rows, leads = (part[:: len(part) // 3000 + 1] for part in (rows, leads))
    mean, actual, expected = (part[rows, leads, None] for part in (mean, actual, expected))
    sizes = expected * calibrations[rows, 1:2] * (leads[:, None] + 1.0) ** calibrations[rows, :1]
    scaled = mean + sizes * (calibrations[:, 2:][:, _SIDES] * _STEPS)[rows]
    sets = np.array([scaled, mean * alike[rows], mean * own[rows]])[:, :, 1:-1]
    misses = (actual - np.maximum(np.tensordot(_BLENDS, sets, 1), 0)) / expected
    misses = misses.clip(-_WILDEST, _WILDEST)
    losses = (misses * (LEVELS[1:-1] - (misses < 0))).sum(axis=(1, 2))
    # The like series' quantiles come from these very backtests, which flatters them.
    losses *= 1 + _BLENDS[:, 1] * (0.01 + 2 / len(outcomes))
    trust, prior = len(outcomes) / (len(outcomes) + _SCEPTICISM), np.array(_PRIOR_WEIGHTS[name])
    return {
        f"ratios.{name}": table,
        f"blend.{name}": prior + trust * (_BLENDS[losses.argmin()] - prior),
    }
