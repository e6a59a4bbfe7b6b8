"""Which columns give the period: across the top, in one column, or spread over several."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Cell, text_of
from planning.reading.dates import Stamp, stamp_of, stamp_of_parts, unit_of
from planning.reading.fields import Field
from planning.reading.header import heading_stamp, periods_across
from planning.reading.matching import Matching
from planning.reading.options import SHEET, Layout
from planning.reading.quantities import Content, both_readings
from planning.text import Refusal

_MOST_WEEKS_IN_A_MONTH = 6


def find_periods_across(matching: Matching) -> list[str]:
    """Takes the columns headed by periods, and gives those that total them."""
    if matching.layout not in (None, Layout.PERIODS_ACROSS):
        return []
    headings = {name: matching.grid.headings[name] for name in matching.free()}
    stamps = {name: s for name, text in headings.items() if (s := heading_stamp(text))}
    if matching.layout is None and not _looks_wide(matching, stamps):
        return []
    if not stamps:
        raise Refusal("No column is headed by a period.", on="layout")
    finest = min((stamp.grain for stamp in stamps.values()), key=FINE_TO_COARSE.index)
    # A spreadsheet turns some month headings into dates and leaves the others as text.
    firsts = all(stamp.day == 1 for stamp in stamps.values())
    kept = (finest, Grain.MONTH) if finest is Grain.DAY and firsts else (finest,)
    matching.across = [name for name, stamp in stamps.items() if stamp.grain in kept]
    matching.layout = Layout.PERIODS_ACROSS
    _check_headings(matching, [name for name in headings if name not in stamps])
    return [name for name in stamps if name not in matching.across]


def _check_headings(matching: Matching, others: list[str]) -> None:
    """Figures under a mistyped period would otherwise be dropped as a spare column."""
    names = list(matching.grid.columns)
    among = names[names.index(matching.across[0]) : names.index(matching.across[-1]) + 1]
    style = _style(matching.grid.headings[matching.across[0]])
    dated_style = style if "9" in style else None
    for name in others:
        heading = matching.grid.headings[name]
        suspect = name in among or (dated_style and _style(heading) == dated_style)
        spare = vocabulary.may_be_total(heading) or name in matching.options.leave_out
        if suspect and not spare and matching[name].is_numeric:
            raise Refusal(
                "The column “%(name)s” stands among the periods, but its heading is not one. "
                "Mend the heading, or leave it out.",
                on="leave_out",
                name=name,
            )


def _looks_wide(matching: Matching, stamps: dict[str, Stamp]) -> bool:
    headings = [matching.grid.headings[name] for name in stamps]
    dated_rows = any(_names_whole_periods(matching, name) for name in matching.grid.columns)
    if dated_rows and all(both_readings(text)[2] is Content.NUMBER for text in headings):
        return False  # Product codes that look like years.
    if len(stamps) == 1:
        return not dated_rows
    return bool(periods_across(sorted(headings, key=lambda text: heading_stamp(text) or ())))


def _names_whole_periods(matching: Matching, name: str) -> bool:
    def whole(cell: Cell) -> bool:
        stamp = stamp_of(text_of(cell))
        return bool(stamp and stamp.year)

    named = vocabulary.meaning(name) in ("period", "month", "week", "quarter", "day")
    return (named or not matching[name].is_numeric) and matching[name].mostly(whole)


def find_period(matching: Matching, field: Field) -> None:
    if field.name in matching.found:
        return
    parts = period_parts(matching, matching.free())
    if matching.across:
        matching.found[field.name] = _completing_headings(matching, parts)
        return
    dates = _date_columns(matching, field, parts)
    if len(dates) > 1:
        raise matching.question(field.name, dates)
    if chosen := _with_year(matching, dates, parts) or _unnamed_period(matching):
        matching.found[field.name] = chosen


def period_parts(matching: Matching, names: Sequence[str]) -> dict[str, str]:
    parts: dict[str, str] = {}
    for name in sorted(names, key=lambda name: vocabulary.meaning(name) is None):
        part = vocabulary.period_part(matching.grid.headings.get(name, ""))
        if part and matching[name].mostly(partial(_is_part, part=part)):
            parts.setdefault(part, name)
    return parts


def _date_columns(matching: Matching, field: Field, parts: dict[str, str]) -> list[str]:
    ranks = {
        name: rank
        for name in matching.free()
        if (rank := vocabulary.rank(matching.grid.headings[name], "period", field.synonyms))
        is not None
        and (matching[name].is_dated or (rank <= 0 and not parts))
    }
    ranks = {name: rank for name, rank in ranks.items() if matching[name].is_dated} or ranks
    if ranks:
        return [name for name, rank in ranks.items() if rank == min(ranks.values())]
    whole = [parts[p] for p in vocabulary.PERIOD_PARTS[:0:-1] if p in parts]
    whole = [name for name in whole if _names_whole_periods(matching, name)]
    if whole and ("day" not in parts or whole[0] == parts["day"]):
        return whole[:1]
    if parts.keys() - {"year"}:
        return []
    dated = [n for n in matching.free() if matching[n].is_dated and not matching[n].is_numeric]
    # Beside a year, a "Period" numbered 1 to 12 is the month.
    numbered = [n for n in matching.free() if parts and _numbers_periods(matching, n)]
    return [name for name in dated if name != parts.get("year")] or numbered or dated


def _numbers_periods(matching: Matching, name: str) -> bool:
    """By its header, or by running through a year's periods under a header that says nothing."""
    if vocabulary.rank(name, "period") in (-2, 0, vocabulary.LOOSE):
        return True
    is_spare = not vocabulary.meaning(name) and vocabulary.sense(name) in (None, "other")
    if not is_spare or name == matching.free()[-1] or not matching[name].is_numeric:
        return False
    return set(matching[name].top_numbers) - {13} == set(range(1, 13))


