"""Numbers as people write them, and which mark is the decimal one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from math import nan

import numpy as np
from numpy.typing import NDArray

from planning.reading.cells import Cell, Column, Floats, Mask, text_of
from planning.reading.findings import Choice, Findings, Question
from planning.text import Message

LARGEST = 1e15

CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|BRL|GBP|MXN|ARS|CLP|COP|CHF|CAD|AUD|S/\.?|kr\.?)"
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+( ]|{CURRENCY})*)(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    rf"(?P<exponent>[eE][-+]?\d{{1,3}})?(?P<after>(?:[-) %]|{CURRENCY})*)",
    re.ASCII,
)
_SIGNS = str.maketrans("−–—’\u202f\u2009０１２３４５６７８９．", "---'  0123456789.")
_DASH = re.compile(rf"{CURRENCY}? *- *{CURRENCY}?")
# Statistical offices put a letter in brackets for a figure that they withhold.
_NO_DATA = re.compile(
    r"\.{1,4}|…|--+|[?x:]|< ?\d+|\*{1,3}|#?n[./]?[ad]\.?|s/[di]|nan|null|none|nil|\\n|<na>|missing"
    r"|[(\[]([a-z]{1,2}|n[./][ad]\.?|[.…*]+)[)\]]|no data|not available|suppressed|withheld"
    r"|/|k\. ?a\.|n\.?[rp]\.?|tb[acd]|\((blank|vazio|em branco)\)"
    r"|sem dados?|sem informa[cç][aã]o|n[aã]o dispon[ií]vel|sin datos?",
    re.IGNORECASE,
)
_PROVISIONAL = re.compile(r"(?<=\d) ?(\([epr]\)|\[[epr]\]|\*{1,2})$", re.IGNORECASE)
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(?:\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(?:[{mark}](?P<fraction>\d*))?"
    )
    for mark, other in (".,", ",.")
}
_NOT_BARE = re.compile(r"[^-0-9.,\n]")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_MONEY = re.compile(r"[\d.,]*\d([.,])\d\d?")
_AT_ONCE = 2_000


class Content(IntEnum):
    NUMBER = 0
    BLANK = 1
    NO_DATA = 2
    OTHER = 3


def both_readings(cell: Cell, percent: bool = False) -> tuple[float, float, Content]:
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""
    if not isinstance(cell, str):
        return cell, cell, Content.NUMBER
    text = text_of(cell).translate(_SIGNS).removeprefix("'")
    if not text:
        return nan, nan, Content.BLANK
    if _DASH.fullmatch(text):  # How accountants write zero.
        return 0.0, 0.0, Content.NUMBER
    if _NO_DATA.fullmatch(text):
        return nan, nan, Content.NO_DATA
    text = _PROVISIONAL.sub("", text)
    match = _DRESSED.fullmatch(text) if len(text) < 60 else None
    if not match or ("%" in text and not percent):
        return nan, nan, Content.OTHER
    signs = re.sub(r"[^-+()]", "", f"{match['before']}{match['after']}")
    point, comma = (_spelled(match["digits"], match["exponent"] or "", mark) for mark in ".,")
    if signs not in ("", "+", "-", "()") or (point != point and comma != comma):
        return nan, nan, Content.OTHER
    sign = -1 if signs in ("-", "()") else 1
    return sign * point, sign * comma, Content.NUMBER


def is_number(cell: Cell) -> bool:
    return both_readings(cell, percent=True)[2] is Content.NUMBER


def _spelled(digits: str, exponent: str, mark: str) -> float:
    match = _SPELLINGS[mark].fullmatch(digits)
    if not match or not (match["whole"] or match["fraction"]) or (exponent and match["gap"]):
        return nan
    whole = match["whole"].replace(match["gap"] or " ", "")
    return float(f"{whole}.{match['fraction'] or 0}{exponent}")


def _read_bare(cells: Sequence[Cell]) -> Floats | None:
    """`both_readings` for a run of undressed numbers, which is most of a large file."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    lines = "\n".join(texts)
    if len(texts) < len(cells) or _NOT_BARE.search(lines) or ("." in lines and "," in lines):
        return None
    try:
        values = np.array(lines.replace(",", ".").split("\n"), dtype=float)
    except ValueError:
        return None
    if len(values) != len(texts):
        return None
    mark = "," if "," in lines else "."
    other = np.where([mark in text for text in texts], nan, values)
    for index, text in enumerate(texts):
        if text[-4:-3] == mark and _GROUPED.fullmatch(text):
            other[index] = float(text.replace(mark, ""))
    pair = (values, other) if mark == "." else (other, values)
    return np.column_stack([*pair, np.zeros(len(texts))])


