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
from planning.reading.quantities import is_number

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

    @property
    def year(self) -> str:
        """The year that the sheet's name or its title gives."""
        for text in (self.sheet, " ".join(self.titles)):
            if len(years := set(_YEAR_ALONE.findall(text))) == 1:
                return str(years.pop())
        return ""


def heading_stamp(heading: str) -> Stamp | None:
    """The period that a heading names, perhaps with a footnote mark or a word like "Sales"."""
    if stamp := stamp_of(heading):
        return stamp
    bare = re.sub(r"(?i)^(sum of|soma de|suma de) |\s*\(\w{1,2}\)$", "", heading)
    words = [w for w in re.split(r"[\s_]+", bare) if vocabulary.meaning(w) != "quantity"]
    return stamp_of(" ".join(words))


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
        headings, first, last = _complete_header(top, at)
    body = used[last + 1 :]
    length = len(headings)
    if sheet.row_lengths is not None:
        length = int(sheet.row_lengths[used[first : max(at, last) + 1]].max())
    columns: dict[str, Column] = {}
    written = {}
    overlong = np.zeros(len(body), dtype=bool)
    for index, (heading, whole) in enumerate(zip(headings, sheet.columns, strict=True)):
        if index >= length:
            overlong |= whole.filled[body]
        elif heading or whole.filled[body].any():
            name = _unique(" ".join(heading.split()) or f"column {index + 1}", columns)
            columns[name], written[name] = whole.take(body), heading
    titles = [" ".join(filter(None, row)) for row in top[:first]]
    return Block(sheet.name, columns, written, body + 1, overlong, titles, has_header, score)


def _unique(name: str, taken: Collection[str]) -> str:
    candidate, copy = name, 1
    while candidate in taken:
        copy += 1
        candidate = f"{name} ({copy})"
    return candidate


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _has_figures(row: Row) -> bool:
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
        if _is_data(row, top[index + 1 : index + 2]):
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
    if not _has_figures(row) or periods_across(row):
        return False
    for text, under in zip(row, below[0] if below else (), strict=False):
        kind = vocabulary.meaning(text)
        if kind in ("period", *vocabulary.PERIOD_PARTS) and (stamp_of(under) or under.isdigit()):
            return False
        if kind in ("product", "site") and under != text and not any(map(is_number, row)):
            return False
    return True


def _header_follows(rows: list[Row], expected: Collection[str], *, periods: bool = True) -> bool:
    """If so, a figure above them is part of a title, such as "Exported on, 2025-01-31"."""
    for row in rows:
        if periods and periods_across(row) > 2 and _known_words(row, expected):
            return True
        if not _has_figures(row) and _known_words(row, expected) >= 2:
            return True
    return False


def _complete_header(top: list[Row], at: int) -> tuple[Row, int, int]:
    """Joins a header of two rows. Gives the headings and the first and last row that they take."""
    headings = list(top[at])
    above = top[at - 1] if at else [""] * len(headings)
    stamps = [heading_stamp(text) for text in headings]
    if not any(stamps):
        below = top[at + 1] if at + 1 < len(top) else []
        if periods_across(below) > 2 and not all(map(is_number, filter(None, below))):
            return _complete_header(top, at + 1)
        return headings, at, at
    joined = False
    years = [text for text in above if _is_year(text)]
    spans = len(years) > 1 or (len(years) == 1 and bool(stamps[above.index(years[0])]))
    year = ""
    for index, (upper, stamp) in enumerate(zip(above, stamps, strict=True)):
        year = upper if spans and _is_year(upper) else year
        if stamp and not stamp.year and year:
            headings[index], joined = f"{headings[index]} {year}", True
        elif upper and not headings[index] and (_filled(above) > 1 or vocabulary.meaning(upper)):
            headings[index], joined = upper, True
    return headings, at - joined, at


def _is_year(text: str) -> bool:
    stamp = heading_stamp(text)
    return stamp is not None and stamp.grain is Grain.YEAR