def _with_year(matching: Matching, dates: list[str], parts: dict[str, str]) -> tuple[str, ...]:
    if dates and parts.get("year", dates[0]) != dates[0] and _lacks_years(matching, dates[0]):
        return parts["year"], dates[0]
    if dates:
        return (dates[0],)
    if _numbers_weeks_within_months(matching, parts):
        parts = {part: name for part, name in parts.items() if part != "week"}
    for wanted in (("month", "day"), ("week",), ("month",), ("quarter",), ()):
        if all(part in parts for part in wanted):
            return tuple(parts[part] for part in ("year", *wanted) if part in parts)
    return ()


def _lacks_years(matching: Matching, name: str) -> bool:
    stamps = (stamp_of(text_of(cell)) for cell in matching[name].sample)
    is_numbered = all(stamp.is_numbered_month for stamp in stamps if stamp)
    return is_numbered or not _names_whole_periods(matching, name)


def _numbers_weeks_within_months(matching: Matching, parts: dict[str, str]) -> bool:
    if not {"month", "week"} <= parts.keys():
        return False
    months, weeks = (
        {unit_of(text, part) or 0 for text in matching.grid[parts[part]].labels.used()}
        for part in ("month", "week")
    )
    return max(weeks) <= _MOST_WEEKS_IN_A_MONTH and any(2 < month < 12 for month in months)


def _completing_headings(matching: Matching, parts: dict[str, str]) -> tuple[str, ...]:
    """Months down the side complete years across the top, and the other way round."""
    stamp = heading_stamp(matching.grid.headings[matching.across[0]])
    if stamp and stamp.grain is Grain.YEAR:
        parts.pop("year", None)
        dated = [n for n in matching.free() if matching[n].is_dated and not matching[n].is_numeric]
        numbered = [n for n in matching.free() if vocabulary.meaning(n) == "period"]
        return _with_year(matching, [], parts) or tuple([*dated, *numbered][:1])
    if stamp and not stamp.year:
        years = [n for n in matching.free() if matching[n].mostly(_is_year) and not _is_key(n)]
        return (parts["year"],) if "year" in parts else tuple(years[:1])
    return ()


def _is_key(name: str) -> bool:
    return vocabulary.meaning(name) in ("product", "site")


def _unnamed_period(matching: Matching) -> tuple[str, ...]:
    """Periods written as numbers under no telling header, or else as the sheets' names."""
    free = [name for name in matching.free() if not vocabulary.meaning(name)]
    numeric = [name for name in matching.free() if matching[name].is_numeric]
    dated = [name for name in free if matching[name].is_dated and name != numeric[-1]]
    if len(dated) > 1:
        raise matching.question("period", dated)
    if not dated:
        return (SHEET,) if matching.grid.all_sheets and matching[SHEET].is_dated else ()
    beside = [name for name in numeric[:-1] if matching[name].mostly(_is_small_whole_number)]
    if beside and matching[dated[0]].mostly(_is_year):
        return dated[0], beside[0]
    return (dated[0],)


def _style(heading: str) -> str:
    """What "Jan-24" and "Mrch-24" have in common."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "9", heading))


def _is_part(cell: Cell, part: str) -> bool:
    return _is_small_whole_number(cell) or bool(stamp_of_parts([(text_of(cell), part)]))


def _is_small_whole_number(cell: Cell) -> bool:
    value = both_readings(cell)[0]
    return value.is_integer() and 1 <= value <= 99


def _is_year(cell: Cell) -> bool:
    stamp = stamp_of(text_of(cell))
    return stamp is not None and stamp.grain is Grain.YEAR