@dataclass(frozen=True)
class Numbers:
    """A column read both ways, until the decimal mark is settled."""

    column: Column
    readings: Floats  # For each of the column's values: with a point, with a comma, its content.

    @staticmethod
    def of(column: Column, percent: bool = False) -> Numbers:
        parts = [np.empty((0, 3))]
        for start in range(0, len(column.values), _AT_ONCE):
            cells = column.values[start : start + _AT_ONCE]
            bare = _read_bare(cells)
            if bare is None:
                bare = np.array([both_readings(cell, percent) for cell in cells], dtype=float)
            parts.append(bare)
        return Numbers(column, np.concatenate(parts))

    def with_letters_as_marks(self) -> Numbers:
        """Among quantities, "W" or "c" marks a figure as withheld. "O" and "l" are mistyped."""
        readings = self.readings.copy()
        for at in np.flatnonzero(readings[:, 2] == Content.OTHER).tolist():
            if re.fullmatch("(?![OoIl])[A-Za-z]", text_of(self.column.values[at])):
                readings[at, 2] = Content.NO_DATA
        return Numbers(self.column, readings)

    def contents(self) -> NDArray[np.int8]:
        return self.readings[:, 2].astype(np.int8)[self.column.codes]

    def values(self, decimal: str | None) -> Floats:
        """NaN where there is no number that is usable with this decimal mark."""
        values = self.readings[:, 1 if decimal == "," else 0]
        return np.where(np.abs(values) <= LARGEST, values + 0.0, nan)[self.column.codes]

    def signs(self) -> Floats:
        """NaN where a cell is empty, and 0 where it holds something other than a number."""
        signs = np.nan_to_num(np.sign(np.fmax(self.readings[:, 0], self.readings[:, 1])))
        return np.where(self.readings[:, 2] == Content.BLANK, nan, signs)[self.column.codes]

    def evidence(self, rows: Mask) -> tuple[int, int, str | None]:
        """How many cells need a point, how many a comma, and one that could be either."""
        counts = np.bincount(self.column.codes[rows], minlength=len(self.readings))
        point, comma = (~np.isnan(self.readings[:, side]) for side in (0, 1))
        differs = point & comma & (self.readings[:, 0] != self.readings[:, 1]) & (counts > 0)
        either = text_of(self.column.values[differs.argmax()]) if differs.any() else None
        return int(counts[point & ~comma].sum()), int(counts[comma & ~point].sum()), either


def settle_decimal(
    numbers: Iterable[Numbers],
    beside: Iterable[Column],
    rows: Mask,
    separator: str,
    findings: Findings,
) -> str | None:
    """The decimal mark that the cells call for; `None` if it makes no difference."""
    evidence = [column.evidence(rows) for column in numbers]
    points, commas = sum(found[0] for found in evidence), sum(found[1] for found in evidence)
    if points or commas:
        if commas > points:
            findings.notes.append(Message("Numbers were read with a decimal comma."))
        return "," if commas > points else "."
    example = next((either for _, _, either in evidence if either), None)
    if example is None:
        return None
    point, comma = map(_beyond_doubt, both_readings(example, percent=True)[:2])
    marks = _marks_beside(beside)
    if len(marks) == 1 or separator == ",":
        mark = marks.pop() if len(marks) == 1 else "."
        findings.warnings.append(
            Message(
                "“%(example)s” was read as %(value)s, going by the rest of the file. "
                "If that is wrong, set the decimal mark.",
                example=example,
                value=point if mark == "." else comma,
            )
        )
        return mark
    raise Question(
        Message(
            "“%(example)s” could be %(one)s or %(other)s, and no other number settles it. "
            "Which is the decimal mark?",
            example=example,
            one=point,
            other=comma,
        ),
        "decimal",
        [
            Choice(",", Message("Comma: it is %(value)s", value=comma), "--decimal ,"),
            Choice(".", Message("Point: it is %(value)s", value=point), "--decimal ."),
        ],
    )


def _beyond_doubt(reading: float) -> Message | str:
    """Spelled with three digits after a mark, either reading would look like the other."""
    if reading.is_integer():
        return f"{reading:.0f}"
    return Message("about %(value)s", value=round(reading, 1))


def _marks_beside(columns: Iterable[Column]) -> set[str]:
    """The decimal marks of other columns, such as prices."""
    cells = (cell for column in columns for cell in column.sample() if isinstance(cell, str))
    return {found[1] for cell in cells if (found := _MONEY.fullmatch(cell.strip()))}
