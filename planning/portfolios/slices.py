"""A part of a portfolio, added up in one measure: a unit, or money."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from django.utils.translation import gettext as _

from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.text import Refusal
from planning.web.numbers import format_money, format_number, format_short

MONEY = "money"


@dataclass(frozen=True)
class Measure:
    """What numbers are added in. `unit` is None for money."""

    unit: str | None
    currency: str = ""

    @property
    def is_money(self) -> bool:
        return self.unit is None

    @property
    def key(self) -> str:
        """Its name in an address, after `in=`."""
        return MONEY if self.is_money else f"unit:{self.unit}"

    @property
    def label(self) -> str:
        return self.currency or _("money") if self.is_money else self.unit or _("units")

    def format(self, value: float | None, *, short: bool = False, signed: bool = False) -> str:
        if self.is_money:
            return format_money(value, self.currency, short=short, signed=signed)
        return (format_short if short else format_number)(value, signed=signed)


@dataclass(frozen=True, eq=False)
class Prices:
    """The prices of an index's series, NaN where there is none.

    `usual` has one for each series: what it has lately sold for, or its list price. The others are
    by series and period: `baseline` with planned prices, and `planned` with factors' changes too.
    """

    currency: str
    usual: Floats
    baseline: Floats
    planned: Floats

    @classmethod
    def constant(cls, currency: str, usual: Floats, count: int) -> Self:
        same = np.broadcast_to(usual[:, None], (len(usual), count))
        return cls(currency, usual, same, same)

    def are_only(self, prices: Floats) -> bool:
        """Whether each series has this one price throughout."""
        constant = np.broadcast_to(prices[:, None], self.planned.shape)
        return np.array_equal(self.planned, constant, equal_nan=True)

    @cached_property
    def typical(self) -> Floats:
        """One for each series: its usual price, or else the highest that is planned."""
        return np.where(np.isnan(self.usual), np.fmax.reduce(self.planned, axis=1), self.usual)

    @cached_property
    def digest(self) -> bytes:
        planned = np.nan_to_num(self.planned, nan=-1).tobytes()
        return hashlib.sha256(self.currency.encode() + planned).digest()

    @cached_property
    def gaps(self) -> Ints:
        """For each series, the number of periods without a price."""
        return np.isnan(self.planned).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Slice:
    """A scope's series in one measure. Unlike units are never added.

    Its sums take arrays with a row for each series of the index, or for each of `rows`, and a
    column for each period of the prices. `asked` is the key of a measure; `within` narrows it to
    some rows of the index.
    """

    index: SeriesIndex
    scope: Scope
    prices: Prices | None = None
    asked: str | None = None
    within: Ints | None = None

    @classmethod
    def from_query(
        cls, query: Mapping[str, Any], index: SeriesIndex, prices: Prices | None
    ) -> Self:
        part = cls(index, Scope.from_query(query), prices, query.get("in"))
        if not len(part.all_rows):
            raise Refusal("This cycle has no series in that scope.")
        return part

    @cached_property
    def all_rows(self) -> Ints:
        if self.within is None:
            return self.index.rows(self.scope)
        return self.within[self.index.mask(self.scope)[self.within]]

    @cached_property
    def measures(self) -> list[Measure]:
        """Its units, and money if any series has a price. Those that count most come first."""
        rows = self.all_rows
        if (shared := self.index.unit(rows)) is not None:
            counts = {Measure(shared): len(rows)}
        else:
            units, sizes = np.unique(self.index.units[rows], return_counts=True)
            counts = dict(zip(map(Measure, units.tolist()), sizes.tolist(), strict=True))
        if (prices := self.prices) and (prices.gaps[rows] < prices.planned.shape[1]).any():
            counts[Measure(None, prices.currency)] = int((prices.gaps[rows] == 0).sum())
        return sorted(counts, key=lambda measure: -counts[measure])

    @cached_property
    def measure(self) -> Measure:
        return next((one for one in self.measures if one.key == self.asked), self.measures[0])

    @cached_property
    def rows(self) -> Ints:
        """The series that the measure counts."""
        if self.measure.is_money or sum(not one.is_money for one in self.measures) == 1:
            return self.all_rows
        return self.all_rows[self.index.units[self.all_rows] == self.measure.unit]

    @cached_property
    def series_ids(self) -> Ints:
        return self.index.series_ids[self.rows]

    @property
    def label(self) -> str:
        return self.index.label(self.scope)

    @cached_property
    def unpriced(self) -> int:
        """How many series a total in money lacks a price for, in some period or in all."""
        if not (self.prices and self.measure.is_money):
            return 0
        return int(np.count_nonzero(self.prices.gaps[self.rows]))

    @property
    def identity(self) -> tuple[Any, ...]:
        """Names its series and measure in a cache key, unless it is narrowed by `within`."""
        return self.index, self.scope, self.measure, self.prices if self.measure.is_money else None

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == len(self.all_rows) and not self.unpriced

    def in_measure(self, measure: Measure) -> Self:
        return replace(self, asked=measure.key)

    @cached_property
    def for_baseline(self) -> Self:
        """A baseline knows neither a factor's effect on volume nor its change of price."""
        prices = self.prices
        if not (prices and self.measure.is_money) or prices.baseline is prices.planned:
            return self
        return replace(self, prices=replace(prices, planned=prices.baseline), asked=MONEY)

    @cached_property
    def weights(self) -> Floats:
        """What one of each of `rows` counts for in each period: 1, or its price, or 0."""
        if not (self.prices and self.measure.is_money):
            count = self.prices.planned.shape[1] if self.prices else 1
            return np.broadcast_to(1.0, (len(self.rows), count))
        own = self.own(self.prices.planned)
        return np.where(np.isnan(own), 0, own) if self.unpriced else own

    def own(self, values: Floats) -> Floats:
        return values if len(values) == len(self.rows) else values[self.rows]

    def cells(self, values: Floats) -> Floats:
        """The quantities of `rows`, in the measure."""
        return self.own(values) * self.weights if self.measure.is_money else self.own(values)

    def by_period(self, values: Floats) -> Floats:
        return add_up(self.cells(values))

    def total(self, values: Floats, columns: slice = slice(None)) -> float:
        return float(self.by_period(values)[columns].sum())

    def by_series(self, values: Floats, columns: slice = slice(None)) -> Floats:
        """One total for each series of the index; zero for those that it does not count."""
        totals = np.zeros(len(self.index))
        totals[self.rows] = np.nansum(self.cells(values)[:, columns], axis=1)
        return totals

    def children(self, dimension: str) -> list[tuple[Scope, Ints]]:
        """The scopes one step down a tree in which it counts any series."""
        counted = np.zeros(len(self.index), dtype=bool)
        counted[self.rows] = True
        return [one for one in self.index.children(self.scope, dimension) if counted[one[1]].any()]


def add_up(cells: Floats) -> Floats:
    """By period. NaN only where no series has a number."""
    sums = np.ones(len(cells)) @ cells
    if not np.isnan(sums).any():
        return sums
    known = ~np.isnan(cells)
    return np.where(known.any(axis=0), cells.sum(axis=0, where=known), np.nan)


def relative(value: float | None, reference: float | None) -> float | None:
    return value / reference - 1 if value is not None and reference else None
