"""Reads a grid's rows, keeping account of each one that is skipped or at fault."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from planning.reading import limits
from planning.reading.cells import Column, Floats, Mask
from planning.reading.findings import (
    LARGE_SHARE,
    MOST_BAD_ROWS,
    BadRow,
    BadRows,
    Findings,
    clipped,
    some,
)
from planning.reading.grid import Grid
from planning.reading.options import CREDIT_NOTES, ReadingOptions, Treatment
from planning.reading.quantities import Content, Numbers, settle_decimal
from planning.reading.vocabulary import fold, meaning
from planning.text import Message, Refusal, counted

_MONEY = ("price", "cost", "quantity", "revenue")


class Rows:
    """`live` marks the rows still taken for data; `options` gains what is settled on the way."""

    def __init__(self, grid: Grid, options: ReadingOptions, findings: Findings) -> None:
        self.grid = grid
        self.options = options
        self.findings = findings
        self.live = np.ones(len(grid), dtype=bool)
        self._bad = np.zeros(len(grid), dtype=bool)
        self._faults: list[tuple[int, BadRow]] = []

    def reject(self, rows: Mask, column: str, cause: Callable[[str], Message]) -> None:
        """Marks live rows as bad. `cause` is given the cell's text."""
        fresh = np.flatnonzero(rows & self.live & ~self._bad)
        self._bad[fresh] = True
        if len(self._faults) >= 5 * MOST_BAD_ROWS:
            return
        for row in fresh[:MOST_BAD_ROWS].tolist():
            value = clipped(self.grid[column].text(row))
            place = int(self.grid.rows[row])
            fault = BadRow(place, column, value, cause(value), self.grid.sheet.text(row))
            self._faults.append((row, fault))

    def close(self) -> None:
        """Refuses the file for its bad rows, or drops them if that was asked for."""
        self.reject(
            self.grid.overlong,
            list(self.grid.columns)[-1],
            lambda _: Message(
                "The row has more cells than the header. A separator inside a value needs "
                "quotation marks around that value."
            ),
        )
        faults = [fault for _, fault in sorted(self._faults, key=lambda pair: pair[0])]
        count = int(self._bad.sum())
        share = count / max(count, int(self.live.sum()), 1)
        self.live &= ~self._bad
        if count and not (self.options.skip_bad_rows and self.live.any()):
            raise BadRows(faults[:MOST_BAD_ROWS], count, share)
        if not self.live.any():
            raise Refusal("The file has a header but no rows of data under it.")
        self.findings.bad_rows, self.findings.bad_row_count = faults[:MOST_BAD_ROWS], count
        if count:
            self.findings.warnings.append(
                counted("%(count)s bad row is left out.", "%(count)s bad rows are left out.", count)
            )
        if count > 1 and share > LARGE_SHARE:
            self.findings.warnings.append(
                Message("That is %(share)s%% of the file's rows.", share=round(100 * share))
            )

    def skip_remarks(self, rows: Mask) -> None:
        if (found := self._skip(rows)) is not None:
            self.findings.warnings.append(
                counted(
                    "%(count)s row without figures was skipped: %(rows)s.",
                    "%(count)s rows without figures were skipped: %(rows)s.",
                    found[0],
                    rows=found[1],
                )
            )

    def skip_totals(self, rows: Mask) -> None:
        if (found := self._skip(rows)) is not None:
            self.findings.warnings.append(
                counted(
                    "%(count)s row of totals was skipped: %(rows)s.",
                    "%(count)s rows of totals were skipped: %(rows)s.",
                    found[0],
                    rows=found[1],
                )
            )

    def _skip(self, rows: Mask) -> tuple[int, list[Message]] | None:
        skipped = np.flatnonzero(rows & self.live)
        self.live[skipped] = False
        return (
            (len(skipped), some([self._cite(r) for r in skipped[:7]], 6)) if len(skipped) else None
        )

    def _cite(self, row: int) -> Message:
        first = next(filter(None, (column.text(row) for column in self.grid.columns.values())), "")
        return Message(
            "“%(text)s” (row %(row)s)", text=clipped(first, 40), row=str(self.grid.rows[row])
        )

    def skip_repeated_headers(self) -> None:
        """Pages of a report, or files pasted together, bring their header along."""
        repeats = self.live.copy()
        headed = {name: text for name in self.grid.columns if (text := self.grid.headings[name])}
        for name, heading in headed.items():
            if repeats.any():
                repeats &= self.grid[name].where(heading.__eq__)
        repeats &= len(headed) > 1
        if repeats.any():
            self.live &= ~repeats
            self.findings.notes.append(Message("Repeats of the header were skipped."))

    def leave_out(self, columns: Sequence[str], headings: Sequence[str] = ()) -> None:
        """Drops the rows that hold a value to be left out in one of these columns."""
        for value in self.options.leave_out:
            holds = np.zeros(len(self.grid), dtype=bool)
            for name in columns:
                holds |= self.grid[name].where(partial(names_value, value, name))
            self.live &= ~holds
            if holds.any() or any(same_name(one, value) for one in (*headings, CREDIT_NOTES)):
                self.findings.notes.append(Message("“%(name)s” was left out.", name=value))
            else:
                self.findings.warnings.append(
                    Message("“%(name)s” was to be left out, but is not in the file.", name=value)
                )

    def note_treatment(self, rows: Mask, name: str, treatment: Treatment) -> None:
        if count := int(rows.sum()):
            note = Message("Rows subtracted as “%(name)s”: %(count)s.", name=name, count=count)
            if treatment is Treatment.LEAVE_OUT:
                note = Message("Rows left out as “%(name)s”: %(count)s.", name=name, count=count)
            self.findings.notes.append(note)

    def check_names(self, name: str, column: Column, *, required: bool) -> None:
        if required:
            self.reject(~column.filled, name, lambda _: Message("The cell is empty."))
        self.reject(
            column.where(lambda text: len(text) > limits.LONGEST_NAME or "\0" in text),
            name,
            lambda _: Message(
                "A name must be plain text of at most %(most)s characters.",
                most=limits.LONGEST_NAME,
            ),
        )

    def values(self, numbers: dict[str, Numbers]) -> list[Floats]:
        """Each column's numbers, NaN where it has none."""
        if self.options.decimal is None:
            money = [c for name, c in self.grid.columns.items() if meaning(name) in _MONEY]
            decimal = settle_decimal(
                numbers.values(), money, self.live, self.grid.separator, self.findings
            )
            self.options = replace(self.options, decimal=decimal)
        found = []
        for name, column in numbers.items():
            values, contents = column.values(self.options.decimal), column.contents()
            self.reject(contents == Content.OTHER, name, _not_a_number)
            self.reject((contents == Content.NUMBER) & np.isnan(values), name, self._unusable)
            found.append(values)
        return found

    def _unusable(self, value: str) -> Message:
        readings = Numbers.of(Column.of([value]), percent=True).readings[0]
        if not np.isnan(readings[1 if self.options.decimal == "," else 0]):
            return Message("“%(value)s” is too large.", value=value)
        return Message(
            "“%(value)s” does not fit the file's decimal mark, “%(mark)s”.",
            value=value,
            mark=self.options.decimal or ".",
        )


def names_value(entry: str, column: str, text: str) -> bool:
    """An option names a cell's text as VALUE, or as COLUMN=VALUE."""
    return same_name(entry, text) or same_name(entry, f"{column}={text}")


def same_name(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split() or (
        not (one.isascii() and other.isascii()) and bool(fold(one)) and fold(one) == fold(other)
    )


def _not_a_number(value: str) -> Message:
    if "%" in value:
        return Message("“%(value)s” is a percentage. Give the number itself.", value=value)
    return Message("“%(value)s” is not a number.", value=value)
