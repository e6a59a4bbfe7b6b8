"""What each column holds, going by its values."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from planning.reading import vocabulary
from planning.reading.cells import Cell, Column, Floats, Labels, text_of
from planning.reading.dates import stamp_of
from planning.reading.quantities import CURRENCY, Content, Numbers, both_readings

TOP_ROWS = 3_000
_FEWEST_FOR_A_PATTERN = 8
_FIRST_LINES = (0, 1, 10, 100, 1000, 10_000)
_FLAGS = {"true", "false", "yes", "no", "sim", "nao", "si"}


class Profile:
    """Kinds of value are judged on a sample of the column, and patterns on its first rows."""

    def __init__(self, column: Column, heading: str) -> None:
        self._column = column
        self.heading = heading

    @cached_property
    def sample(self) -> list[Cell]:
        cells = self._column.sample()
        totals = {c for c in set(cells) if isinstance(c, str) and vocabulary.may_be_total(c)}
        return [cell for cell in cells if cell not in totals] or cells

    @cached_property
    def top(self) -> Labels:
        return self._top.labels

    @cached_property
    def _top(self) -> Column:
        rows = range(min(len(self._column), TOP_ROWS))
        return Column.of([self._column.cell(row) for row in rows])

    @cached_property
    def top_numbers(self) -> Floats:
        """Each number with whichever decimal mark it allows."""
        numbers = Numbers.of(self._top)
        point = numbers.values(".")
        return np.where(np.isnan(point), numbers.values(","), point)

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        passing = {cell for cell in set(self.sample) if test(cell)}
        return sum(cell in passing for cell in self.sample) > len(self.sample) / 2

    @property
    def is_empty(self) -> bool:
        return not self.sample

    @cached_property
    def is_numeric(self) -> bool:
        figures = (Content.NUMBER, Content.NO_DATA)
        return self.mostly(lambda cell: both_readings(cell, percent=True)[2] in figures)

    @cached_property
    def is_dated(self) -> bool:
        return self.mostly(lambda cell: stamp_of(text_of(cell)))

    @property
    def is_text(self) -> bool:
        return not (self.is_empty or self.is_numeric or self.is_dated)

    @property
    def is_flag(self) -> bool:
        return {vocabulary.fold(text_of(cell)) for cell in self.sample} <= _FLAGS

    @property
    def names_places(self) -> bool:
        return self.mostly(lambda cell: vocabulary.names_place(text_of(cell)))

    @property
    def has_times(self) -> bool:
        times = (re.search(r"\d[:h]\d\d.*", text_of(cell)) for cell in self.sample)
        return len({time[0] for time in times if time}) > 1

    @property
    def has_cents(self) -> bool:
        """Not so for three decimals, which are a weight's or a group of thousands."""
        ends = (re.search(r"[.,](\d+)\D*$", text_of(cell)) for cell in self.sample)
        return any(len(end[1]) < 3 and int(end[1]) for end in ends if end)

    @property
    def has_currency(self) -> bool:
        return self.mostly(lambda cell: re.search(CURRENCY, text_of(cell)))

    @property
    def is_row_number(self) -> bool:
        """The unheaded index that programs write beside a table."""
        top = self.top_numbers[:20]
        return not self.heading and top[0] in (0, 1) and bool((np.diff(top) == 1).all())

    @property
    def is_serial(self) -> bool:
        """Whole numbers that count up, or down, as receipts do."""
        numbers = self.top_numbers[~np.isnan(self.top_numbers)]
        steps = np.diff(numbers)
        steps = steps[steps != 0]
        if len(steps) < _FEWEST_FOR_A_PATTERN or (numbers % 1).any():
            return False
        by_one = max((steps == 1).mean(), (steps == -1).mean()) > 0.7
        by_one &= len(np.unique(numbers)) > 0.7 * len(steps)
        # Long numbers that lie close together, in whatever order.
        close = numbers.min() >= 100_000 and np.ptp(numbers) < 0.02 * numbers.min()
        return bool(by_one or close)

    def numbers_lines_of(self, document: Profile | None) -> bool:
        """Whether its count starts again in each document, or else simply now and then."""
        numbers = self.top_numbers
        first = np.nanmin(numbers, initial=np.inf)
        if not self.is_numeric or len(numbers) < 4 or first not in _FIRST_LINES:
            return False
        if document is not None:
            lowest = pd.Series(numbers).groupby(document.top.codes).min()
            if (lowest == first).mean() > 0.9:
                return True
        in_step = (numbers[1:] == first) | (np.diff(numbers) == (first or 1))
        return bool(in_step.mean() > 0.9 and (numbers == first).sum() > 1)

    def determines(self, other: Profile) -> bool:
        return determines(self.top, other.top)

    def numbers_documents(self, dates: Profile) -> bool:
        """Like an order's number: it has a digit, and each of its many values has one date."""
        return (
            len(self.top.values) >= _FEWEST_FOR_A_PATTERN
            and len(dates.top.values) >= _FEWEST_FOR_A_PATTERN / 2
            and self.mostly(lambda cell: re.search(r"\d", text_of(cell)))
            and self.determines(dates)
        )


def determines(one: Labels, other: Labels, exceptions: float = 0.0) -> bool:
    """Whether each value of `one` goes with a single value of `other`. Empty cells have no say."""
    given = one.filled & other.filled
    pairs = pd.unique(one.codes[given].astype(np.int64) * len(other.values) + other.codes[given])
    partners = np.bincount(pairs // len(other.values))
    return bool(len(pairs) and (partners > 1).sum() <= exceptions * (partners > 0).sum())
