"""Finds the table on a sheet: its titles, its header and its body."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_high

import numpy as np

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.cells import Column, Integers, Mask, Sheet, text_of
from planning.reading.dates import Stamp, stamp_of
from planning.reading.quantities import Content, both_readings, is_number

_ROWS_SEARCHED = 60
_YEAR_ALONE = re.compile(r"(?<![\d/.-])(?:19|20)\d\d(?![\d/-]|\.\d)")

Row = list[str]


@dataclass(frozen=True)
class Block:
    """The table on one sheet. `headings` maps each column's unique name to what was written."""

    sheet: str
    columns: dict[str, Column]
    headings: dict[str, str]
    rows: Integers
    overlong: Mask
    titles: list[str]
    has_header: bool
    score: int
    places: list[int]  # Each column's place on the sheet.
    header: Row  # The row of the header as written.

    @property
    def year(self) -> str:
        """The year that the sheet's name or its title gives."""
        return year_in(self.sheet) or year_in(" ".join(self.titles))


def year_in(text: str) -> str:
    years = set(_YEAR_ALONE.findall(text))
    return str(years.pop()) if len(years) == 1 else ""


def heading_stamp(heading: str) -> Stamp | None:
    """The period that a heading names, perhaps with a footnote mark or a word like "Sales"."""
    if stamp := stamp_of(heading):
        return stamp
    bare = re.sub(r"(?i)^(sum of|soma de|suma de) |\s*\(\w{1,2}\)$", "", heading)
    words = [w for w in re.split(r"[\s_]+", bare) if vocabulary.meaning(w) != "quantity"]
    return stamp_of(" ".join(words))


def split_heading(heading: str) -> tuple[str, str] | None:
    """The period and the measure of a heading such as "Jan-24 Budget" or "Qty 2024-01"."""
    if stamp_of(heading):
        return heading, ""
    words = re.split(r"[\s_]+", heading)
    for size in range(min(len(words) - 1, 3), 0, -1):
        for period, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            measure = " ".join(rest).strip("-:|/ ")
            if stamp_of(" ".join(period)) and not re.search(r"\d", measure):
                return " ".join(period).strip("-:|/ "), measure
    return None


