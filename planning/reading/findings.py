"""What the reader has to say about a file: notes, warnings, bad rows and questions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from planning.reading.options import ReadingOptions
from planning.text import Message, Refusal, counted

MOST_BAD_ROWS = 10_000
LARGE_SHARE = 0.05  # Of bad rows: more suggest a column that is misread.
_EXAMPLES = 5


@dataclass(frozen=True)
class ColumnSample:
    name: str
    samples: tuple[str, ...]


@dataclass(frozen=True)
class RoleSample:
    """The first rows of a column, under the role that it was given."""

    role: str
    column: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class BadRow:
    row: int
    column: str
    value: str
    cause: Message
    sheet: str = ""

    @property
    def message(self) -> Message:
        place = {"row": str(self.row), "column": self.column, "cause": self.cause}
        if self.sheet:
            return Message(
                "Sheet “%(sheet)s”, row %(row)s, column “%(column)s”: %(cause)s",
                sheet=self.sheet,
                **place,
            )
        return Message("Row %(row)s, column “%(column)s”: %(cause)s", **place)


@dataclass
class Findings:
    """Notes say how the file was read; warnings say what a planner should check."""

    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    bad_rows: list[BadRow] = field(default_factory=list)
    bad_row_count: int = 0
    doubts: list[Question] = field(default_factory=list)  # The warnings that an option settles.

    def doubt(self, question: Question) -> None:
        self.warnings.append(question.message)
        self.doubts.append(question)


@dataclass(frozen=True)
class Choice:
    value: str
    label: Message | str
    flag: str


class Question(Refusal):
    """The file can be read in more than one way. `options.answered(option, value)` settles it."""

    # The options with the columns that were found before the question came up, if any were.
    settled: ReadingOptions | None = None

    def __init__(self, message: Message, option: str, choices: Sequence[Choice]) -> None:
        super().__init__(message, on=option)
        self.option = option
        self.choices = tuple(choices)


class RowsQuestion(Question):
    """What becomes of each value of `column`. `values` gives the number of rows for each."""

    def __init__(
        self, message: Message, choices: Sequence[Choice], column: str, values: dict[str, int]
    ) -> None:
        super().__init__(message, "treat", choices)
        self.column = column
        self.values = values


class BadRows(Refusal):
    """`share` is the part of the file's rows that they are, where that is known."""

    def __init__(self, rows: Sequence[BadRow], count: int, share: float = 0.0) -> None:
        super().__init__(
            counted(
                "%(count)s row cannot be read. %(first)s",
                "%(count)s rows cannot be read. The first: %(first)s",
                count,
                first=rows[0].message,
            )
        )
        self.rows = tuple(rows)
        self.count = count
        self.share = share


def some(items: Sequence[Any], most: int = _EXAMPLES) -> list[Any]:
    """The first few of a list, for a message."""
    return [*items[:most], "…"] if len(items) > most else list(items)


def clipped(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
