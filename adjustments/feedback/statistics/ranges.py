"""Whether actuals fell between the pessimistic and the optimistic end."""

from dataclasses import dataclass

import numpy as np

from adjustments.feedback.statistics.cases import Cases, Figures, numbered, ratio, sums
from planning.arrays import Floats, Ints, Mask

USUAL_COVERAGE = 0.8
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Ranges:
    """One entry per judgment and period: a range given for a group speaks of its total."""

    judgment: Ints
    period: Ints
    too_high: Mask
    too_low: Mask
    width: Floats

    @property
    def missed(self) -> Mask:
        return self.too_high | self.too_low


def ranges_of(cases: Cases) -> Ranges:
    ranged = cases.take(cases.high > cases.low)
    groups, count = numbered(ranged.judgment, ranged.period)
    low, high, actual, scale = (
        sums(groups, values * ranged.worth)
        for values in (ranged.low, ranged.high, ranged.actual, ranged.scale)
    )
    member = np.zeros(count, dtype=np.int64)
    member[groups] = np.arange(len(ranged))
    return Ranges(
        ranged.judgment[member],
        ranged.period[member],
        too_high=actual < low - scale * _ROUNDING,
        too_low=actual > high + scale * _ROUNDING,
        width=(high - low) / scale,
    )


def range_figures(ranges: Ranges, asked: float) -> Figures:
    count = len(ranges.width)
    return {
        "count": count,
        "asked": asked,
        "held": ratio((~ranges.missed).sum(), count),
        "actual_below": ratio(ranges.too_high.sum(), count),
        "actual_above": ratio(ranges.too_low.sum(), count),
        "width": ratio(ranges.width.sum(), count),
    }
