"""Targets, capacity, budgets and orders for the rows of a view."""

import numpy as np

from adjustments.targets.models import Target, TargetType
from adjustments.targets.selectors import Budgets, Lines, budgets_over, lines_of_type
from adjustments.worksheet.columns import Column
from adjustments.worksheet.rows import Row
from adjustments.worksheet.sheets.base import Layer, Sheet
from planning.arrays import Floats
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.current.selectors import Current, current_of, has_current_figures
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import MONEY, Prices, Slice


def targets(
    sheet: Sheet, rows: list[Row], columns: list[Column], kind: str, in_money: bool
) -> Floats:
    """Rows by columns. In money, a quantity stands in at the planned prices where it must."""
    span = range(min(one.periods.start for one in columns), sheet.periods.stop)
    lines = lines_of_type(sheet.portfolio, TargetType(kind, in_money), sheet.index, span)
    by_period = _covering(lines, rows)
    if in_money:
        quantities = lines_of_type(sheet.portfolio, TargetType(kind), sheet.index, sheet.periods)
        if quantities.exists:
            priced = quantities.priced(sheet.prices.planned, np.nan_to_num(sheet.saved.values))
            ahead = by_period[:, max(sheet.periods.start - span.start, 0) :]
            np.copyto(ahead, _covering(priced, rows)[:, -ahead.shape[1] :], where=np.isnan(ahead))
    found = np.empty((len(rows), len(columns)))
    for at, periods in enumerate(one.periods for one in columns):
        found[:, at] = by_period[:, periods.start - span.start : periods.stop - span.start].sum(1)
        if kind == Target.Kind.TARGET and len(periods) > 1:
            whole = budgets(sheet, rows, periods, in_money)
            found[:, at] = np.where(np.isnan(whole), found[:, at], whole)
    return found


def budgets(sheet: Sheet, rows: list[Row], periods: range, in_money: bool) -> Floats:
    """Each row's target for exactly these periods; NaN for none."""
    book = budgets_over(sheet.portfolio, sheet.index, in_money, periods)
    if not (book.totals.exists or book.by_period.exists):
        return np.full(len(rows), np.nan)
    known, found = _known_budgets(book), []
    for row in rows:
        is_whole = len(row.series) == len(row.all_series) and sheet.is_all_visible
        if not is_whole:
            found.append(book.of(row.series) if len(row.series) else None)
            continue
        if row.scope not in known:
            known[row.scope] = book.of(row.series)
        found.append(known[row.scope])
    return np.array(found, dtype=float)


def orders(sheet: Sheet, in_money: bool) -> Layer | None:
    """Sales to date plus open orders."""
    if not has_current_figures(sheet.portfolio):
        return None
    current = current_of(sheet.portfolio, sheet.index, sheet.periods)
    return _orders(current, sheet.index, sheet.periods, sheet.prices if in_money else None)


def _covering(lines: Lines, rows: list[Row]) -> Floats:
    found = np.full((len(rows), lines.by_series.shape[1]), np.nan)
    for at, row in enumerate(rows):
        if len(row.series):
            found[at] = lines.covering(row.series)
    return found


@cached
def _known_budgets(_book: Budgets) -> dict[Scope, float | None]:
    """Filled in as rows are shown, since finding a row's budget walks every group that has one."""
    return {}


@cached
def _orders(current: Current, index: SeriesIndex, periods: range, prices: Prices | None) -> Layer:
    values = current.sold + current.orders
    known = np.broadcast_to(values.any(axis=0), values.shape)
    if prices:
        part = Slice(index, Scope(), prices, MONEY)
        values = current.sold_in(part) + current.orders_in(part)
    return Layer(periods, values, known)
