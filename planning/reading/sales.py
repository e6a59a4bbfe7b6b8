"""Turns a sales file of any layout into a flat list of figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planning.periods import Grain
from planning.reading import totals
from planning.reading.calendars import NO_DAY
from planning.reading.cells import Column, Floats, Integers, Labels, Mask, joined
from planning.reading.credit_notes import treat_credit_notes
from planning.reading.fields import PRODUCT
from planning.reading.findings import Choice, Question
from planning.reading.matching import Matching, surest
from planning.reading.options import DIMENSIONS, KEY_ACROSS, SHEET, Layout, Treatment
from planning.reading.quantities import Content, Numbers
from planning.reading.repeating import filled_down
from planning.reading.revenue import read_currency, read_revenue
from planning.reading.rows import Rows, same_name
from planning.reading.timing import Timing
from planning.reading.treatments import ask_about_unlike_rows, telling_columns, treated
from planning.text import Message, Refusal, counted

EVERYTHING = "all"
UNNAMED = "(none)"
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
    written_grain: Grain
    timed: bool

    def take(self, kept: Mask | Integers) -> Figures:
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
    rows.skip_repeated_headers()
    numbers = {
        name: Numbers.of(rows.grid[name]).with_letters_as_marks()
        for name in _quantity_columns(rows, matching)
    }
    contents = np.column_stack([column.contents() for column in numbers.values()])
    has_number = (contents == Content.NUMBER).any(axis=1)
    telling = telling_columns(matching)
    # A line without its quantity may still be the one that dates an order.
    whole = [rows.grid[name].filled for name in (*found["period"], *found["product"])]
    is_line = np.logical_and.reduce(whole) & bool(found["period"] and found["product"])
    written = ((contents != Content.BLANK).any(axis=1) | is_line) & rows.live
    rows.grid = filled_down(
        rows.grid, found["period"], written, rows.findings, key_columns, telling
    )
    subtracted = _treat_rows(rows, [*key_columns, *found["period"], *telling])
    timing = Timing(rows, found["period"], list(numbers) if wide else ())
    unnamed = _unnamed(rows, key_columns)
    skip_remarks_and_totals(rows, contents, timing.undated(), unnamed, wide=wide)
    _name_uncoded(rows, matching)
    keys = _read_keys(rows, key_columns)
    ask_about_unlike_rows(rows, matching, list(keys.values()), timing.codes, numbers, ~subtracted)
    subtracted |= treat_credit_notes(rows, matching, numbers, subtracted)

    money = [*found.get("revenue", ()), *found.get("price", ())][:1]
    beside = {n: Numbers.of(rows.grid[n], n not in money) for n in [*money, *found["drivers"]]}
    read = dict(zip(beside | numbers, rows.values(beside | numbers), strict=True))
    values = np.column_stack([read.pop(name) for name in numbers])
    _skip_bare_totals(rows, values, (unnamed & wide) | timing.undated())
    other_dates = [
        n for n in matching.free() if matching[n].is_dated and not matching[n].is_numeric
    ]
    days = timing.days(has_number, beside=other_dates)
    if wide and keys and not rows.options.keep_totals:
        labels = joined(list(keys.values()), len(rows.grid))
        sheets = rows.grid.sheet.codes.astype(np.int64)
        rows.skip_totals(totals.outline_totals(labels, values, sheets, rows.live))
    values = _signed(values, rows, subtracted)
    revenue, currency = None, ""
    for name in money:
        per_unit = not found.get("revenue")
        amounts = read[name] if per_unit else _signed_revenue(read[name], rows, subtracted)
        revenue = read_revenue(rows, name, amounts, values, per_unit=per_unit)
        currency = read_currency(rows, name)
    _check_keys(rows, keys, found["product"])
    rows.close()

    # In a cross table an empty cell is no row at all; in a list it is a row without a figure.
    present = (contents != Content.BLANK) | (not matching.across)
    present &= rows.live[:, None] & (days != NO_DAY)
    places: list[np.ndarray] = [side.astype(np.int32) for side in np.nonzero(present)]
    row, column = places
    parts = {role: [keys[name].take(row) for name in found[role]] for role in dimensions}
    if matching.layout in KEY_ACROSS:
        headings = Column.of([rows.grid.headings[name] or name for name in numbers]).labels
        parts[KEY_ACROSS[matching.layout]].append(headings.take(column))
    figures = Figures(
        keys={role: _names(own, len(row)) for role, own in parts.items()},
        day=days[row, column if wide else 0],
        quantity=values[row, column],
        revenue=None if revenue is None else revenue[row, column],
        currency=currency,
        drivers={name: read[name] for name in found["drivers"]},
        row=row,
        written_grain=timing.written_grain,
        timed=timing.timed,
    )
    if rows.options.keep_totals:
        return figures
    every_part = [part for own in parts.values() for part in own]
    summed = totals.named_totals(every_part, figures.quantity, rows.findings)
    return figures.take(~summed) if summed.any() else figures


def _quantity_columns(rows: Rows, matching: Matching) -> list[str]:
    names = [
        name
        for name in matching.across or matching.found["quantity"]
        if not (matching.across and any(same_name(name, one) for one in rows.options.leave_out))
    ]
    if not names:
        raise Refusal("Every column of quantities was left out.", on="leave_out")
    headings = Counter(rows.grid.headings.get(name) or name for name in names)
    if matching.layout in KEY_ACROSS and max(headings.values()) > 1:
        raise Refusal(
            "More than one column is headed “%(heading)s”. They may be different things, so they "
            "were not added up. Choose the columns that hold the quantities.",
            on="quantity",
            heading=headings.most_common(1)[0][0],
        )
    return names


def _treat_rows(rows: Rows, columns: list[str]) -> Mask:
    """Drops the rows that are to be left out, and gives those that are to be subtracted."""
    rows.leave_out(columns, list(rows.grid.columns))
    rows.live &= ~treated(rows, columns, Treatment.LEAVE_OUT)
    return treated(rows, columns, Treatment.SUBTRACT)


def _signed(values: Floats, rows: Rows, subtracted: Mask) -> Floats:
    if rows.options.negate:
        values = 0.0 - values
    values[subtracted] = 0.0 - np.abs(values[subtracted])
    negative, positive = (
        int((side & rows.live[:, None]).sum()) for side in (values < 0, values > 0)
    )
    if rows.options.negate is None and negative > max(1, 3 * positive):
        message = Message(
            "Most quantities are negative. A ledger writes sales so, as stock going out. "
            "Should the signs be turned round?"
        )
        choices = [
            Choice("true", Message("Yes: sales are written as negatives"), "--negate"),
            Choice("false", Message("No: they are returns"), "--no-negate"),
        ]
        rows.findings.doubt(Question(message, "negate", choices))
    return values


def _signed_revenue(amounts: Floats, rows: Rows, subtracted: Mask) -> Floats:
    """A ledger that writes quantities as negatives may write their revenue either way."""
    if rows.options.negate and np.nansum(amounts[rows.live]) < 0:
        amounts = 0.0 - amounts
    return np.where(subtracted, 0.0 - np.abs(amounts), amounts)


def _names(parts: list[Labels], length: int) -> Labels:
    if not parts:
        return Column.repeating(EVERYTHING, length).labels
    names = joined(parts, length)
    return (
        names
        if all(names.values)
        else Column(names.codes, [n or UNNAMED for n in names.values]).labels
    )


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
    for row in np.flatnonzero(undated | unnamed)[:_MOST_FOOTNOTES]:  # Dashes, and units.
        text = "".join(column.text(row) for column in rows.grid.columns.values())
        is_units = row == 0 and undated[row] and not any(map(str.isdigit, text))
        remarks[row] |= is_units or not text.strip("-=_")
    suspects = rows.live & ~remarks & (undated | unnamed)
    rows.skip_totals(totals.says_total(list(rows.grid.columns.values()), suspects))
    rows.skip_remarks(remarks)


def _unnamed(rows: Rows, key_columns: list[str]) -> Mask:
    filled = [rows.grid[name].filled for name in key_columns if name != SHEET]
    return ~np.logical_or.reduce(filled) if filled else np.zeros(len(rows.grid), dtype=bool)


def _skip_bare_totals(rows: Rows, values: Floats, unlabelled: Mask) -> None:
    """Rows that hold nothing but the sum of their group, or of all the rows above them."""
    suspects = np.flatnonzero(unlabelled & rows.live)[:_MOST_FOOTNOTES]
    if not len(suspects):
        return
    sums = np.cumsum(np.nan_to_num(values) * (rows.live & ~unlabelled)[:, None], axis=0)
    found = np.zeros(len(values), dtype=bool)
    for previous, row in pairwise([-1, *suspects.tolist()]):
        group = sums[row] - sums[previous] * (previous >= 0)
        closes = row + 1 == len(values) or row - previous > 2
        total = np.nan_to_num(values[row])
        found[row] = closes and any(totals.adds_up(total, one, row) for one in (group, sums[row]))
    rows.skip_totals(found)


def _name_uncoded(rows: Rows, matching: Matching) -> None:
    """A shop may have a code for only some of its products. The others go by their names."""
    grid, codes = rows.grid, matching.found["product"]
    if len(codes) != 1 or not (uncoded := rows.live & ~grid[codes[0]].filled).any():
        return
    for name in [*matching.found.get("product_name", ()), *surest(matching.ranks(PRODUCT))][:1]:
        names = grid[name].labels
        # A name that has a code elsewhere would become a second product.
        coded = np.isin(names.codes[uncoded], names.codes[rows.live & ~uncoded])
        if matching[name].is_text and names.filled[uncoded].all() and not coded.any():
            named = grid[name].replaced(grid[codes[0]])
            rows.grid = replace(grid, columns=grid.columns | {codes[0]: named})
            rows.findings.warnings.append(
                Message(
                    "Products with nothing in “%(code)s” go by their “%(name)s”.",
                    code=codes[0],
                    name=name,
                )
            )


def _read_keys(rows: Rows, names: list[str]) -> dict[str, Labels]:
    grid = rows.grid
    # A subtotal's row leaves the finer names, to its right, empty.
    in_order = [name for name in grid.columns if name in names]
    for outer, inner in pairwise(in_order):
        rows.skip_totals(totals.says_total([grid[outer]], ~grid[inner].filled & rows.live))
    return {name: grid[name].labels for name in names}


def _check_keys(rows: Rows, keys: dict[str, Labels], products: Sequence[str]) -> None:
    """A sale must say what was sold. It is still a sale if it does not say where, or to whom."""
    for name, labels in keys.items():
        rows.check_names(name, rows.grid[name], required=name in products)
        if name not in products and (count := int((rows.live & ~labels.filled).sum())):
            rows.findings.warnings.append(
                counted(
                    "%(count)s row has nothing in “%(column)s”. It is kept, as “%(name)s”.",
                    "%(count)s rows have nothing in “%(column)s”. They are kept, as “%(name)s”.",
                    count,
                    column=name,
                    name=UNNAMED,
                )
            )
