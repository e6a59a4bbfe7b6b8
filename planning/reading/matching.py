"""Matches a grid's columns to fields, by their headers and by what they hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Cell, text_of
from planning.reading.dates import Stamp, stamp_of, unit_of
from planning.reading.fields import Field
from planning.reading.findings import Choice, Question, clipped, some
from planning.reading.grid import Grid
from planning.reading.header import heading_stamp, periods_across
from planning.reading.options import DIMENSIONS, ROLES, SHEET, Layout, ReadingOptions
from planning.reading.quantities import Content, both_readings
from planning.text import Message, Refusal

FIELD_NAMES = {
    "product": Message("product"),
    "site": Message("site"),
    "customer": Message("customer"),
    "revenue": Message("revenue"),
    "price": Message("price"),
    "drivers": Message("driver"),
    "period": Message("period"),
    "quantity": Message("quantity"),
    "baseline": Message("baseline"),
    "forecast": Message("forecast"),
    "actual": Message("actual"),
    "expert": Message("expert"),
    "pessimistic": Message("pessimistic"),
    "optimistic": Message("optimistic"),
}
_MOST_CHOICES = 30
_MOST_WEEKS_IN_A_MONTH = 6


class Matching:
    """Hands out each column at most once. `found` maps a field's name to its columns."""

    def __init__(self, grid: Grid, options: ReadingOptions, fields: Sequence[Field]) -> None:
        self.grid = grid
        self.layout = options.layout
        self._left_out = options.leave_out
        self.sheets_chosen = bool(options.sheets)
        self.across: list[str] = []
        self.found = {
            field.name: tuple(grid.find(name, field.name) for name in asked)
            for field in fields
            if (asked := options.columns_of(field.name)) is not None
        }
        self._sample = cache(lambda name: grid[name].sample())

    def free(self) -> list[str]:
        taken = {*self.across, *(name for names in self.found.values() for name in names)}
        return [name for name in self.grid.columns if name not in taken]

    def is_empty(self, name: str) -> bool:
        return not self._sample(name)

    def is_numeric(self, name: str) -> bool:
        figures = (Content.NUMBER, Content.NO_DATA)
        return self._mostly(name, lambda cell: both_readings(cell, percent=True)[2] in figures)

    def is_dated(self, name: str) -> bool:
        return self._mostly(name, lambda cell: stamp_of(text_of(cell)))

    def is_counter(self, name: str) -> bool:
        """A column that only numbers the rows."""
        column = self.grid[name]
        top = [column.text(row) for row in range(min(len(column), 20))]
        counts = any(top == [str(n + start) for n in range(len(top))] for start in (0, 1))
        return counts and self.grid.has_header and not self.grid.headings[name]

    def _mostly(self, name: str, test: Callable[[Cell], object]) -> bool:
        sample = self._sample(name)
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    def by_header(self, fields: Sequence[Field], *, loosely: bool) -> None:
        """The surest headers are given out first, so "Region" is a site only if none is better."""
        for ceiling in (0, vocabulary.LOOSE, *([2 * vocabulary.LOOSE] if loosely else [])):
            for field in fields:
                if field.name not in self.found and (best := self._best(field, ceiling)):
                    if len(best) > 1:
                        raise self.question(field.name, best)
                    self.found[field.name] = (best[0],)

    def _best(self, field: Field, ceiling: int) -> list[str]:
        ranks = {}
        for name in self.free():
            rank = vocabulary.rank(self.grid.headings[name], field.name, field.synonyms)
            if rank is not None and rank < ceiling and self._suits(name, field, rank):
                ranks[name] = rank
        return [name for name, rank in ranks.items() if rank == min(ranks.values())]

    def _suits(self, name: str, field: Field, rank: int) -> bool:
        if rank < 0:
            return True
        if field.kind == "number":
            return rank == 0 or self.is_numeric(name)
        if rank < vocabulary.LOOSE:
            return not self.is_empty(name) or field.name not in (*DIMENSIONS, "period")
        # "Product A" over figures is a product's sales, not a column of products.
        return not self.is_empty(name) and not self.is_numeric(name)

    def find_periods_across(self) -> list[str]:
        """Takes the columns headed by periods, and gives those that total them."""
        if self.layout not in (None, Layout.PERIODS_ACROSS):
            return []
        headings = {name: self.grid.headings[name] for name in self.free()}
        stamps = {name: s for name, text in headings.items() if (s := heading_stamp(text))}
        if self.layout is None and not self._looks_wide(stamps):
            return []
        if not stamps:
            raise Refusal("No column is headed by a period.", on="layout")
        finest = min((stamp.grain for stamp in stamps.values()), key=FINE_TO_COARSE.index)
        # A spreadsheet turns some month headings into dates and leaves the others as text.
        firsts = all(stamp.day == 1 for stamp in stamps.values())
        kept = (finest, Grain.MONTH) if finest is Grain.DAY and firsts else (finest,)
        self.across = [name for name, stamp in stamps.items() if stamp.grain in kept]
        self.layout = Layout.PERIODS_ACROSS
        self._check_headings([name for name in headings if name not in stamps])
        return [name for name in stamps if name not in self.across]

    def _check_headings(self, others: list[str]) -> None:
        """Figures under a mistyped period would otherwise be dropped as a spare column."""
        names = list(self.grid.columns)
        among = names[names.index(self.across[0]) : names.index(self.across[-1]) + 1]
        style = _style(self.grid.headings[self.across[0]])
        dated_style = style if "9" in style else None
        for name in others:
            heading = self.grid.headings[name]
            suspect = name in among or (dated_style and _style(heading) == dated_style)
            spare = vocabulary.may_be_total(heading) or name in self._left_out
            if suspect and not spare and self.is_numeric(name):
                raise Refusal(
                    "The column “%(name)s” stands among the periods, but its heading is not one. "
                    "Mend the heading, or leave it out.",
                    on="leave_out",
                    name=name,
                )

    def _looks_wide(self, stamps: dict[str, Stamp]) -> bool:
        headings = [self.grid.headings[name] for name in stamps]
        dated_rows = any(self._names_whole_periods(name) for name in self.grid.columns)
        if dated_rows and all(both_readings(text)[2] is Content.NUMBER for text in headings):
            return False  # Product codes that look like years.
        if len(stamps) == 1:
            return not dated_rows
        return bool(periods_across(sorted(headings, key=lambda text: heading_stamp(text) or ())))

    def _names_whole_periods(self, name: str) -> bool:
        def whole(cell: Cell) -> bool:
            stamp = stamp_of(text_of(cell))
            return bool(stamp and stamp.year)

        named = vocabulary.meaning(name) in ("period", "month", "week", "quarter", "day")
        return (named or not self.is_numeric(name)) and self._mostly(name, whole)

    def find_period(self, field: Field) -> None:
        if field.name in self.found:
            return
        parts = self.period_parts(self.free())
        if self.across:
            self.found[field.name] = self._completing_headings(parts)
            return
        dates = self._date_columns(field, parts)
        if len(dates) > 1:
            raise self.question(field.name, dates)
        if chosen := self._with_year(dates, parts) or self._unnamed_period():
            self.found[field.name] = chosen

    def period_parts(self, names: Sequence[str]) -> dict[str, str]:
        parts: dict[str, str] = {}
        for name in sorted(names, key=lambda name: vocabulary.meaning(name) is None):
            part = vocabulary.period_part(self.grid.headings.get(name, ""))
            if part and (self.is_dated(name) or self._mostly(name, _is_small_whole_number)):
                parts.setdefault(part, name)
        return parts

    def _date_columns(self, field: Field, parts: dict[str, str]) -> list[str]:
        ranks = {
            name: rank
            for name in self.free()
            if (rank := vocabulary.rank(self.grid.headings[name], "period", field.synonyms))
            is not None
            and (self.is_dated(name) or (rank <= 0 and not parts))
        }
        ranks = {name: rank for name, rank in ranks.items() if self.is_dated(name)} or ranks
        if ranks:
            return [name for name, rank in ranks.items() if rank == min(ranks.values())]
        whole = [parts[p] for p in vocabulary.PERIOD_PARTS[:0:-1] if p in parts]
        whole = [name for name in whole if self._names_whole_periods(name)]
        if whole and ("day" not in parts or whole[0] == parts["day"]):
            return whole[:1]
        if parts.keys() - {"year"}:
            return []
        dated = [n for n in self.free() if self.is_dated(n) and not self.is_numeric(n)]
        # Beside a year, a "Period" numbered 1 to 12 is the month.
        numbered = [n for n in self.free() if parts and vocabulary.meaning(n) == "period"]
        return dated or numbered

    def _with_year(self, dates: list[str], parts: dict[str, str]) -> tuple[str, ...]:
        if dates and "year" in parts and self._lacks_years(dates[0]):
            return parts["year"], dates[0]
        if dates:
            return (dates[0],)
        if self._numbers_weeks_within_months(parts):
            parts = {part: name for part, name in parts.items() if part != "week"}
        for wanted in (("month", "day"), ("week",), ("month",), ("quarter",), ()):
            if all(part in parts for part in wanted):
                return tuple(parts[part] for part in ("year", *wanted) if part in parts)
        return ()

    def _lacks_years(self, name: str) -> bool:
        stamps = (stamp_of(text_of(cell)) for cell in self._sample(name))
        is_numbered = all(stamp.is_numbered_month for stamp in stamps if stamp)
        return is_numbered or not self._names_whole_periods(name)

    def _numbers_weeks_within_months(self, parts: dict[str, str]) -> bool:
        if not {"month", "week"} <= parts.keys():
            return False
        months, weeks = (
            {unit_of(text, part) or 0 for text in self.grid[parts[part]].labels.used()}
            for part in ("month", "week")
        )
        return max(weeks) <= _MOST_WEEKS_IN_A_MONTH and any(2 < month < 12 for month in months)

    def _completing_headings(self, parts: dict[str, str]) -> tuple[str, ...]:
        """Months down the side complete years across the top, and the other way round."""
        stamp = heading_stamp(self.grid.headings[self.across[0]])
        if stamp and stamp.grain is Grain.YEAR:
            parts.pop("year", None)
            dated = [n for n in self.free() if self.is_dated(n) and not self.is_numeric(n)]
            numbered = [n for n in self.free() if vocabulary.meaning(n) == "period"]
            return self._with_year([], parts) or tuple([*dated, *numbered][:1])
        if stamp and not stamp.year:
            years = [n for n in self.free() if self._mostly(n, _is_year) and not self._is_key(n)]
            return (parts["year"],) if "year" in parts else tuple(years[:1])
        return ()

    def _is_key(self, name: str) -> bool:
        return vocabulary.meaning(name) in ("product", "site")

    def _unnamed_period(self) -> tuple[str, ...]:
        """Periods written as numbers under no telling header, or else as the sheets' names."""
        free = [name for name in self.free() if not vocabulary.meaning(name)]
        numeric = [name for name in self.free() if self.is_numeric(name)]
        dated = [name for name in free if self.is_dated(name) and name != numeric[-1]]
        if len(dated) > 1:
            raise self.question("period", dated)
        if not dated:
            return (SHEET,) if self.grid.all_sheets and self.is_dated(SHEET) else ()
        beside = [name for name in numeric[:-1] if self._mostly(name, _is_small_whole_number)]
        if beside and self._mostly(dated[0], _is_year):
            return dated[0], beside[0]
        return (dated[0],)

    def question(self, field: str, candidates: Sequence[str]) -> Refusal:
        name = FIELD_NAMES.get(field, field)
        if not candidates:
            return Refusal(
                "No column for the %(field)s was found. The columns are: %(names)s.",
                on=field,
                field=name,
                names=some([clipped(column) for column in self.grid.columns], 20),
            )
        flag = f"--{field} " if field in ROLES else f"--column {field}="
        return Question(
            Message("Which column holds the %(field)s?", field=name),
            field,
            [Choice(c, c, f'{flag}"{c}"') for c in candidates[:_MOST_CHOICES]],
        )


def _style(heading: str) -> str:
    """What "Jan-24" and "Mrch-24" have in common."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "9", heading))


def _is_small_whole_number(cell: Cell) -> bool:
    value = both_readings(cell)[0]
    return value.is_integer() and 1 <= value <= 99


def _is_year(cell: Cell) -> bool:
    stamp = stamp_of(text_of(cell))
    return stamp is not None and stamp.grain is Grain.YEAR
