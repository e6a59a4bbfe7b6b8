"""A view's numbers: its rows by its columns, for the sheet itself and for each line."""

from functools import cached_property

import numpy as np
from scipy import sparse

from adjustments.cycles.baseline import rows_in
from adjustments.worksheet.address import EVERY_ROW, View
from adjustments.worksheet.columns import Column, columns_of, year_column
from adjustments.worksheet.edits import Preview
from adjustments.worksheet.lines import FORECASTS, chosen_lines, lagged_plans, last_plan
from adjustments.worksheet.references import orders, targets
from adjustments.worksheet.rows import Hierarchy, Row
from adjustments.worksheet.selection import Selection
from adjustments.worksheet.sheets.base import Layer, Sheet, overlap
from planning.arrays import Floats, Mask
from planning.caching import cached
from planning.portfolios.index import SeriesIndex

# What a browser lays out without a pause.
MOST_CELLS = 9_000
MOST_CELLS_IN_A_FILE = 100_000
_PAGE = 50


class Table:
    """Arrays have a row for each of `rows`, and a column for each of `columns`; NaN is blank.

    The last column is the fiscal year.
    """

    def __init__(
        self, sheet: Sheet, view: View, preview: Preview, most_cells: int = MOST_CELLS
    ) -> None:
        self.sheet, self.view, self.preview = sheet, view, preview
        self.selection = Selection(sheet, view, preview)
        self.in_money, self.lines = self.selection.in_money, chosen_lines(sheet, view)
        self.columns: list[Column] = [*columns_of(sheet, view), year_column(sheet, view)]
        self.span = range(min(one.periods.start for one in self.columns), sheet.periods.stop)
        is_detailed = EVERY_ROW in (view.detailed or ())
        most = max(most_cells // len(self.columns) // (1 + is_detailed * len(self.lines)), 20)
        page = min(_PAGE, most) if most_cells == MOST_CELLS else most
        chosen, sizes = self.selection.chosen, self._sizes()
        self.hierarchy = Hierarchy(sheet.index, view, chosen, sizes, most, page)
        self.rows: list[Row] = self.hierarchy.grow(self.selection.whole.all_rows).flattened()

    @cached_property
    def values(self) -> Floats:
        """Actuals through the last complete period, and then the sheet's numbers as previewed."""
        return self._own(self.preview.values)

    @cached_property
    def saved(self) -> Floats:
        saved = self.sheet.saved.values
        return self.values if saved is self.preview.values else self._own(saved)

    def is_detailed(self, row: Row) -> bool:
        asked = self.view.detailed
        return row.depth == 0 if asked is None else (EVERY_ROW in asked) != (row.key in asked)

    def line(self, name: str) -> Floats:
        sheet, in_money = self.sheet, self.in_money
        if name in FORECASTS:
            layer = Layer(sheet.periods, sheet.worth(sheet.forecast(name), in_money, name))
            return self._after_sales(self._add(layer), shows_sales=False)
        if name == "disagreement":
            layer = Layer(sheet.periods, sheet.worth(sheet.forecast(name), in_money))
            return self._by_column(self._add(layer))
        if name == "previous":
            return self._after_sales(self._add(last_plan(sheet, in_money)), shows_sales=False)
        if name == "last_year":
            return self.last_year
        if name == "actual":
            return self._by_column(self._sales[0])
        if name == "orders":
            return self._by_column(self._add(orders(sheet, in_money)), is_strict=False)
        if name == "lagged":
            sold = overlap(self.span, range(self.span.start, sheet.sold_through + 1))
            layers = lagged_plans(sheet, sold, in_money)
            return self._by_column(np.fmax.reduce([self._add(one) for one in (None, *layers)]))
        found = np.full((len(self.rows), len(self.columns)), np.nan)
        detailed = [at for at, row in enumerate(self.rows) if self.is_detailed(row)]
        rows = [self.rows[at] for at in detailed]
        found[detailed] = targets(sheet, rows, self.columns, name, in_money)
        return self._addable(found)

    @cached_property
    def last_year(self) -> Floats:
        return self._by_column(self._sales[1])

    @cached_property
    def reference(self) -> Layer | None:
        """What "most changed" is measured from, over the periods in question."""
        sheet = self.sheet
        periods = overlap(self.view.over or sheet.periods, sheet.periods)
        if self.view.sort != "change":
            return None
        if sheet.against and (layer := last_plan(sheet, self.in_money)):
            periods, values = overlap(periods, sheet.against.periods), layer.values
        elif "baseline" in sheet.lines:
            values = sheet.worth(sheet.forecast("baseline"), self.in_money, "baseline")
        else:
            return None
        return Layer(periods, values[:, sheet.columns(periods)]) if periods else None

    @cached_property
    def marks(self) -> dict[str, Floats]:
        """For each mark, the share of a cell's unsold series and periods that bear it."""
        sheet, shares = self.sheet, {}
        unsold = np.array(self.span) > sheet.sold_through
        cells = np.maximum(self._sizes_of_rows[:, None] * (unsold @ self._grouping), 1)
        for name, mask in self.preview.marks.items():
            if mask.any():
                counts = np.nan_to_num(self._add(Layer(sheet.periods, mask.astype(float))))
                shares[name] = (counts * unsold) @ self._grouping / cells
        if (commented := self._commented()).any():
            shares["commented"] = commented.astype(float)
        return shares

    @cached_property
    def units(self) -> list[str | None]:
        """None for a row of unlike units."""
        index = self.sheet.index
        if only := _only_unit(index):
            return [only[0]] * len(self.rows)
        return [index.unit(row.series) for row in self.rows]

    @cached_property
    def unpriced(self) -> list[int]:
        gaps = self.sheet.prices.gaps
        return [self.in_money * int(np.count_nonzero(gaps[row.series])) for row in self.rows]

    @cached_property
    def decimals(self) -> list[int]:
        """One number of places for each row, so that its digits line up."""
        largest = np.nan_to_num(np.abs(self.saved[:, :-1])).max(axis=1).tolist()
        places = []
        for row, size in zip(self.rows, largest, strict=True):
            needed = 0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 else 3
            own = int(self.sheet.index.decimals[row.series].max(initial=0))
            if self.in_money:
                own = 2 * (0 < size < 100)
            elif self.sheet.role != "plan" and 0 < size < 10:
                # Only a plan is rounded to its products' units.
                own = max(own, 1)
            places.append(min(needed, own))
        return places

    @property
    def is_cut(self) -> bool:
        return self.hierarchy.is_cut or any(row.unlisted for row in self.rows)

    def totals(self, values: Floats) -> Floats:
        """For each row, the sum of its series over all the periods of `values`."""
        leaves, above = self._adders
        return np.asarray(above @ (leaves @ (values @ np.ones(values.shape[1]))))

    def is_addable(self, at: int) -> bool:
        """Whether a row's numbers mean anything: unlike units are added only to detect a change."""
        if self.in_money:
            return self.unpriced[at] < len(self.rows[at].series) or bool(self.values[at, -1])
        return self.units[at] is not None

    def is_open(self, column: Column) -> bool:
        return bool(overlap(column.periods, self.sheet.open_periods))

    def _sizes(self) -> Floats | None:
        sheet, sort = self.sheet, self.view.sort
        if sort not in ("size", "change"):
            return None
        # The saved numbers, so that rows keep their places while someone types.
        saved = sheet.worth(sheet.saved.values, self.in_money)
        sizes = np.nansum(saved, axis=1) if sheet.is_blind else saved @ np.ones(saved.shape[1])
        if (reference := self.reference) is None:
            return np.asarray(sizes)
        moved = saved[:, sheet.columns(reference.periods)] - reference.values
        return np.asarray(moved @ np.ones(moved.shape[1]) + sizes * 1e-9)

    def _own(self, values: Floats) -> Floats:
        layer = Layer(self.sheet.periods, self.sheet.worth(values, self.in_money))
        return self._after_sales(self._add(layer), shows_sales=True)

    def _after_sales(self, by_period: Floats, *, shows_sales: bool) -> Floats:
        """A column that is partly sold holds its sales too, so that every line compares."""
        sold = np.array(self.span) <= self.sheet.sold_through
        sales = self._sales[0]
        found = self._by_column(np.where(sold, np.nan_to_num(sales), by_period))
        is_past = (~sold) @ self._grouping == 0
        has_sales = ~np.isnan(sales) @ self._grouping > 0
        return np.where(is_past & ~(has_sales & shows_sales), np.nan, found)

    @cached_property
    def _sales(self) -> tuple[Floats, Floats]:
        """By period: this year's, and the year before's."""
        sheet, span = self.sheet, self.span
        year = span.start - sheet.portfolio.grain.year_before(span.start)
        periods = range(span.start - year, min((sheet.portfolio.last_period or 0) + 1, span.stop))
        sums = np.full((len(self.rows), year + len(span)), np.nan)
        if periods:
            sums[:, : len(periods)] = self._sum(sheet.sales(periods, self.in_money))
        # Before its first sale a row sold nothing, if anything is known of its periods at all.
        is_known = ~np.isnan(sums).all(axis=0)
        return sums[:, year:], np.where(is_known, np.nan_to_num(sums), np.nan)[:, : len(span)]

    def _add(self, layer: Layer | None) -> Floats:
        """By row, and by period of `span`."""
        placed = np.full((len(self.rows), len(self.span)), np.nan)
        if layer and (shared := overlap(layer.periods, self.span)):
            source, target = (
                slice(shared.start - one.start, shared.stop - one.start)
                for one in (layer.periods, self.span)
            )
            placed[:, target] = self._sum(layer)[:, source]
        return placed

    def _sum(self, layer: Layer) -> Floats:
        leaves, above = self._adders
        sums = above @ (leaves @ layer.values)
        if layer.known is not None:
            sums[above @ (leaves @ layer.known) == 0] = np.nan
        return np.asarray(sums)

    def _by_column(self, by_period: Floats, *, is_strict: bool = True) -> Floats:
        """Strictly, a column is blank if any of its periods is."""
        unknown = np.isnan(by_period)
        sums = np.where(unknown, 0, by_period) @ self._grouping
        is_blank = unknown @ self._grouping > 0 if is_strict else ~unknown @ self._grouping == 0
        return self._addable(np.where(is_blank, np.nan, sums))

    def _addable(self, values: Floats) -> Floats:
        return np.where(self._sizes_of_rows[:, None] > 0, values, np.nan)

    @cached_property
    def _sizes_of_rows(self) -> Floats:
        return np.array([len(row.series) for row in self.rows], dtype=float)

    @cached_property
    def _grouping(self) -> Floats:
        """Periods of `span` by columns: 1 where the column holds the period."""
        periods = np.array(self.span)[:, None]
        starts, stops = np.array([(one.periods.start, one.periods.stop) for one in self.columns]).T
        return np.asarray((periods >= starts) & (periods < stops), dtype=float)

    @cached_property
    def _adders(self) -> tuple[sparse.csc_array, sparse.csr_array]:
        """Each series is read once, into the deepest row that holds it, and rows then add up."""
        count, deepest = len(self.rows), np.full(len(self.sheet.index), -1)
        pairs: list[tuple[int, int]] = []
        above: list[int] = []
        for at, row in enumerate(self.rows):
            deepest[row.series] = at
            above[row.depth :] = [at]
            pairs += [(parent, at) for parent in above]
        counted = deepest >= 0
        starts = np.concatenate([[0], counted.cumsum()])
        leaves = (np.ones(starts[-1]), deepest[counted], starts)
        return (
            sparse.csc_array(leaves, shape=(count, len(deepest))),
            sparse.csr_array((np.ones(len(pairs)), np.array(pairs).T), shape=(count, count)),
        )

    def _commented(self) -> Mask:
        found = np.zeros((len(self.rows), len(self.columns)), dtype=bool)
        for comment in self.sheet.comments:
            periods = comment.periods or self.sheet.periods[:1]
            series = rows_in(self.sheet.index, comment.scope)
            rows = [
                len(row.all_series) == len(series) and np.array_equal(row.all_series, series)
                for row in self.rows
            ]
            found[np.ix_(rows, [bool(overlap(one.periods, periods)) for one in self.columns])] = 1
        return found


@cached
def _only_unit(index: SeriesIndex) -> list[str]:
    units = np.unique(index.units).tolist()
    return units if len(units) == 1 else []
