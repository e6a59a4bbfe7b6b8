"""The consensus, its scenarios, and the bridge that leads to it from the baseline."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers, divide
from adjustments.consensus.arithmetic.contributions import Contributions, contributions_of
from adjustments.consensus.arithmetic.effects import Effects
from adjustments.consensus.arithmetic.own import Own, own_forecast
from planning.arrays import Floats, Ints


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


def own_forecasts(baseline: Floats, answers: Answers) -> Iterator[Own]:
    effects = Effects(baseline, answers)
    for expert in range(len(answers.weights)):
        yield own_forecast(baseline, answers, effects, expert)


def combine(baseline: Floats, answers: Answers) -> Combined:
    effects = Effects(baseline, answers)
    # Changes are averaged, not forecasts, so that an untouched cell is exactly its baseline.
    changes = np.zeros((3, *baseline.shape))
    weight_sum, squares, direct = np.zeros((3, *baseline.shape))
    answered, by_factors = np.zeros((2, len(answers.weights), *baseline.shape), dtype=bool)
    for expert, weight in enumerate(answers.weights):
        own = own_forecast(baseline, answers, effects, expert)
        change = np.where(own.answered, np.array([own.low, own.value, own.high]) - baseline, 0)
        changes += weight * change
        squares += weight * change[1] ** 2
        direct += weight * change[1] * own.is_direct
        weight_sum += weight * own.answered
        answered[expert], by_factors[expert] = own.answered, own.by_factors
    respondents = answered.sum(axis=0)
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
    )
