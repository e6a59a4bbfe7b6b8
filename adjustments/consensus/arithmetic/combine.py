"""The consensus, its scenarios, and the bridge that leads to it from the baseline."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers, divide
from adjustments.consensus.arithmetic.effects import Effect, Effects
from adjustments.consensus.arithmetic.own import Own, own_forecast
from planning.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Block:
    """What one factor adds to the consensus in some rows and columns."""

    factor: int
    rows: Ints
    columns: slice
    values: Floats


@dataclass(frozen=True, eq=False)
class Combined:
    """In every cell, baseline + blocks + direct + floor = consensus."""

    consensus: Floats
    pessimistic: Floats
    optimistic: Floats
    # The weighted standard deviation of the own forecasts.
    disagreement: Floats
    respondents: Ints
    direct: Floats
    floor: Floats
    blocks: list[Block]


def own_forecasts(baseline: Floats, answers: Answers) -> Iterator[Own]:
    effects = Effects(baseline, answers)
    for expert in range(len(answers.weights)):
        yield own_forecast(baseline, answers, effects, expert)


def combine(baseline: Floats, answers: Answers) -> Combined:
    effects = Effects(baseline, answers)
    # Changes are averaged, not forecasts, so that an untouched cell is exactly its baseline.
    changes = np.zeros((3, *baseline.shape))
    weight_sum, squares, direct = np.zeros((3, *baseline.shape))
    respondents = np.zeros(baseline.shape, dtype=np.int64)
    by_factors = []
    for expert, weight in enumerate(answers.weights):
        own = own_forecast(baseline, answers, effects, expert)
        change = np.where(own.answered, np.array([own.low, own.value, own.high]) - baseline, 0)
        changes += weight * change
        squares += weight * change[1] ** 2
        direct += weight * change[1] * own.is_direct
        weight_sum += weight * own.answered
        respondents += own.answered
        by_factors.append(own.by_factors)
    scale = divide(np.ones(1), weight_sum)
    changes *= scale
    unfloored = baseline + changes
    pessimistic, consensus, optimistic = np.maximum(unfloored, 0)
    variance = np.maximum(squares * scale - changes[1] ** 2, 0) * (respondents > 1)
    return Combined(
        consensus=consensus,
        pessimistic=pessimistic,
        optimistic=optimistic,
        disagreement=np.sqrt(variance),
        respondents=respondents,
        direct=direct * scale,
        floor=consensus - unfloored[1],
        blocks=[
            _block(baseline, scale, effect, effects.class_of, answers.weights, by_factors)
            for effect in effects
        ],
    )


def _block(
    baseline: Floats,
    scale: Floats,
    effect: Effect,
    class_of: Ints,
    weights: Floats,
    by_factors: list[Mask],
) -> Block:
    """A factor reaches the consensus only through experts who gave no direct quantity there."""
    rows, columns = effect.rows, effect.columns
    classes = np.searchsorted(effect.classes, class_of[rows])

    def weighted(terms: Floats) -> Floats:
        total = np.zeros((len(rows), terms.shape[-1]))
        for expert, term in enumerate(terms.mean(axis=0) if terms.any() else ()):
            uses = by_factors[expert][:, columns].take(rows, axis=0)
            total += (weights[expert] * term).take(classes, axis=0) * uses
        return total

    amounts = weighted(effect.rates) * baseline[rows, columns] + weighted(effect.flats)
    return Block(effect.factor, rows, columns, amounts * scale[rows, columns])
