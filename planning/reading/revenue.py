"""Each row's revenue, from an amount or a unit price, and the file's one currency."""

from __future__ import annotations

import re

import numpy as np

from planning.reading import vocabulary
from planning.reading.cells import Column, Floats, Labels, text_of
from planning.reading.quantities import CURRENCY
from planning.reading.rows import Rows
from planning.text import Message, counted

_MARK = re.compile(CURRENCY)
_MARK_IN_HEADING = re.compile(rf"(?<![^\W_]){CURRENCY}(?![^\W_])")
_CODES = {"R$": "BRL", "US$": "USD", "U$": "USD", "€": "EUR", "£": "GBP", "₹": "INR"}


def read_revenue(
    rows: Rows, name: str, amounts: Floats, quantities: Floats, *, per_unit: bool
) -> Floats:
    """One for each of the row's quantities; NaN where it does not say what a sale brought."""
    if per_unit:
        rows.reject(amounts < 0, name, _negative_price)
        return np.where(quantities == 0, 0.0, amounts[:, None] * quantities)
    quantities = quantities[:, 0]
    rows.reject(np.isnan(quantities) & (np.abs(amounts) > 0), name, _no_quantity)
    rows.reject(amounts * quantities < 0, name, _opposite_signs)
    if len(bare := np.flatnonzero(rows.live & (quantities == 0) & (np.abs(amounts) > 0))):
        rows.findings.warnings.append(
            counted(
                "%(count)s row has revenue and a quantity of zero (row %(row)s). "
                "It counts as a correction of the price.",
                "%(count)s rows have revenue and a quantity of zero, the first in row %(row)s. "
                "They count as corrections of the price.",
                len(bare),
                row=str(rows.grid.rows[bare[0]]),
            )
        )
    return np.where(np.isnan(amounts) & (quantities == 0), 0.0, amounts)[:, None]


def read_currency(rows: Rows, name: str) -> str:
    """The ISO code, if the file shows one. Rows in another currency than most are rejected."""
    grid = rows.grid
    marks = {n: c.labels for n, c in grid.columns.items() if vocabulary.meaning(n) == "currency"}
    marks[name] = _marks(grid[name])
    in_heading = _MARK_IN_HEADING.search(name)
    found = [_code(in_heading[0])] if in_heading else []
    for column, labels in marks.items():
        codes = Column(labels.codes, [_code(mark) for mark in labels.values]).labels
        marked = np.array([bool(code) for code in codes.values])[codes.codes] & rows.live
        if marked.any():
            usual = int(np.bincount(codes.codes[marked]).argmax())
            found.insert(0, codes.values[usual])
            rows.reject(
                marked & (codes.codes != usual),
                column,
                lambda value: Message(
                    "“%(value)s” is in another currency than the rest of the file, %(currency)s. "
                    "Convert it, or import each currency into a portfolio of its own.",
                    value=value,
                    currency=found[0],
                ),
            )
    return next((code for code in found if re.fullmatch("[A-Z]{3}", code)), "")


def _marks(column: Column) -> Labels:
    texts = [cell for cell in column.values if isinstance(cell, str)]
    if not re.search(r"[^-\d.,]", "".join(texts)):
        return Column.repeating("", len(column)).labels
    found = (_MARK.search(text_of(cell)) for cell in column.values)
    return Column(column.codes, [mark[0] if mark else "" for mark in found]).labels


def _code(mark: str) -> str:
    return _CODES.get(mark, mark.upper())


def _no_quantity(value: str) -> Message:
    return Message("There is a revenue of “%(value)s”, but no quantity.", value=value)


def _negative_price(value: str) -> Message:
    return Message("The price “%(value)s” is negative.", value=value)


def _opposite_signs(value: str) -> Message:
    return Message(
        "The revenue “%(value)s” and the quantity have opposite signs, which makes a negative "
        "price. A return has a minus on both.",
        value=value,
    )
