"""Targets and capacity limits, laid over an index's series and some periods."""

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
    stamps = portfolio.history_stamp, portfolio.first_fiscal_month
    return _budgets(portfolio, target_stamp(portfolio), stamps, in_money, index, periods)


def target_stamp(portfolio: Portfolio) -> UUID | None:
    return TargetBook.objects.filter(portfolio=portfolio).values_list("stamp", flat=True).first()


@cached
def _budgets(
    portfolio: Portfolio,
    stamp: UUID | None,
    _other_stamps: tuple[Any, ...],
    in_money: bool,
    index: SeriesIndex,
    periods: range,
) -> Budgets:
    """A scope's number for a longer span stands above its numbers for the parts of that span."""
    by_period = _lines(portfolio.pk, stamp, TargetType(in_money=in_money), index, periods)
    longer = []
    for by in reversed(portfolio.calendar.coarser if periods else ()):
        buckets = portfolio.calendar.buckets(periods, by)
        numbers = range(buckets[0].number, buckets[-1].number + 1)
        lines = _lines(portfolio.pk, stamp, TargetType(in_money=in_money, by=by), index, numbers)
        longer.append((lines, buckets))
    groups = {one.scope: one for lines, _ in (*longer, (by_period, ())) for one in lines.groups}

    def stacked(lines: Lines) -> Floats:
        """A row for each series, then for each of `groups`."""
        own = {one.scope: one.values for one in lines.groups}
        none = np.full(lines.by_series.shape[1], np.nan)
        return np.vstack([lines.by_series, *(own.get(scope, none) for scope in groups)])

    totals = np.zeros(len(index) + len(groups))
    is_open = np.ones((len(totals), len(periods)), dtype=bool)
    for lines, buckets in longer:
        for bucket, values in zip(buckets, stacked(lines).T, strict=True):
            columns = is_open[:, bucket.within(periods)]
            stands = ~np.isnan(values) & (columns.sum(axis=1) == len(bucket.periods))
            totals[stands] += values[stands]
            columns[stands] = False
    totals += stacked(by_period).sum(axis=1, where=is_open)
    of_series, of_groups = np.split(totals[:, None], [len(index)])
    if not np.isnan(totals).all():
        of_series[np.isnan(of_series[:, 0]) & _dormant(portfolio, index, periods)] = 0
    whole = [
        replace(one, values=total)
        for one, total in zip(groups.values(), of_groups, strict=True)
        if not np.isnan(total[0])
    ]
    return Budgets(Lines(of_series, sorted(whole, key=lambda one: -len(one.rows))), by_period)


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
    portfolio_id: int, stamp: UUID | None, type: TargetType, index: SeriesIndex, numbers: range
) -> Lines:
    stored = _stored(portfolio_id, stamp, type, index)
    laid = np.full((len(index) + len(stored.groups), len(numbers)), np.nan)
    inside = (numbers.start <= stored.numbers) & (stored.numbers < numbers.stop)
    laid[stored.rows[inside], stored.numbers[inside] - numbers.start] = stored.values[inside]
    groups = [
        GroupLine(scope, rows, values)
        for (scope, rows), values in zip(stored.groups, laid[len(index) :], strict=True)
        if not np.isnan(values).all()
    ]
    return Lines(laid[: len(index)], sorted(groups, key=lambda group: -len(group.rows)))


@dataclass(frozen=True, eq=False)
class _Stored:
    """An entry for each stored cell. The index's rows are followed by one for each of `groups`."""

    rows: Ints
    numbers: Ints
    values: Floats
    groups: list[tuple[Scope, Ints]]


@cached
def _stored(
    portfolio_id: int, _stamp: UUID | None, type: TargetType, index: SeriesIndex
) -> _Stored:
    """Read once, because a page asks about several spans."""
    targets = Target.objects.filter(portfolio=portfolio_id, **vars(type))
    places, packed = [], []
    groups: list[tuple[Scope, Ints]] = []
    for first, quantities, *ids in targets.values_list("first_period", "quantities", *LEVELS):
        row = index.row_of(scope := Scope(*ids))
        if row is None:
            rows = index.rows_quickly(scope)
            if len(rows) and (type.in_money or index.unit(rows) is not None):
                row = len(index) + len(groups)
                groups.append((scope, rows))
        if row is not None:
            places.append((row, first))
            packed.append(unpack_floats(quantities))
    sizes = np.array([len(one) for one in packed], dtype=np.int64)
    at, firsts = np.array(places, dtype=np.int64).reshape(-1, 2).T
    numbers = np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
    return _Stored(np.repeat(at, sizes), numbers, np.concatenate([np.empty(0), *packed]), groups)
