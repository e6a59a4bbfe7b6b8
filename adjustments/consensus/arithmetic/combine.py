"""The consensus, its scenarios, and the bridge that leads to it from the baseline."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers, divide
from adjustments.consensus.arithmetic.contributions import Contributions, contributions_of
from adjustments.consensus.arithmetic.effects import Effects
from adjustments.consensus.arithmetic.own import Own, own_forecast
from planning.arrays import Floats, Ints, Mask

# A change rests on one expert when they account for more than this share of it.
_MOST = 0.8


@dataclass(frozen=True, eq=False)
class Combined:
    """In every cell, baseline + factors + direct + floor = consensus."""

    consensus: Floats
    pessimistic: Floats
    optimistic: Floats
    # The weighted standard deviation of the own forecasts.
    disagreement: Floats
    respondents: Ints
    direct: Floats
    floor: Floats
    factors: Contributions
    # Where most of the change comes from one expert.
    is_lone: Mask


def own_forecasts(baseline: Floats, answers: Answers) -> Iterator[Own]:
    effects = Effects(baseline, answers)
    for expert in range(len(answers.weights)):
        yield own_forecast(baseline, answers, effects, expert)


def combine(baseline: Floats, answers: Answers) -> Combined:
    effects = Effects(baseline, answers)
    # Changes are averaged, not forecasts, so that an untouched cell is exactly its baseline.
    changes = np.zeros((3, *baseline.shape))
    weight_sum, squares, direct, highest, lowest = np.zeros((5, *baseline.shape))
    answered, by_factors = np.zeros((2, len(answers.weights), *baseline.shape), dtype=bool)
    for expert, weight in enumerate(answers.weights):
        own = own_forecast(baseline, answers, effects, expert)
        change = np.where(own.answered, np.array([own.low, own.value, own.high]) - baseline, 0)
        changes += weight * change
        pull = weight * change[1]
        np.maximum(highest, pull, out=highest)
        np.minimum(lowest, pull, out=lowest)
        squares += pull * change[1]
        direct += pull * own.is_direct
        weight_sum += weight * own.answered
        answered[expert], by_factors[expert] = own.answered, own.by_factors
    respondents = answered.sum(axis=0)
    largest = np.where(changes[1] > 0, highest, -lowest)
    is_lone = largest > _MOST * np.abs(changes[1])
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
        factors=contributions_of(baseline, effects, answers.weights, answered, by_factors),
        is_lone=is_lone,
    )
