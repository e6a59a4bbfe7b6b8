"""Targets and capacity limits, laid over an index's series and some periods."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np

from adjustments.targets.models import Target, TargetBook, TargetType
from planning.arrays import Floats, Ints, unpack_floats
from planning.caching import cached
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice

CAPACITY = TargetType(Target.Kind.CAPACITY.value)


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
    """One type's numbers, NaN for none: those of single series, and of groups, widest first."""

    by_series: Floats
    groups: list[GroupLine]

    @cached_property
    def exists(self) -> bool:
        return bool(self.groups) or not np.isnan(self.by_series).all()

    def own(self, rows: Ints) -> Floats:
        """What was set for exactly these series; the lowest, if they go by several names."""
        found = [group.values for group in self.groups if np.array_equal(group.rows, rows)]
        found += [self.by_series[rows[0]]] if len(rows) == 1 else []
        return np.fmin.reduce([np.full(self.by_series.shape[1], np.nan), *found])

    def covering(self, rows: Ints) -> Floats:
        """The number for these series together: their own, or that of parts which make them up."""
        if not self.exists:
            return np.full(self.by_series.shape[1], np.nan)
        own = self.by_series[rows]
        inside = np.zeros(len(self.by_series), dtype=bool)
        inside[rows] = True
        total, covered = np.zeros(own.shape[1]), np.zeros(own.shape, dtype=bool)
        for group in self.groups:
            if len(group.rows) <= len(rows) and inside[group.rows[0]] and inside[group.rows].all():
                at = np.searchsorted(rows, group.rows)
                usable = ~np.isnan(group.values) & ~covered[at].any(axis=0)
                total += np.where(usable, group.values, 0)
                covered[at] |= usable
        # A part without a number leaves NaN: half of a target is no target.
        return total + np.where(covered, 0, own).sum(axis=0)

    def priced(self, prices: Floats, mix: Floats) -> "Lines":
        """Quantities in money. A group's price is the mean at this mix of its series."""
        groups = []
        for group in self.groups:
            shares = mix[group.rows] + ~mix[group.rows].any(axis=0)
            mean = np.average(prices[group.rows], axis=0, weights=shares)
            groups.append(replace(group, values=group.values * mean))
        return Lines(self.by_series * prices, groups)


def lines_of(portfolio: Portfolio, index: SeriesIndex, periods: range) -> tuple[Lines, Lines]:
    """The targets in units for each period, and the capacity limits."""
    stamp = target_stamp(portfolio)
    return _lines(portfolio.pk, stamp, TargetType(), index, periods), _lines(
        portfolio.pk, stamp, CAPACITY, index, periods
    )


def lines_of_type(
    portfolio: Portfolio, type: TargetType, index: SeriesIndex, numbers: range
) -> Lines:
    return _lines(portfolio.pk, target_stamp(portfolio), type, index, numbers)


def target_line(
    portfolio: Portfolio,
    part: Slice,
    periods: range,
    kind: str = Target.Kind.TARGET.value,
    mix: Floats | None = None,
) -> Floats:
    """By period, NaN for none. Given a forecast as `mix`, quantities count in money too."""
    in_money = part.measure.is_money
    line = lines_of_type(portfolio, TargetType(kind, in_money), part.index, periods).covering(
        part.rows
    )
    if in_money and part.prices and mix is not None:
        quantities = lines_of_type(portfolio, TargetType(kind), part.index, periods)
        if quantities.exists:
            priced = quantities.priced(part.prices.planned, mix).covering(part.rows)
            return np.where(np.isnan(line), priced, line)
    return line


def budget_of(portfolio: Portfolio, part: Slice, periods: range) -> float | None:
    """The slice's target for exactly these periods, from whichever spans and parts make it up."""
    return budgets_over(portfolio, part.index, part.measure.is_money, periods).of(part.rows)


@dataclass(frozen=True, eq=False)
class Budgets:
    """`totals` has one column, for the whole span."""

    totals: Lines
    by_period: Lines

    def of(self, rows: Ints) -> float | None:
        total = self.totals.covering(rows)[0]
        if np.isnan(total):
            total = self.by_period.covering(rows).sum()
        return float(total) if total > 0 else None


