"""Folds like alerts of one group into one: a lost contract is one event, not thirty."""

from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from planning.arrays import Ints

Level = TypeVar("Level", bound=Hashable)

_FEWEST_ALERTS = 3
# Chance alone alerts about one series in fifty, so this share of a group has a common cause.
_LEAST_SHARE = 0.2


def fold(alerted: Ints, levels: Mapping[Level, Ints]) -> Iterator[tuple[Level | None, Ints]]:
    """Parts the alerted series into groups, each with its level, and single series with none.

    `levels` gives every series' group at each level, or 0 for none. The group that explains most,
    by its alerts times their share of its series, is folded first.
    """
    numbered = {level: np.unique(ids, return_inverse=True)[1] for level, ids in levels.items()}
    sizes = {level: np.bincount(groups) for level, groups in numbered.items()}

    def scores(level: Level) -> np.ndarray:
        counts = np.bincount(
            numbered[level][alerted], levels[level][alerted] != 0, len(sizes[level])
        )
        shares = counts / sizes[level]
        return counts * shares * (counts >= _FEWEST_ALERTS) * (shares >= _LEAST_SHARE)

    while len(alerted) >= _FEWEST_ALERTS and levels:
        scored = {level: scores(level) for level in levels}
        level = max(scored, key=lambda one: scored[one].max())
        if not scored[level].any():
            break
        inside = numbered[level][alerted] == scored[level].argmax()
        yield level, alerted[inside]
        alerted = alerted[~inside]
    for at in range(len(alerted)):
        yield None, alerted[at : at + 1]
