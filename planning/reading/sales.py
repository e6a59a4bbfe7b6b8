"""Turns a sales file of any layout into a flat list of figures."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planning.periods import Grain
from planning.reading import totals
from planning.reading.calendars import NO_DAY
from planning.reading.cells import Column, Floats, Integers, Labels, Mask, joined
from planning.reading.matching import Matching
from planning.reading.options import DIMENSIONS, SHEET, Layout
from planning.reading.quantities import Content, Numbers
from planning.reading.revenue import read_currency, read_revenue
from planning.reading.rows import Rows, same_name
from planning.reading.sales_columns import KEY_ACROSS
from planning.reading.timing import Timing
from planning.text import Message, Refusal

EVERYTHING = "all"
_MOST_FOOTNOTES = 1000


@dataclass(frozen=True)
class Figures:
    """One entry for each cell with a quantity, which is NaN where the cell says "no data"."""

    keys: dict[str, Labels]  # For each dimension.
    day: Integers
    quantity: Floats
    revenue: Floats | None
    currency: str
    drivers: dict[str, Floats]  # For each row of the grid.
    row: Integers  # Its place in the grid.
    headers: Integers  # The places in the grid where the header is repeated.
    written_grain: Grain
    timed: bool

    def take(self, kept: Mask) -> Figures:
        return replace(
            self,
            keys={dimension: key.take(kept) for dimension, key in self.keys.items()},
            revenue=None if self.revenue is None else self.revenue[kept],
            day=self.day[kept],
            quantity=self.quantity[kept],
            row=self.row[kept],
        )


def read_figures(rows: Rows, matching: Matching) -> Figures:
    found = matching.found
    dimensions = [one for one in DIMENSIONS if one != "customer" or found.get(one)]
    key_columns = [name for dimension in dimensions for name in found[dimension]]
    wide = matching.layout is Layout.PERIODS_ACROSS
    headers = rows.skip_repeated_headers()
    names = _quantity_columns(rows, matching, key_columns)
    numbers = {name: Numbers.of(rows.grid[name]) for name in names}
    contents = np.column_stack([column.contents() for column in numbers.values()])
    timing = Timing(rows, found["period"], names if wide else ())
    unnamed = _unnamed(rows, key_columns)
    skip_remarks_and_totals(rows, contents, timing.undated(), unnamed, wide=wide)
    money = [*found.get("revenue", ()), *found.get("price", ())][:1]
    beside = {n: Numbers.of(rows.grid[n], n not in money) for n in [*money, *found["drivers"]]}
    read = dict(zip(beside | numbers, rows.values(beside | numbers), strict=True))
    values = np.column_stack([read[name] for name in names])
    _skip_bare_total(rows, values, (unnamed & wide) | timing.undated())
    days = timing.days((contents == Content.NUMBER).any(axis=1))
    keys = _read_keys(rows, key_columns, grouped=len(key_columns) + len(found["period"]) > 1)
    if wide and keys and not rows.options.keep_totals:
        labels = joined(list(keys.values()), len(rows.grid))
        sheets = rows.grid.sheet.codes.astype(np.int64)
        rows.skip_totals(totals.outline_totals(labels, values, sheets, rows.live))
    revenue, currency = None, ""
    for name in money:
        per_unit = not found.get("revenue")
        revenue = read_revenue(rows, name, read[name], values, per_unit=per_unit)
        currency = read_currency(rows, name)
    rows.close()

    # In a cross table an empty cell is no row at all; in a list it is a row without a figure.
    present = (contents != Content.BLANK) | (not matching.across)
    row, column = np.nonzero(present & rows.live[:, None] & (days != NO_DAY))
    parts = {role: [keys[name].take(row) for name in found[role]] for role in dimensions}
    if matching.layout in KEY_ACROSS:
        headings = Column.of([rows.grid.headings[name] or name for name in names]).labels
        parts[KEY_ACROSS[matching.layout]].append(headings.take(column))
    everything = [Column.repeating(EVERYTHING, len(row)).labels]
    figures = Figures(
        keys={role: joined(own or everything, len(row)) for role, own in parts.items()},
        day=days[row, column if wide else 0],
        quantity=values[row, column],
        revenue=None if revenue is None else revenue[row, column],
        currency=currency,
        drivers={name: read[name] for name in found["drivers"]},
        row=row,
        headers=headers,
        written_grain=timing.written_grain,
        timed=timing.timed,
    )
    if rows.options.keep_totals:
        return figures
    every_part = [part for own in parts.values() for part in own]
    summed = totals.named_totals(every_part, figures.quantity, rows.findings)
    return figures.take(~summed) if summed.any() else figures


def _quantity_columns(rows: Rows, matching: Matching, key_columns: list[str]) -> list[str]:
    """Those that remain once the user's values are left out, along with their rows."""
    names = list(matching.across or matching.found["quantity"])
    if left_out := rows.options.leave_out:
        remarks = [name for name in matching.free() if not matching.is_numeric(name)]
        rows.leave_out([*key_columns, *remarks], list(rows.grid.columns))
        names = [name for name in names if not any(same_name(name, one) for one in left_out)]
    if not names:
        raise Refusal("Every column of quantities was left out.", on="leave_out")
    return names


