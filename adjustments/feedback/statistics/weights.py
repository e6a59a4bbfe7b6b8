"""Track-record weights: half is shared equally, and half goes by accuracy against the baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adjustments.feedback.statistics.cases import Cases, Figures, once_each, sums
from planning.arrays import Floats

# A record of this many judgments is believed by half.
_HALF_BELIEF = 10
# Most of any error is luck that all experts share, so a small lead in accuracy is a large one in
# skill. Inverse squared error (a power of 2) would hardly tell experts apart.
_POWER = 4
_WIDEST_RATIO = 4.0


@dataclass(frozen=True)
class TrackRecord:
    """Scaled absolute errors, summed with every judgment counting once."""

    cases: int = 0
    judgments: float = 0.0
    own_error: float = 0.0
    baseline_error: float = 0.0

    @classmethod
    def of(cls, periods: Sequence[Figures]) -> "TrackRecord":
        names = ("cases", "judgments", "own_error", "baseline_error")
        return cls(*(sum(period[name] for period in periods) for name in names))

    @property
    def relative_error(self) -> float | None:
        if not self.cases:
            return None
        if not self.baseline_error:
            return _WIDEST_RATIO if self.own_error else 1.0
        return self.own_error / self.baseline_error


def record_by_period(cases: Cases) -> list[Figures]:
    periods, groups = np.unique(cases.period, return_inverse=True)
    weights = once_each(cases.judgment)
    columns = {
        "period": periods,
        "cases": np.bincount(groups),
        "judgments": sums(groups, weights),
        "own_error": sums(groups, weights * np.abs(cases.error)),
        "baseline_error": sums(groups, weights * np.abs(cases.needed)),
    }
    return [{name: part[at].item() for name, part in columns.items()} for at in range(len(periods))]


def weights_from(records: Sequence[TrackRecord]) -> Floats:
    """They sum to 1. A short record is drawn toward the panel's, and none is the panel's."""
    if not records:
        return np.zeros(0)
    ratios = [1.0 if one.relative_error is None else one.relative_error for one in records]
    logs = np.log(np.clip(ratios, 1 / _WIDEST_RATIO, _WIDEST_RATIO))
    belief = np.array([one.judgments / (one.judgments + _HALF_BELIEF) for one in records])
    usual = belief @ logs / belief.sum() if belief.any() else 0.0
    skill = np.exp(-_POWER * belief * (logs - usual))
    return 0.5 / len(records) + 0.5 * skill / skill.sum()
