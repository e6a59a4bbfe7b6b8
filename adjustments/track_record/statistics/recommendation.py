"""Which refinement, if any, has earned a recommendation.

The best of several always looks good in hindsight. So one is recommended only when it has gone on
winning after the cycle in which it first led.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from adjustments.track_record.statistics.cases import Cases, sums
from adjustments.track_record.statistics.skill import skill_of
from planning.arrays import Floats

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Trial:
    """How a refinement did in the cycles after the one in which it first led."""

    first_led: int
    cycles_since: int
    cycles_won: int
    is_proven: bool


def trials_of(consensus: Cases, replayed: Mapping[str, Floats]) -> dict[str, Trial]:
    """Those that have ever led, the best so far first. The tag "cycle" counts upward in time."""
    cycles, groups = np.unique(consensus.tags["cycle"], return_inverse=True)

    def loss(said: Floats) -> Floats:
        return sums(groups, np.abs(said - consensus.actual) * consensus.worth)

    saved = np.array([loss(consensus.forecast) - loss(said) for said in replayed.values()])
    saved /= loss(consensus.forecast).sum() or 1
    so_far = saved.cumsum(axis=1)
    leads = (so_far > _ROUNDING) & (so_far >= so_far.max(axis=0))
    names, trials = list(replayed), {}
    for at in np.argsort(-so_far[:, -1], kind="stable").tolist():
        if not leads[at].any():
            continue
        first = int(leads[at].argmax())
        since = saved[at, first + 1 :]
        won = int((since > _ROUNDING).sum())
        refined = replace(consensus, baseline=consensus.forecast, forecast=replayed[names[at]])
        is_proven = (
            2 * won > len(since) and skill_of(refined.take(groups > first))["helped"] == "yes"
        )
        trials[names[at]] = Trial(int(cycles[first]), len(since), won, bool(is_proven))
    return trials


def recommended(trials: Mapping[str, Trial]) -> str | None:
    return next((name for name, trial in trials.items() if trial.is_proven), None)
