"""Sales to date and open orders, laid over the series and periods of a plan."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np

from planning.arrays import Floats, unpack
from planning.caching import cached
from planning.current.entries import Entries
from planning.current.models import CurrentFigures
from planning.current.pace import Pace, pace_of
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice

Kind = CurrentFigures.Kind


@dataclass(frozen=True, eq=False)
class Current:
    """By series and period, zero for none. Periods whose actuals are in hold nothing.

    The revenues are NaN where none was imported.
    """

    sold: Floats
    orders: Floats
    sold_revenue: Floats
    orders_revenue: Floats
    # The last day with sales, where they come by the day.
    sold_through: date | None
    orders_at: datetime | None
    pace: Pace | None

    @property
    def exists(self) -> bool:
        return bool(self.sold.any() or self.orders.any())

    def remaining(self, plan: Floats) -> Floats:
        return np.maximum(plan - self.sold - self.orders, 0)

    def sold_in(self, part: Slice) -> Floats:
        """For the slice's rows: in money, as invoiced, or else at the slice's prices."""
        return _valued(part, self.sold, self.sold_revenue)

    def orders_in(self, part: Slice) -> Floats:
        return _valued(part, self.orders, self.orders_revenue)


def current_of(portfolio: Portfolio, index: SeriesIndex, periods: range) -> Current:
    stored = tuple(portfolio.current_figures.values_list("kind", "stamp", "imported_at"))
    calendar = portfolio.selling_weekdays, portfolio.country, portfolio.province
    return _current(portfolio, index, periods, stored, (portfolio.history_stamp, calendar))


def has_current_figures(portfolio: Portfolio) -> bool:
    return portfolio.current_figures.exists()


def stored_entries(portfolio: Portfolio, kind: str) -> Entries:
    stored = portfolio.current_figures.filter(kind=kind).values_list("entries", flat=True).first()
    return Entries.none() if stored is None else Entries(**unpack(stored))


@cached
def _current(
    portfolio: Portfolio, index: SeriesIndex, periods: range, stored: Any, _stamps: Any
) -> Current:
    sales, orders = (stored_entries(portfolio, kind) for kind in (Kind.SALES, Kind.ORDERS))
    sold, sold_revenue = _laid_out(portfolio, sales, index, periods)
    ordered, orders_revenue = _laid_out(portfolio, orders, index, periods)
    pace = pace_of(portfolio, sales)
    return Current(
        sold,
        ordered,
        sold_revenue,
        orders_revenue,
        sold_through=pace.day if pace else None,
        orders_at=next((at for kind, _stamp, at in stored if kind == Kind.ORDERS), None),
        pace=pace if pace and pace.period in periods else None,
    )


def _laid_out(
    portfolio: Portfolio, entries: Entries, index: SeriesIndex, periods: range
) -> tuple[Floats, Floats]:
    shape = len(index), len(periods)
    if not len(entries):
        return np.broadcast_to(0.0, shape), np.broadcast_to(0.0, shape)
    own = entries.periods(portfolio.grain)
    is_open = (own >= max(periods.start, portfolio.periods_ahead.start)) & (own < periods.stop)
    counted = is_open & np.isin(entries.series_ids, index.series_ids)
    cells = index.rows_of(entries.series_ids[counted]), own[counted] - periods.start
    quantities, revenues = np.zeros((2, *shape))
    np.add.at(quantities, cells, entries.quantities[counted])
    np.add.at(revenues, cells, entries.revenues[counted])
    return quantities, revenues


def _valued(part: Slice, quantities: Floats, revenues: Floats) -> Floats:
    cells = part.cells(quantities)
    if not part.measure.is_money:
        return cells
    own = part.own(revenues)
    return np.where(np.isnan(own), cells, own)
