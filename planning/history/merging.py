"""Lays incoming sales over stored history, a block of series at a time to bound memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.db.models import Min

from planning.arrays import Floats, Ints, Mask, pack_floats
from planning.catalogue.bulk import in_batches
from planning.history.models import Actuals
from planning.history.selectors import load_history, load_revenue
from planning.portfolios.models import Portfolio

_CELLS_IN_A_BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Cells:
    """Incoming quantities, NaN where the source says "no data". `span` is what it covers."""

    series_ids: Ints
    periods: Ints
    quantities: Floats
    span: range
    # NaN where the source gives none.
    revenues: Floats | None = None


@dataclass(frozen=True, eq=False)
class Block:
    """`before` is history as it would read if the periods moved on and nothing were written."""

    series_ids: Ints
    first_period: int
    stored_width: int
    before: Floats
    after: Floats
    given: Mask
    revenue_before: Floats
    revenue_after: Floats

    @cached_property
    def changed(self) -> Mask:
        return _differ(self.before, self.after) | _differ(self.revenue_before, self.revenue_after)

    @cached_property
    def replaced(self) -> Mask:
        """The changes to quantities that were already part of history."""
        return (_differ(self.before, self.after) & ~np.isnan(self.before))[:, : self.stored_width]

    @cached_property
    def revenue_replaced(self) -> Mask:
        return _differ(self.revenue_before, self.revenue_after) & ~np.isnan(self.revenue_before)


def stored_span(portfolio: Portfolio) -> range:
    if portfolio.last_period is None:
        return range(0)
    first = Actuals.objects.filter(series__portfolio=portfolio).aggregate(at=Min("first_period"))
    return range(0) if first["at"] is None else range(first["at"], portfolio.last_period + 1)


def merged(
    portfolio: Portfolio, series_ids: Ints, cells: Cells, *, zero_the_rest: bool = False
) -> Iterator[Block]:
    """The sorted `series_ids` before and after; an unsaved one has no history."""
    stored = stored_span(portfolio)
    spans = [span for span in (stored, cells.span) if span]
    periods = np.arange(min(span.start for span in spans), max(span.stop for span in spans))
    incoming = np.isin(periods, cells.span)
    covered = incoming | np.isin(periods, stored)
    first_period, stored_width = int(periods[0]), int(stored.stop - periods[0]) if stored else 0
    order = np.argsort(cells.series_ids, kind="stable")
    sorted_ids = cells.series_ids[order]
    for ids in blocks_of(series_ids, len(periods)):
        own = order[np.searchsorted(sorted_ids, ids[0]) : np.searchsorted(sorted_ids, ids[-1] + 1)]
        given = np.zeros((len(ids), len(periods)), dtype=bool)
        offered = np.full(given.shape, np.nan)
        at = np.searchsorted(ids, cells.series_ids[own]), cells.periods[own] - first_period
        given[at], offered[at] = True, cells.quantities[own]
        before = load_history(portfolio, ids).window(first_period, len(periods))
        after = np.where(np.isnan(offered), before, offered)
        if zero_the_rest:
            after[~given & incoming & ~np.isnan(before)] = 0
        began = _begun(before)
        known_unknown = began & np.isnan(before)
        known_unknown[:, stored_width:] = False
        # Once a series has begun, a covered period without a row is a period without sales.
        after[np.isnan(after) & _begun(after) & covered & ~given & ~known_unknown] = 0
        before[began[:, -1], stored_width:] = 0
        earned = load_revenue(portfolio, ids).window(first_period, len(periods))
        # Revenue that belonged to another quantity would give a false price.
        revenue = np.where(_differ(before, after), np.nan, earned)
        if cells.revenues is not None:
            stated = ~np.isnan(cells.revenues[own] + cells.quantities[own])
            revenue[at[0][stated], at[1][stated]] = cells.revenues[own][stated]
        yield Block(ids, first_period, stored_width, before, after, given, earned, revenue)


def blocks_of(series_ids: Ints, width: int) -> Iterator[Ints]:
    size = max(1, _CELLS_IN_A_BLOCK // max(width, 1))
    return (series_ids[start : start + size] for start in range(0, len(series_ids), size))


def store(series_ids: Ints, first_period: int, values: Floats, revenues: Floats) -> None:
    """Replace these series' actuals. A row with nothing known is stored as no history."""
    known = ~np.isnan(values)
    has_history = known.any(axis=1)
    has_revenue = np.asarray(~np.isnan(revenues).all(axis=1))
    Actuals.objects.bulk_create(
        (
            Actuals(
                series_id=int(series_ids[row]),
                first_period=first_period + (at := int(known[row].argmax())),
                quantities=pack_floats(values[row, at:]),
                revenues=pack_floats(revenues[row, at:]) if has_revenue[row] else None,
            )
            for row in np.flatnonzero(has_history).tolist()
        ),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["series"],
        update_fields=["first_period", "quantities", "revenues"],
    )
    for ids in in_batches(series_ids[~has_history].tolist()):
        Actuals.objects.filter(pk__in=ids).delete()


def _differ(one: Floats, other: Floats) -> Mask:
    return (one != other) & ~(np.isnan(one) & np.isnan(other))


def _begun(values: Floats) -> Mask:
    return np.logical_or.accumulate(~np.isnan(values), axis=1)
