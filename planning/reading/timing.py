"""The period of every figure, from date columns, column headings and titles together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from planning.periods import Grain
from planning.reading import calendars
from planning.reading.calendars import NO_DAY
from planning.reading.cells import Column, Integers, Labels, Mask, combinations
from planning.reading.dates import Stamp, stamp_of, stamp_of_parts, without_time
from planning.reading.header import heading_stamp
from planning.reading.numbering import date_beside, looks_fiscal, on_the_calendar
from planning.reading.options import DateOrder
from planning.reading.rows import Rows
from planning.reading.vocabulary import period_part
from planning.text import Message, Refusal


class Timing:
    """Holds a stamp for each distinct combination of period cells and each heading across."""

    def __init__(self, rows: Rows, columns: Sequence[str], across: Sequence[str] = ()) -> None:
        self._rows, self._columns, self._across = rows, columns, across
        self.written_grain = Grain.DAY
        grid = rows.grid
        self._parts = [period_part(grid.headings.get(name, "")) for name in columns]
        cells = [grid[name] for name in columns]
        labels = [*map(_dates_only, cells), grid.year.labels]
        self.codes, self._texts = combinations(labels, len(grid))
        self._headings = [heading_stamp(grid.headings[name]) for name in across]
        self.timed = any(map(_has_times, cells))
        self._year_from_title = False
        self._stamps = [self._stamps_of(texts[:-1], texts[-1]) for texts in self._texts]

    def _stamps_of(self, texts: Sequence[str], title_year: str) -> list[Stamp | None]:
        parts = list(zip(texts, self._parts, strict=True))
        own = stamp_of(*parts[0]) if len(parts) == 1 else None
        own = own or stamp_of_parts(parts)
        stamps = [_completed(heading, own, bool(parts)) for heading in self._headings] or [own]
        if title_year and any(stamp and not stamp.year for stamp in stamps):
            self._year_from_title = True
            return [s and s._replace(year=s.year or int(title_year)) for s in stamps]
        return stamps

    def undated(self) -> Mask:
        return np.array([not any(stamps) for stamps in self._stamps])[self.codes]

    def days(
        self, figures: Mask | None = None, *, required: bool = True, beside: Sequence[str] = ()
    ) -> Integers:
        """The first day of each cell's period (rows by headings); rejects rows that have none.

        Only rows marked in `figures` have a say in how the dates are read. The columns `beside`
        hold other dates, which can show that the periods are fiscal.
        """
        rows = self._rows
        deciding = rows.live if figures is None else rows.live & figures
        counts = np.bincount(self.codes[deciding], minlength=len(self._stamps))
        written = self._written(counts)
        headers = [rows.grid.headings.get(name, "") for name in self._columns]
        self._check_years(written, headers)
        meant = on_the_calendar(written, headers, rows, self._dates_beside(beside))
        written = {meant.get(stamp, stamp): text for stamp, text in written.items()}
        meaning = [[s and meant.get(s, s) for s in stamps] for stamps in self._stamps]
        self._warn_if_half_converted(written)
        if rows.options.date_order is None:
            rows.options = replace(rows.options, date_order=calendars.settle_order(written))
            self._note_order()
        month_first = rows.options.date_order is DateOrder.MONTH_FIRST
        self.written_grain = _usual_grain(written, month_first)
        table = np.array(
            [[self._day(stamp, month_first) for stamp in stamps] for stamps in meaning],
            dtype=np.int64,
        )
        self._reject_undated(table, required)
        return table[self.codes]

    def _dates_beside(self, names: Sequence[str]) -> dict[Stamp, date]:
        if self._across or not names:
            return {}
        codes, firsts = np.unique(self.codes, return_index=True)
        found = (
            (self._stamps[code][0], date_beside(self._rows.grid[names[0]].text(row)))
            for code, row in zip(codes, firsts, strict=True)
        )
        return {stamp: day for stamp, day in found if stamp and day}

    def _written(self, counts: Integers) -> dict[Stamp, str]:
        return {
            stamp: self._across[index] if self._across else " ".join(self._texts[code][:-1])
            for code in np.flatnonzero(counts)
            for index, stamp in enumerate(self._stamps[code])
            if stamp
        }

    def _day(self, stamp: Stamp | None, month_first: bool) -> int:
        start = stamp.start(month_first) if stamp else None
        if stamp and start and stamp.grain is not self.written_grain:
            is_month = self.written_grain is Grain.MONTH and stamp.grain is Grain.DAY
            start = start if is_month and start.day == 1 else None
        return calendars.day_number(start)

    def _check_years(self, written: dict[Stamp, str], headers: Sequence[str]) -> None:
        if written and not any(stamp.year for stamp in written):
            raise Refusal(
                "Periods such as “%(example)s” have no year. Add it to them, or give it in a "
                "column, the title or the sheet's name.",
                on="period",
                example=next(iter(written.values())),
            )
        calendars.check_short_years(written, self._rows.options.date_order is not None)
        headings = [s and s._replace(short_year=False, named=False) for s in self._headings]
        repeated = [s for s, count in Counter(headings).items() if count > 1]
        if repeated:
            raise Refusal(
                "More than one column is headed “%(heading)s”. Keep one column for each period.",
                heading=self._across[headings.index(repeated[0])],
            )
        # Later tables add their columns after the first one's, whatever their order.
        grid = self._rows.grid
        first_table = grid.year.labels.codes == grid.year.labels.codes[0]
        units = [
            stamp.unit
            for name, stamp in zip(self._across, self._headings, strict=True)
            if stamp and not stamp.year and grid[name].filled[first_table].any()
        ]
        fiscal = self._rows.options.fiscal_start or looks_fiscal(written, headers)
        if units not in (sorted(units), sorted(units, reverse=True)) and not fiscal:
            raise Refusal("The columns run past the end of a year. Add the year to each heading.")
        if self._year_from_title:
            years = sorted(set(filter(None, self._rows.grid.year.labels.values)))
            self._rows.findings.warnings.append(
                Message(
                    "The year was taken from the title or the sheet's name: %(years)s.",
                    years=" – ".join(dict.fromkeys([years[0], years[-1]])),
                )
            )

    def _warn_if_half_converted(self, written: dict[Stamp, str]) -> None:
        """A spreadsheet with the other order swaps the dates that it can, and leaves the rest."""
        days = [stamp for stamp in written if stamp.grain is Grain.DAY]
        left = [max(stamp.day, stamp.unit) > 12 for stamp in days if stamp.either_order]
        taken = [stamp.day <= 12 for stamp in days if not stamp.either_order]
        if min(len(left), len(taken)) > 1 and all(left) and all(taken):
            self._rows.findings.warnings.append(
                Message(
                    "Dates after the 12th are written differently from the others. A spreadsheet "
                    "has probably swapped day and month in those others: use the original file."
                )
            )

    def _note_order(self) -> None:
        if self._rows.options.date_order is DateOrder.DAY_FIRST:
            self._rows.findings.notes.append(Message("Dates were read with the day first."))
        elif self._rows.options.date_order is DateOrder.MONTH_FIRST:
            self._rows.findings.notes.append(Message("Dates were read with the month first."))

    def _reject_undated(self, table: Integers, required: bool) -> None:
        rows = self._rows
        for index in np.flatnonzero((table == NO_DAY).any(axis=0)).tolist():
            faulty = (table[:, index] == NO_DAY)[self.codes]
            if self._across:
                faulty &= rows.grid[self._across[index]].filled
            elif not required:
                faulty &= rows.grid[self._columns[0]].filled
            for name, part in zip(self._columns, self._parts, strict=True):
                column = rows.grid[name]
                unreadable = ~column.where(partial(_is_part, part=part))
                rows.reject(faulty & unreadable & column.filled, name, _not_a_date)
            for name in reversed(self._columns):
                rows.reject(faulty & ~rows.grid[name].filled, name, _no_date)
            rows.reject(faulty, [*self._across[index : index + 1], *self._columns][-1], _misfit)


def _is_part(text: str, part: str | None) -> bool:
    return bool(stamp_of_parts([(text, part)]) or (part == "day" and text.isdigit()))


def _has_times(column: Column) -> bool:
    """Times of day mark single sales, whose dates cannot stand for whole months."""
    texts = (cell for cell in column.sample() if isinstance(cell, str))
    return len({text.removeprefix(without_time(text)) for text in texts}) > 1


def _dates_only(column: Column) -> Labels:
    """Without their times, a million invoice lines have only a few hundred dates."""
    cells = [without_time(c) if isinstance(c, str) and ":" in c else c for c in column.values]
    return Column(column.codes, cells).labels


def _completed(heading: Stamp | None, own: Stamp | None, has_columns: bool) -> Stamp | None:
    if heading is None or not has_columns:
        return heading
    if own is None:
        return None
    if heading.grain is Grain.YEAR:
        return (
            None
            if own.year
            else own._replace(year=heading.year, fiscal=heading.fiscal or own.fiscal)
        )
    whole = heading._replace(year=heading.year or own.year, fiscal=heading.fiscal or own.fiscal)
    return whole if own.grain is Grain.YEAR else None


def _usual_grain(written: dict[Stamp, str], month_first: bool) -> Grain:
    grains = Counter(stamp.grain for stamp in written)
    starts = [stamp.start(month_first) for stamp in written if stamp.grain is Grain.DAY]
    if Grain.MONTH in grains and all(start and start.day == 1 for start in starts):
        return Grain.MONTH
    return grains.most_common(1)[0][0] if grains else Grain.DAY


def _no_date(_: str) -> Message:
    return Message("The date is missing.")


def _not_a_date(value: str) -> Message:
    return Message("“%(value)s” is not a date or a period.", value=value)


def _misfit(value: str) -> Message:
    return Message(
        "“%(value)s” gives a date that does not exist, or is not written like the others.",
        value=value,
    )
