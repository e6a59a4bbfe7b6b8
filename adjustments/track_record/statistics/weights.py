"""Track-record weights: half is shared equally, and half goes by accuracy.

Experts are compared on the cases that they shared, so that picking easy ones earns nothing, and by
squared error, under which one's true mean is the best answer.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from adjustments.track_record.statistics.cases import (
    NEGLIGIBLE,
    Cases,
    Figures,
    numbered,
    of_groups,
    sums,
)
from planning.arrays import Floats, Ints

# A record of this many judgments is believed by half.
_HALF_BELIEF = 10
# Most of any error is luck that all experts share, so a small lead in accuracy is a large one in
# skill. Inverse squared error (a power of 2) would hardly tell experts apart.
_POWER = 4
_WIDEST_RATIO = 4.0


@dataclass(frozen=True)
class TrackRecord:
    """An expert's squared errors, and the mean of everyone's on the same cases."""

    cases: int = 0
    judgments: float = 0.0
    own_error: float = 0.0
    panel_error: float = 0.0

    @classmethod
    def of(cls, periods: Sequence[Figures]) -> "TrackRecord":
        return cls(*(sum(period[one.name] for period in periods) for one in fields(cls)))

    @property
    def relative_error(self) -> float | None:
        """The expert's RMSE over the panel's."""
        return (self.own_error / self.panel_error) ** 0.5 if self.panel_error else None


def records_by_period(
    cases: Cases, case: Ints, expert: Ints, forecast: Floats
) -> dict[int, list[Figures]]:
    """Each expert's record, from one answer per expert and case. `case` is a position in `cases`.

    A case on which all who answered agree, as one person always does, tells nobody apart.
    """
    errors = (forecast - cases.actual[case]) / cases.scale[case]
    answers = np.bincount(case)[case]
    departures = np.abs(errors - sums(case, errors)[case] / answers)
    is_telling = sums(case, departures)[case] > NEGLIGIBLE
    weights = cases.weights[case]
    columns = {
        "judgments": weights,
        "own_error": weights * errors**2,
        "panel_error": weights * sums(case, errors**2)[case] / answers,
    }
    rows = np.flatnonzero(is_telling)
    groups, _ = numbered(expert[rows], cases.period[case[rows]])
    totals = {name: sums(groups, values[rows]).tolist() for name, values in columns.items()}
    totals["cases"] = np.bincount(groups).tolist()
    totals["period"] = of_groups(groups, cases.period[case[rows]]).tolist()
    records = defaultdict(list)
    for at, one in enumerate(of_groups(groups, expert[rows]).tolist()):
        records[one].append({name: values[at] for name, values in totals.items()})
    return dict(records)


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
