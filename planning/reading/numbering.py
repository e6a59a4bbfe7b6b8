"""Periods that are not numbered as the calendar's: fiscal years, and weeks that are not ISO's."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.dates import Stamp, stamp_of
from planning.reading.findings import Choice, Question
from planning.reading.options import WeekOne
from planning.reading.rows import Rows
from planning.text import Message, Refusal

_USUAL_STARTS = (1, 4, 7, 10)


def on_the_calendar(
    written: dict[Stamp, str], headers: Sequence[str], rows: Rows, beside: dict[Stamp, date]
) -> dict[Stamp, Stamp]:
    """What the stamps stand for, where that is not what they say.

    `beside` gives, for some stamps, a date that another column has in the same row.
    """
    dated = [stamp for stamp in written if stamp.year]
    numbered = [stamp for stamp in dated if stamp.grain is not Grain.DAY]
    if not numbered:
        return _months_taken_for_days(dated, rows)
    if rows.options.fiscal_start:
        return _from_fiscal_start(numbered, rows)
    _doubt_fiscal(written, numbered, headers, rows, beside)
    return _weeks(numbered, rows)


def looks_fiscal(stamps: Collection[Stamp], headers: Sequence[str]) -> bool:
    """A "Period" that is numbered beside its year is an accountant's."""
    beside_year = len(headers) > 1 and any(
        not {"period", "periodo"}.isdisjoint(vocabulary.fold(header).split()) for header in headers
    )
    return (
        any(map(vocabulary.is_fiscal, headers))
        or any(stamp.fiscal for stamp in stamps)
        or (beside_year and not any(stamp.named for stamp in stamps))
    )


def _doubt_fiscal(
    written: dict[Stamp, str],
    stamps: list[Stamp],
    headers: Sequence[str],
    rows: Rows,
    beside: dict[Stamp, date],
) -> None:
    if not looks_fiscal(stamps, headers) or all(stamp.grain is Grain.YEAR for stamp in stamps):
        return
    first = min(stamp.year for stamp in stamps)
    months = [stamp for stamp in stamps if stamp.grain is Grain.MONTH]
    starts = [(first - back, month) for month in _USUAL_STARTS for back in (0, 1)[:month]]
    if shown := _start_shown(months, beside, first):
        starts = shown
    choices = [
        Choice(
            text := f"{year}-{month:02}",
            Message("It begins on %(day)s", day=date(year, month, 1)),
            f"--fiscal-start {text}",
        )
        for year, month in starts
    ]
    values = {"example": written[stamps[0]], "year": str(first)}
    if (shown and shown != [(first, 1)]) or any(stamp.unit > 12 for stamp in months):
        message = Message(
            "Periods such as “%(example)s” are fiscal, and are not the calendar's months. "
            "When does fiscal year %(year)s begin?",
            **values,
        )
        raise Question(message, "fiscal_start", choices)
    if not shown:
        message = Message(
            "Periods such as “%(example)s” may be fiscal, but were read as the calendar's. "
            "If fiscal year %(year)s does not begin in January, say when it does.",
            **values,
        )
        rows.findings.doubt(Question(message, "fiscal_start", choices))


def _start_shown(
    months: list[Stamp], beside: dict[Stamp, date], first: int
) -> list[tuple[int, int]]:
    """The beginnings of the first fiscal year that the file's other columns or order allow."""
    starts = [
        divmod(day.year * 12 + day.month - stamp.unit - 12 * (stamp.year - first), 12)
        for stamp, day in beside.items()
        if stamp in months and not stamp.named
    ]
    if starts:
        year, month = max(starts, key=starts.count)
        return (
            [(year, month + 1)]
            if year > 1900
            else [(first, month + 1), (first - 1, month + 1)][: month + 1]
        )
    # Within one year, January comes after December.
    for year in sorted({stamp.year for stamp in months}):
        units = [stamp.unit for stamp in months if stamp.year == year and stamp.named]
        if 1 in units[1:] and units[units.index(1) - 1] == 12:
            return [(first, units[0]), (first - 1, units[0])]
    return []


def _from_fiscal_start(stamps: list[Stamp], rows: Rows) -> dict[Stamp, Stamp]:
    start = date.fromisoformat(f"{rows.options.fiscal_start}-01")
    first = rows.options.fiscal_year or min(stamp.year for stamp in stamps)
    rows.options = replace(rows.options, fiscal_year=first)
    rows.findings.notes.append(
        Message("Fiscal year %(year)s begins on %(day)s.", year=str(first), day=start)
    )
    thirteen = any(stamp.grain is Grain.MONTH and stamp.unit == 13 for stamp in stamps)
    thirteen |= rows.options.period_days == 28
    return {
        s: _fiscal(s, start.replace(year=start.year + s.year - first), thirteen) for s in stamps
    }