def skip_remarks_and_totals(
    rows: Rows, contents: np.ndarray, undated: Mask, unnamed: Mask, *, wide: bool
) -> None:
    """Skips footnotes, section titles, and totals that stand where a date or a name should."""
    has_number = (contents == Content.NUMBER).any(axis=1)
    blank = (contents == Content.BLANK).all(axis=1)
    sound = np.flatnonzero(has_number & ~undated)
    # Footnotes stand below the table, and a row of units right under its header.
    outside = np.arange(len(blank)) > (sound[-1] if len(sound) else len(blank))
    outside[0] |= len(sound) > 0
    wordy = (contents == Content.OTHER).any(axis=1)
    remarks = ~has_number & (undated | wide) & (blank | (outside & wordy))
    for row in np.flatnonzero(remarks & wordy & wide)[:_MOST_FOOTNOTES]:
        texts = [column.text(row) for column in rows.grid.columns.values()]
        remarks[row] = (
            sum(any(map(str.isdigit, text)) for text in texts[1:]) < contents.shape[1] / 2
        )
    if (undated & ~has_number & ~remarks).any():
        alone = np.sum([column.filled for column in rows.grid.columns.values()], axis=0) == 1
        remarks |= undated & ~has_number & (alone | unnamed)
    for row in np.flatnonzero(undated | unnamed)[:_MOST_FOOTNOTES]:  # Rules drawn with dashes.
        text = "".join(column.text(row) for column in rows.grid.columns.values())
        remarks[row] |= not text.strip("-=_")
    suspects = rows.live & ~remarks & (undated | unnamed)
    rows.skip_totals(totals.says_total(list(rows.grid.columns.values()), suspects))
    rows.skip_remarks(remarks)


def _unnamed(rows: Rows, key_columns: list[str]) -> Mask:
    filled = [rows.grid[name].filled for name in key_columns if name != SHEET]
    return ~np.logical_or.reduce(filled) if filled else np.zeros(len(rows.grid), dtype=bool)


def _skip_bare_total(rows: Rows, values: Floats, unlabelled: Mask) -> None:
    """A last row that holds nothing but the sum of each column."""
    live = np.flatnonzero(rows.live)
    if len(live) > 1 and unlabelled[live[-1]]:
        above = np.nansum(values[live[:-1]], axis=0)
        if totals.adds_up(np.nan_to_num(values[live[-1]]), above, len(live)):
            rows.skip_totals(np.arange(len(values)) == live[-1])


def _read_keys(rows: Rows, names: list[str], *, grouped: bool) -> dict[str, Labels]:
    grid = rows.grid
    # A subtotal's row leaves the finer names, to its right, empty.
    in_order = [name for name in grid.columns if name in names]
    for outer, inner in pairwise(in_order):
        rows.skip_totals(totals.says_total([grid[outer]], ~grid[inner].filled & rows.live))
    columns = {name: rows.fill_down(name) if grouped else grid[name] for name in names}
    for name, column in columns.items():
        rows.check_names(name, column, required=True)
        if heading := grid.headings.get(name):
            rows.reject(column.where(heading.__eq__) & _heads_numbers(rows), name, _second_table)
    return {name: column.labels for name, column in columns.items()}


def _heads_numbers(rows: Rows) -> bool:
    """Under years or serial dates, a second header would pass for a row of quantities."""
    return any(heading.isdigit() for heading in rows.grid.headings.values())


def _second_table(_: str) -> Message:
    return Message("Another table starts here. Put each table on a sheet of its own.")