def periods_across(row: Sequence[str]) -> int:
    """How many cells head a column of periods. Zero for a row of data."""
    stamps = [(text, heading_stamp(text)) for text in row if text]
    if any(stamp is None and is_number(text) for text, stamp in stamps):
        return 0
    found = [(text, stamp) for text, stamp in stamps if stamp]
    if len({stamp for _, stamp in found}) < 2:
        return 0
    if sum(not is_number(text) for text, _ in found) >= 2:
        return len(found)
    # Years and serial dates look like quantities, so they must also advance evenly.
    days = [stamp.start() or stamp.start(month_first=True) for _, stamp in found]
    steps = [abs((b - a).days) for a, b in pairwise(days) if a and b]
    usual = median_high(steps) if steps else 0
    even = sum(abs(step - usual) <= usual // 9 for step in steps) >= 0.75 * len(steps)
    regular = usual in (1, 7, 28, 29, 30, 31, 90, 91, 92, 365, 366)
    return len(found) if even and regular and len({s.grain for _, s in found}) == 1 else 0


def find_block(sheet: Sheet, expected: Collection[str]) -> Block | None:
    """`expected` holds the folded headers that the caller is looking for."""
    if not sheet.columns:
        return None
    used = np.flatnonzero(np.logical_or.reduce([column.filled for column in sheet.columns]))
    if not len(used):
        return None
    top = [[text_of(cell) for cell in sheet.row(index)] for index in used[:_ROWS_SEARCHED]]
    at, has_header, score = _find_header(top, expected)
    headings, first, last = [""] * len(sheet.columns), at, at - 1
    if has_header:
        headings, first, last = complete_header(top, at)
    body = used[last + 1 :]
    length = len(headings)
    if sheet.row_lengths is not None:
        length = int(sheet.row_lengths[used[first : max(at, last) + 1]].max())
    columns: dict[str, Column] = {}
    written, places = {}, []
    overlong = np.zeros(len(body), dtype=bool)
    for index, (heading, whole) in enumerate(zip(headings, sheet.columns, strict=True)):
        if index >= length:
            overlong |= whole.filled[body]
        elif heading or whole.filled[body].any():
            name = unique_name(" ".join(heading.split()) or f"column {index + 1}", columns)
            columns[name], written[name] = whole.take(body), heading
            places.append(index)
    titles = [" ".join(filter(None, row)) for row in top[:first]]
    return Block(
        sheet.name, columns, written, body + 1, overlong, titles, has_header, score, places, top[at]
    )


def unique_name(name: str, taken: Collection[str]) -> str:
    candidate, copy = name, 1
    while candidate in taken:
        copy += 1
        candidate = f"{name} ({copy})"
    return candidate


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def has_figures(row: Row) -> bool:
    return any(is_number(text) or _is_dated(text) for text in row if text)


def _is_dated(text: str) -> bool:
    stamp = stamp_of(text)
    return bool(stamp and stamp.year)


def _find_header(top: list[Row], expected: Collection[str]) -> tuple[int, bool, int]:
    """The index of the header or of the first row of data, which it is, and how sure that is."""
    widths = Counter(_filled(row) for row in top)
    width = max(widths, key=lambda filled: (widths[filled] * filled**2, filled))
    candidates: list[tuple[int, int, int]] = []
    for index, row in enumerate(top):
        score = _known_words(row, expected) + periods_across(row)
        wide_enough = _filled(row) >= max(min(2, width), 0.6 * width)
        if _is_data(row, top[index + 1 : index + 2]) or (
            candidates and _stands_under(row, top[-max(candidates)[2]], expected)
        ):
            if wide_enough and any(found > 1 for found, _, _ in candidates):
                break
            if wide_enough and not _header_follows(top[index + 1 : index + 5], expected):
                if not candidates:
                    return index, False, 0
                break
        elif wide_enough or score > 1:
            # Periods above a row of known words are a title's: "Period: 2024-01, 2024-12".
            titled = _known_words(row, expected) < 2 and _header_follows(
                top[index + 1 : index + 2], expected, periods=False
            )
            candidates.append((0 if titled else score, _filled(row), -index))
    if not candidates:
        return 0, False, 0
    score, _, place = max(candidates, key=lambda one: (one[0] * (one[0] > 1), one[1], one[2]))
    return -place, True, score


def _known_words(row: Row, expected: Collection[str]) -> int:
    return sum(vocabulary.fold(t) in expected or bool(vocabulary.meaning(t)) for t in row if t)


def _is_data(row: Row, below: list[Row]) -> bool:
    """Not so for headers with figures: "Month, 1001, 1002" or "Product, 2024-01"."""
    if not has_figures(row) or periods_across(row):
        return False
    for text, under in zip(row, below[0] if below else (), strict=False):
        kind = vocabulary.meaning(text)
        if kind in ("period", *vocabulary.PERIOD_PARTS) and (stamp_of(under) or under.isdigit()):
            return False
        if kind in ("product", "site") and under != text and not any(map(is_number, row)):
            return False
    return True


def _stands_under(row: Row, header: Row, expected: Collection[str]) -> bool:
    """Under a header of known words, numbers are figures, even if they could pass for dates."""
    is_header = _known_words(header, expected) > max(2, _filled(header) / 2)
    is_row = bool(row[0]) and any(map(is_number, row)) and not _known_words(row[:1], expected)
    return is_header and is_row and not has_figures(header)


def _header_follows(rows: list[Row], expected: Collection[str], *, periods: bool = True) -> bool:
    """If so, a figure above them is part of a title, such as "Exported on, 2025-01-31"."""
    for row in rows:
        if periods and periods_across(row) > 2 and _known_words(row, expected):
            return True
        if not has_figures(row) and _known_words(row, expected) >= 2:
            return True
    return False


def complete_header(top: list[Row], at: int) -> tuple[Row, int, int]:
    """Joins a header of several rows. Gives the headings and the first and last row they take.

    Around the row of periods may stand their years, and measures such as "Qty" and "Value".
    """
    if not any(map(heading_stamp, top[at])):
        below = top[at + 1] if at + 1 < len(top) else []
        is_row = all(map(is_number, filter(None, below))) or _stands_under(below, top[at], ())
        if periods_across(below) > 2 and not is_row:
            return complete_header(top, at + 1)
        if at and _names_measures(top[at], top[at - 1]):
            return complete_header(top, at - 1)
        for up in (at - 1, at):
            if 0 <= up < len(top) - 1 and (joined := _over_measures(top[up], top[up + 1])):
                return joined, up, up + 1
        return list(top[at]), at, at
    headings, first, last = list(top[at]), at, at
    start = next(index for index, text in enumerate(headings) if heading_stamp(text))
    measures = [""] * len(headings)
    if at + 1 < len(top) and _names_measures(top[at + 1], top[at]):
        last, below = at + 1, top[at + 1]
        for index, period in enumerate(_spanning(headings, start)):
            if (
                index >= start
                and below[index]
                and (top[at][index] or below.count(below[index]) > 1)
            ):
                headings[index], measures[index] = period, below[index]
            else:
                headings[index] = below[index] or headings[index]
    for up in range(at - 1, max(at - 3, -1), -1):
        above, before = top[up], [*headings, *measures]
        years = [index for index, text in enumerate(above) if _is_year(text)]
        if len(years) > 1 or (years and heading_stamp(headings[years[0]])):
            headings = list(map(_with_year, headings, _spanning(above, years[0])))
        elif not any(measures) and _spans_measures(above, headings, start):
            spans = zip(_spanning(above, start), headings, strict=True)
            measures = [text if heading_stamp(heading) else "" for text, heading in spans]
        for index, upper in enumerate(above if up == at - 1 else ()):
            if not headings[index] and (_filled(above) > 1 or vocabulary.meaning(upper)):
                headings[index] = upper
        first = up if [*headings, *measures] != before else first
    return (
        [" ".join(filter(None, pair)) for pair in zip(headings, measures, strict=True)],
        first,
        last,
    )


def _over_measures(names: Row, measures: Row) -> Row:
    """Each of several names joined to the same measures under it, such as "Qty" and "Value"."""
    words = measures[1:]
    heads = list(filter(None, names[1:]))
    if len(heads) < 2 or not names[1] or not all(map(vocabulary.sort_of, words)):
        return []
    if words != words[: len(words) // len(heads)] * len(heads) or len(words) == len(heads):
        return []
    spans = zip(_spanning(names, 1)[1:], words, strict=True)
    return [measures[0] or names[0], *(f"{name} {word}" for name, word in spans)]


def _spanning(row: Row, start: int) -> Row:
    """From `start` on, an empty cell is part of the merged cell to its left."""
    spanned = [""] * start
    for text in row[start:]:
        spanned.append(text or (spanned[-1] if spanned else ""))
    return spanned


def _with_year(heading: str, year: str) -> str:
    stamp = heading_stamp(heading)
    return f"{heading} {year}" if stamp and not stamp.year and _is_year(year) else heading


def _names_measures(row: Row, periods: Row) -> bool:
    """Whether each period stands over several words that come again under the next."""
    starts = [index for index, text in enumerate(periods) if heading_stamp(text)]
    if not starts or has_figures(row) or any(map(heading_stamp, row)):
        return False
    words = [text for text in row[starts[0] :] if both_readings(text)[2] is Content.OTHER]
    known = len(starts) == 1 and all(map(vocabulary.sort_of, words)) and _filled(periods) > 1
    spans = len(words) > len({periods[start] for start in starts})
    return len(set(words)) > 1 and spans and (known or words.count(words[0]) > 1 < len(starts))


def _spans_measures(row: Row, periods: Row, start: int) -> bool:
    """Whether words such as "Actual" and "Budget" stand each over its own run of periods."""
    words = {text for text in row[start:] if text and not vocabulary.may_be_total(text)}
    stamps = [stamp for stamp in map(heading_stamp, periods) if stamp]
    unlike = len(set(stamps)) < len(stamps) or any(map(vocabulary.sort_of, words))
    return bool(row[start]) and len(words) > 1 and unlike and not any(map(heading_stamp, words))


def _is_year(text: str) -> bool:
    stamp = heading_stamp(text)
    return stamp is not None and stamp.grain is Grain.YEAR
