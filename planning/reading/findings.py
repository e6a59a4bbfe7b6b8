"""What the reader has to say about a file: notes, warnings, bad rows and questions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from planning.text import Message, Refusal, counted

MOST_BAD_ROWS = 10_000
_EXAMPLES = 5


@dataclass(frozen=True)
class ColumnSample:
    name: str
    samples: tuple[str, ...]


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


@dataclass(frozen=True)
class Choice:
    value: str
    label: Message | str
    flag: str


class Question(Refusal):
    """The file can be read in more than one way. `options.answered(option, value)` settles it."""

    def __init__(self, message: Message, option: str, choices: Sequence[Choice]) -> None:
        super().__init__(message, on=option)
        self.option = option
        self.choices = tuple(choices)

    def to_json(self) -> dict[str, Any]:
        choices = [
            {"value": choice.value, "label": str(choice.label), "flag": choice.flag}
            for choice in self.choices
        ]
        return {"question": str(self), "option": self.option, "choices": choices}


class BadRows(Refusal):
    def __init__(self, rows: Sequence[BadRow], count: int) -> None:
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


def some(items: Sequence[Any], most: int = _EXAMPLES) -> list[Any]:
    """The first few of a list, for a message."""
    return [*items[:most], "…"] if len(items) > most else list(items)


def clipped(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
