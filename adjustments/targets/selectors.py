"""Targets and capacity limits, laid over a cycle's series and periods."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from adjustments.targets.models import Target, TargetBook
from planning.arrays import Floats, Ints, unpack_floats
from planning.caching import cached
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio


@dataclass(frozen=True, eq=False)
class GroupLine:
    scope: Scope
    rows: Ints
    values: Floats

    def price(self, forecast: Floats, prices: Floats | None) -> float:
        """The mean price at the forecast's mix; 1, to stay in units, unless all are known."""
        if prices is None or np.isnan(prices[self.rows]).any():
            return 1
        volumes = forecast[self.rows].sum(axis=1)
        return float(np.average(prices[self.rows], weights=volumes if volumes.any() else None))


@dataclass(frozen=True, eq=False)
class Lines:
    """One kind's numbers, NaN for none: those of single series, and of groups, widest first."""

    by_series: Floats
    groups: list[GroupLine]

    def own(self, rows: Ints) -> Floats:
        """What was set for exactly these series; the lowest, if they go by several names."""
        found = [group.values for group in self.groups if np.array_equal(group.rows, rows)]
        found += [self.by_series[rows[0]]] if len(rows) == 1 else []
        return np.fmin.reduce([np.full(self.by_series.shape[1], np.nan), *found])

    def covering(self, rows: Ints, forecast: Floats, prices: Floats | None = None) -> Floats:
        """The number for these series together: their own, or that of parts which make them up."""
        own = self.by_series[rows] * (1 if prices is None else prices[rows, None])
        inside = np.zeros(len(self.by_series), dtype=bool)
        inside[rows] = True
        total, covered = np.zeros(own.shape[1]), np.zeros(own.shape, dtype=bool)
        for group in self.groups:
            if len(group.rows) <= len(rows) and inside[group.rows].all():
                at = np.searchsorted(rows, group.rows)
                usable = ~np.isnan(group.values) & ~covered[at].any(axis=0)
                total += np.where(usable, group.values, 0) * group.price(forecast, prices)
                covered[at] |= usable
        # A part without a number leaves NaN: half of a target is no target.
        return total + np.where(covered, 0, own).sum(axis=0)


def lines_of(portfolio: Portfolio, index: SeriesIndex, periods: range) -> tuple[Lines, Lines]:
    """The targets, and the capacity limits."""
    stamp = TargetBook.objects.filter(portfolio=portfolio).values_list("stamp", flat=True).first()
    return _lines(portfolio.pk, stamp, index, periods)


@cached
def _lines(
    portfolio_id: int, _stamp: UUID | None, index: SeriesIndex, periods: range
) -> tuple[Lines, Lines]:
    found = {
        kind: Lines(np.full((len(index), len(periods)), np.nan), []) for kind in Target.Kind.values
    }
    stored = Target.objects.filter(portfolio_id=portfolio_id, first_period__lt=periods.stop)
    for kind, first, quantities, *ids in stored.values_list(
        "kind", "first_period", "quantities", *LEVELS
    ):
        scope, values = Scope(*ids), _window(unpack_floats(quantities), first, periods)
        if index.is_series(scope):
            if (row := index.row_of(scope)) is not None:
                found[kind].by_series[row] = values
        elif len(rows := index.rows(scope)) and index.unit(rows) is not None:
            found[kind].groups.append(GroupLine(scope, rows, values))
    for lines in found.values():
        lines.groups.sort(key=lambda group: -len(group.rows))
    return found[Target.Kind.TARGET], found[Target.Kind.CAPACITY]


def _window(quantities: Floats, first: int, periods: range) -> Floats:
    window = np.full(len(periods), np.nan)
    inside = quantities[max(periods.start - first, 0) : periods.stop - first]
    start = max(first - periods.start, 0)
    window[start : start + len(inside)] = inside
    return window