def budgets_over(
    portfolio: Portfolio, index: SeriesIndex, in_money: bool, periods: range
) -> Budgets:
    """For callers that ask about many sets of rows."""
    stamps = target_stamp(portfolio), portfolio.history_stamp, portfolio.first_fiscal_month
    return _budgets(portfolio, stamps, in_money, index, periods)


def target_stamp(portfolio: Portfolio) -> UUID | None:
    return TargetBook.objects.filter(portfolio=portfolio).values_list("stamp", flat=True).first()


@cached
def _budgets(
    portfolio: Portfolio,
    stamps: tuple[Any, ...],
    in_money: bool,
    index: SeriesIndex,
    periods: range,
) -> Budgets:
    """A scope's number for a longer span stands above its numbers for the parts of that span."""
    totals: dict[Scope, float] = defaultdict(float)
    open_columns: dict[Scope, Any] = defaultdict(lambda: np.ones(len(periods), dtype=bool))
    for by in reversed(portfolio.calendar.coarser if periods else ()):
        buckets = portfolio.calendar.buckets(periods, by)
        numbers = range(buckets[0].number, buckets[-1].number + 1)
        for scope, values in _stored(portfolio.pk, TargetType(in_money=in_money, by=by), numbers):
            for bucket, value in zip(buckets, values.tolist(), strict=True):
                columns = open_columns[scope][bucket.within(periods)]
                if columns.sum() == len(bucket.periods) and not np.isnan(value):
                    totals[scope] += value
                    columns[:] = False
    by_period = list(_stored(portfolio.pk, TargetType(in_money=in_money), periods))
    for scope, values in by_period:
        totals[scope] += values[open_columns.pop(scope, slice(None))].sum()
    whole = [
        (scope, np.array([total]))
        for scope, total in totals.items()
        if not np.isnan(total) and not (scope in open_columns and open_columns[scope].any())
    ]
    lines = _laid_out(whole, index, 1, in_money)
    if whole:
        lines.by_series[np.isnan(lines.by_series[:, 0]) & _dormant(portfolio, index, periods)] = 0
    return Budgets(lines, _laid_out(by_period, index, len(periods), in_money))


def _dormant(portfolio: Portfolio, index: SeriesIndex, periods: range) -> Any:
    """Series that sold nothing in the year before a fiscal year need no place in its budget."""
    stop = min(
        portfolio.calendar.year_of(periods.start).periods.start, portfolio.periods_ahead.start
    )
    start = portfolio.grain.year_before(stop)
    sold = (cached_history(portfolio, index.series_ids).window(start, stop - start) > 0).any(axis=1)
    return ~sold & sold.any()


@cached
def _lines(
    portfolio_id: int, _stamp: UUID | None, type: TargetType, index: SeriesIndex, numbers: range
) -> Lines:
    return _laid_out(_stored(portfolio_id, type, numbers), index, len(numbers), type.in_money)


def _stored(portfolio_id: int, type: TargetType, numbers: range) -> Iterator[tuple[Scope, Floats]]:
    stored = Target.objects.filter(portfolio=portfolio_id, first_period__lt=numbers.stop)
    listed = stored.filter(**vars(type)).values_list("first_period", "quantities", *LEVELS)
    for first, quantities, *ids in listed:
        window = np.full(len(numbers), np.nan)
        inside = unpack_floats(quantities)[max(numbers.start - first, 0) : numbers.stop - first]
        start = max(first - numbers.start, 0)
        window[start : start + len(inside)] = inside
        if len(inside):
            yield Scope(*ids), window


def _laid_out(
    found: Iterable[tuple[Scope, Floats]], index: SeriesIndex, count: int, in_money: bool
) -> Lines:
    by_series, groups = np.full((len(index), count), np.nan), []
    for scope, values in found:
        if index.is_series(scope):
            if (row := index.row_of(scope)) is not None:
                by_series[row] = values
        elif len(rows := index.rows(scope)) and (in_money or index.unit(rows) is not None):
            groups.append(GroupLine(scope, rows, values))
    return Lines(by_series, sorted(groups, key=lambda group: -len(group.rows)))