def _fiscal(stamp: Stamp, start: date, thirteen: bool) -> Stamp:
    """`start` is the first day of the stamp's own fiscal year."""
    if stamp.grain is Grain.YEAR:
        return stamp._replace(year=start.year + (start.month > 7))
    monday = _monday_of(start + timedelta(days=3))
    if stamp.grain is Grain.WEEK:
        return _week_of(monday + timedelta(weeks=stamp.unit - 1))
    if thirteen:
        day = monday + timedelta(weeks=4 * (stamp.unit - 1))
        return Stamp(Grain.DAY, day.year, day.month, day.day)
    steps = (stamp.unit - start.month) % 12 if stamp.named else stamp.unit - 1
    year, month = divmod(start.month - 1 + steps * (3 if stamp.grain is Grain.QUARTER else 1), 12)
    if stamp.grain is Grain.MONTH:
        return Stamp(Grain.MONTH, start.year + year, month + 1, 1)
    if month % 3:
        raise Refusal(
            "These fiscal quarters are not the calendar's quarters. Export the sales by month.",
            on="fiscal_start",
        )
    return Stamp(Grain.QUARTER, start.year + year, month // 3 + 1, 1)


def _monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _week_of(day: date) -> Stamp:
    year, week, _ = day.isocalendar()
    return Stamp(Grain.WEEK, year, week, 1)


def _weeks(stamps: list[Stamp], rows: Rows) -> dict[Stamp, Stamp]:
    weeks = [stamp for stamp in stamps if stamp.grain is Grain.WEEK]
    # A week that ISO lacks is a slip of the pen, unless it stands next to its neighbour.
    odd = [s for s in weeks if not s.start() and s._replace(unit=abs(s.unit - 1)) in weeks]
    week_one = rows.options.week_one
    if odd and week_one is None:
        week_one = WeekOne.JANUARY_1 if all(s.unit for s in odd) else WeekOne.FIRST_MONDAY
        rows.options = replace(rows.options, week_one=week_one)
        rows.findings.warnings.append(
            Message(
                "These are not ISO weeks: %(year)s has a week %(week)s. They were counted from the "
                "start of each year, and the two parts of a week around New Year were joined.",
                year=str(odd[0].year),
                week=odd[0].unit,
            )
        )
    if week_one in (None, WeekOne.ISO):
        return {}
    day = 1 if week_one is WeekOne.JANUARY_1 else 7
    return {s: _week_of(date(s.year, 1, day) + timedelta(weeks=s.unit - 1)) for s in weeks}


def _months_taken_for_days(stamps: list[Stamp], rows: Rows) -> dict[Stamp, Stamp]:
    """Typed into a spreadsheet, "Jan-23" becomes the 23rd of January of the current year."""
    years, days = {stamp.year for stamp in stamps}, {stamp.day for stamp in stamps}
    months = sorted({stamp.day * 12 + stamp.unit for stamp in stamps})
    if len(years) != 1 or len(months) < 4 or months[-1] - months[0] != len(months) - 1:
        return {}
    if any(stamp.either_order for stamp in stamps) or not 0 <= min(years) % 100 - max(days) < 6:
        return {}
    example = date(stamps[0].year, stamps[0].unit, stamps[0].day)
    values = {"day": example, "month": f"{2000 + example.day}-{example.month:02}"}
    if len(days) == 1:
        rows.findings.warnings.append(
            Message(
                "If %(day)s was typed as the month %(month)s, a spreadsheet took it for a day. "
                "Write the years with four digits.",
                **values,
            )
        )
        return {}
    rows.findings.warnings.append(
        Message(
            "A spreadsheet took months for days: %(day)s was read as the month %(month)s.", **values
        )
    )
    return {stamp: Stamp(Grain.MONTH, 2000 + stamp.day, stamp.unit, 1) for stamp in stamps}


def date_beside(text: str) -> date | None:
    """The day or month that a cell names, in the year 1000 if it names none."""
    stamp = stamp_of(text)
    if not stamp or stamp.either_order or stamp.grain not in (Grain.DAY, Grain.MONTH):
        return None
    return stamp._replace(year=stamp.year or 1000).start()
