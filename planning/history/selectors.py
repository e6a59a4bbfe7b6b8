"""Reads sales history as a matrix: one row per series, one column per period."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

import numpy as np
from django.db.models import Q

from planning.arrays import Floats, Ints, unpack_floats
from planning.caching import cached
from planning.history.models import Actuals, Correction
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale, predecessors_of, selling_spans
from planning.portfolios.models import Portfolio

# Past this many ids, reading their whole range is faster than naming each.
MOST_IDS_IN_A_QUERY = 900


@dataclass(frozen=True, eq=False)
class History:
    """NaN stands before a series' first period, where sales are unknown, and where left out."""

    series_ids: Ints
    first_period: int
    values: Floats

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.values.shape[1])

    def window(self, first_period: int, count: int) -> Floats:
        """These periods' columns, NaN where they lie outside the history."""
        window = np.full((len(self.values), count), np.nan)
        start = max(first_period, self.first_period)
        stop = min(first_period + count, self.periods.stop)
        if start < stop:
            source = self.values[:, start - self.first_period : stop - self.first_period]
            window[:, start - first_period : stop - first_period] = source
        return window


def load_history(
    portfolio: Portfolio, series_ids: Ints | None = None, *, cleaned: bool = False
) -> History:
    """Actuals through the last complete period; `cleaned` gives what the engine should see.

    Cleaned history has corrections in place, starts at a product's launch, and includes the sales
    of the products that it succeeded, so it may start earlier than the actuals.
    """
    ids = index_of(portfolio).series_ids if series_ids is None else np.asarray(series_ids)
    return _cleaned(portfolio, ids) if cleaned else _actuals(portfolio, ids)


def load_revenue(portfolio: Portfolio, series_ids: Ints | None = None) -> History:
    """The revenue that was imported with the actuals; NaN where none was."""
    ids = index_of(portfolio).series_ids if series_ids is None else np.asarray(series_ids)
    return _actuals(portfolio, ids, "revenues", np.nan)


def cached_history(portfolio: Portfolio, series_ids: Ints, *, revenue: bool = False) -> History:
    """Actuals for a page, which must not alter them. `series_ids` are in ascending order.

    Many series are cut from the whole portfolio's history, which each process reads once.
    """
    load = load_revenue if revenue else load_history
    if len(series_ids) <= MOST_IDS_IN_A_QUERY:
        return load(portfolio, series_ids)
    whole = _whole(load, portfolio, portfolio.history_stamp, portfolio.index_stamp)
    if len(series_ids) == len(whole.series_ids):
        return whole
    rows = np.searchsorted(whole.series_ids, series_ids)
    return History(series_ids, whole.first_period, whole.values[rows])


@cached
def _whole(load: Callable[[Portfolio], History], portfolio: Portfolio, *_stamps: UUID) -> History:
    return load(portfolio)


def _actuals(
    portfolio: Portfolio, ids: Ints, column: str = "quantities", rest: float = 0
) -> History:
    """`rest` stands in the periods after the last that a series has stored."""
    if portfolio.last_period is None or not len(ids):
        return History(ids, (portfolio.last_period or 0) + 1, np.empty((len(ids), 0)))
    row_of = {series_id: row for row, series_id in enumerate(ids.tolist())}
    actuals = Actuals.objects.filter(_among(portfolio, ids)).exclude(**{column: None})
    listed = actuals.values_list("pk", "first_period", column)
    # A scattered sample spans the whole portfolio, which need not be held to pick it out.
    found = listed if len(ids) <= MOST_IDS_IN_A_QUERY else listed.iterator(20_000)
    stored = [
        (row_of[series_id], first, unpack_floats(quantities))
        for series_id, first, quantities in found
        if series_id in row_of and first <= portfolio.last_period
    ]
    first_period = min((first for _, first, _ in stored), default=portfolio.last_period + 1)
    values = np.full((len(ids), portfolio.last_period + 1 - first_period), np.nan)
    for row, first, quantities in stored:
        since_first = values[row, first - first_period :]
        since_first[: len(quantities)] = quantities[: len(since_first)]
        since_first[len(quantities) :] = rest
    return History(ids, first_period, values)


def _cleaned(portfolio: Portfolio, ids: Ints) -> History:
    history = _corrected(portfolio, ids)
    heir_rows, predecessor_ids = predecessors_of(index_of(portfolio), ids)
    if not len(heir_rows):
        return history
    predecessor_ids, sources = np.unique(predecessor_ids, return_inverse=True)
    bequests = _corrected(portfolio, predecessor_ids)
    first_period = min(history.first_period, bequests.first_period)
    count = history.periods.stop - first_period
    values, inherited = history.window(first_period, count), bequests.window(first_period, count)
    # Selling nothing after being discontinued says nothing about the successor's demand.
    inherited[(inherited == 0) & ~on_sale(portfolio, predecessor_ids, first_period, count)] = np.nan
    for row, bequest in zip(heir_rows, inherited[sources], strict=True):
        own = values[row]
        values[row] = np.where(np.isnan(own), bequest, own + np.nan_to_num(bequest))
    return History(ids, first_period, values)


def _corrected(portfolio: Portfolio, ids: Ints) -> History:
    history = _actuals(portfolio, ids)
    if not history.values.size:
        return history
    row_of = {series_id: row for row, series_id in enumerate(ids.tolist())}
    corrections = Correction.objects.filter(_among(portfolio, ids))
    for series_id, period, quantity in corrections.values_list("series", "period", "quantity"):
        if series_id in row_of and period in history.periods:
            corrected = np.nan if quantity is None else quantity
            history.values[row_of[series_id], period - history.first_period] = corrected
    launches, _ = selling_spans(portfolio, ids)
    history.values[np.array(history.periods) < launches[:, None]] = np.nan
    return history


def _among(portfolio: Portfolio, ids: Ints) -> Q:
    if len(ids) <= MOST_IDS_IN_A_QUERY:
        return Q(series__in=ids.tolist())
    return Q(series__portfolio=portfolio, series__gte=int(ids.min()), series__lte=int(ids.max()))
