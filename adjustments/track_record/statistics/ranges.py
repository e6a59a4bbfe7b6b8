"""Whether actuals fell between the pessimistic and the optimistic end."""

from dataclasses import replace

import numpy as np

from adjustments.track_record.statistics.cases import (
    Cases,
    Figures,
    numbered,
    of_groups,
    ratio,
    sums,
)
from planning.arrays import Floats

# The share of actuals that a range is meant to hold, unless the portfolio says otherwise.
USUAL_CONFIDENCE = 0.8
_ROUNDING = 1e-9
_QUANTITIES = ("baseline", "forecast", "actual", "level", "low", "high")


def ranges_of(cases: Cases) -> Cases:
    """One case per judgment, cycle and period: a range given for a group speaks of its total."""
    ranged = cases.take(cases.high > cases.low)
    groups, count = numbered(ranged.judgment, ranged.origin, ranged.period)
    totals: Figures = {
        name: sums(groups, getattr(ranged, name) * ranged.worth) for name in _QUANTITIES
    }
    members = ranged.take(of_groups(groups, np.arange(len(ranged))))
    return replace(members, **totals, worth=np.ones(count))


def misses(ranges: Cases) -> Floats:
    """1 where the range was too high, -1 where it was too low, and 0 where it held."""
    margin = ranges.scale * _ROUNDING
    return 1.0 * (ranges.actual < ranges.low - margin) - (ranges.actual > ranges.high + margin)


def range_figures(ranges: Cases, asked: float) -> Figures:
    count, missed = len(ranges), misses(ranges)
    return {
        "count": count,
        "asked": asked,
        "held": ratio((missed == 0).sum(), count),
        "actual_below": ratio((missed > 0).sum(), count),
        "actual_above": ratio((missed < 0).sum(), count),
        "width": ratio(((ranges.high - ranges.low) / ranges.scale).sum(), count),
    }
