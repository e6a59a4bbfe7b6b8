"""Cells held column by column, so that a value that repeats is interpreted only once."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planning.escaping import unescape

Cell = str | float
"""Text as typed, or a workbook's number, which no decimal option may reinterpret."""

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

_PADDING = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
_SAMPLED_ROWS = 400
_EXAMPLES = 4


def text_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    text = cell.strip(_PADDING)
    if text.startswith('="') and text.endswith('"'):  # How exports keep Excel off leading zeros.
        text = text[2:-1]
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return unescape(text)


@dataclass(frozen=True)
class Column:
    """Row `i` holds `values[codes[i]]`. A value may be listed twice, or used by no row."""

    codes: NDArray[np.int32]
    values: Sequence[Cell]

    @staticmethod
    def of(cells: Sequence[Cell] | NDArray[np.object_]) -> Column:
        codes, values = pd.factorize(np.asarray(cells, dtype=object))
        return Column(codes.astype(np.int32), values.tolist())

    @staticmethod
    def repeating(cell: Cell, rows: int) -> Column:
        return Column(np.broadcast_to(np.int32(0), rows), [cell])

    @staticmethod
    def stacked(parts: Sequence[Column]) -> Column:
        if len(parts) == 1:
            return parts[0]
        values: list[Cell] = []
        codes = []
        for part in parts:
            codes.append(part.codes + len(values))
            values.extend(part.values)
        return Column(np.concatenate(codes), values)

    def __len__(self) -> int:
        return len(self.codes)

    def cell(self, row: int) -> Cell:
        return self.values[self.codes[row]]

    def text(self, row: int) -> str:
        return text_of(self.cell(row))

    def take(self, rows: Integers | Mask | slice) -> Column:
        taken = Column(self.codes[rows], self.values)
        if "_filled_values" in vars(self):  # It takes a pass over every distinct value.
            vars(taken)["_filled_values"] = self._filled_values
        return taken

    def part(self, rows: Integers) -> Column:
        """Like `take`, without the values that only other rows use."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(codes.astype(np.int32), [self.values[code] for code in used])

    def replaced(self, other: Column) -> Column:
        """The other column's cells, and this one's where those are empty."""
        codes = np.where(other.filled, other.codes + len(self.values), self.codes)
        return Column(codes, [*self.values, *other.values])

    def where(self, test: Callable[[str], object]) -> Mask:
        labels = self.labels
        return np.array([bool(test(text)) for text in labels.values], dtype=bool)[labels.codes]

    @cached_property
    def _filled_values(self) -> Mask:
        filled = [not isinstance(v, str) or bool(v.strip(_PADDING)) for v in self.values]
        return np.array(filled, dtype=bool)

    @cached_property
    def filled(self) -> Mask:
        return self._filled_values[self.codes]

    @cached_property
    def labels(self) -> Labels:
        distinct = Column.of(self.values)
        texts = Column.of([text_of(value) for value in distinct.values])
        merges = len(texts.values) < len(self.values)
        codes = texts.codes[distinct.codes][self.codes] if merges else self.codes
        return Labels(codes, [str(value) for value in texts.values])

    def examples(self) -> tuple[str, ...]:
        """A few different values, to show to a user."""
        rows = [*range(min(len(self), 3)), *range(0, len(self), max(1, len(self) // 40))]
        return tuple(text for text in dict.fromkeys(map(self.text, rows)) if text)[:_EXAMPLES]

    def sample(self) -> list[Cell]:
        """Filled cells from all over the column."""
        rows = np.flatnonzero(self.filled)
        return [self.cell(row) for row in rows[:: max(1, len(rows) // _SAMPLED_ROWS)]]


@dataclass(frozen=True)
class Labels:
    """A column as trimmed text, each text listed once."""

    codes: NDArray[np.int32]
    values: list[str]

    def take(self, rows: Integers | Mask) -> Labels:
        return Labels(self.codes[rows], self.values)

    @property
    def filled(self) -> Mask:
        return np.array([bool(text) for text in self.values], dtype=bool)[self.codes]

    def used(self) -> list[str]:
        counts = np.bincount(self.codes, minlength=len(self.values))
        return [self.values[code] for code in np.flatnonzero(counts)]

    def texts(self) -> NDArray[np.object_]:
        return np.array(self.values, dtype=object)[self.codes]


def combinations(columns: Sequence[Labels], rows: int) -> tuple[Integers, list[tuple[str, ...]]]:
    """The distinct combinations of several columns, and which of them each row holds."""
    codes = np.zeros(rows, dtype=np.int64)
    found: list[tuple[str, ...]] = [()]
    for column in columns:
        if (size := len(column.values)) == 1:
            found = [(*texts, column.values[0]) for texts in found]
            continue
        codes, pairs = pd.factorize(codes * size + column.codes)
        found = [(*found[pair // size], column.values[pair % size]) for pair in pairs.tolist()]
    return codes, found


def joined(columns: Sequence[Labels], rows: int) -> Labels:
    if len(columns) == 1:
        return columns[0]
    codes, found = combinations(columns, rows)
    names = Column.of([" / ".join(filter(None, parts)) for parts in found]).labels
    return names.take(codes)


@dataclass(frozen=True)
class Sheet:
    """A sheet or a text file, cell for cell. Index 0 is row 1."""

    name: str
    columns: list[Column]
    separator: str = ""
    row_lengths: NDArray[np.int32] | None = None

    def row(self, index: int) -> list[Cell]:
        return [column.cell(index) for column in self.columns]
