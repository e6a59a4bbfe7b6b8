"""What is typed into a cell, and what a list of such edits comes to."""

import re
from dataclasses import dataclass, field
from enum import StrEnum

from adjustments.worksheet.address import key_of
from planning.arrays import Floats, Mask
from planning.catalogue.scope import Scope
from planning.text import Conflict, Message, Refusal
from planning.web.numbers import parse_number

MOST_EDITS = 5000
# A spreadsheet copies money as it shows it.
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥]")


class Kind(StrEnum):
    NUMBER = "number"
    ADD = "add"
    PERCENT = "percent"
    # A planner frees the cell of its decisions, and an expert withdraws their quantities.
    CLEAR = "clear"
    LOCK = "lock"
    UNLOCK = "unlock"
    NO_CHANGE = "no_change"


# The kinds that take no number.
ACTIONS = (Kind.CLEAR, Kind.LOCK, Kind.UNLOCK, Kind.NO_CHANGE)


@dataclass(frozen=True)
class Edit:
    """`seen` is the saved number that its author saw in the cell; NaN for an empty cell."""

    scope: Scope
    periods: range
    kind: Kind
    value: float = 0
    in_money: bool = False
    seen: float | None = None
    # What was typed, and why that could not be read.
    text: str = ""
    fault: Message | None = None

    @property
    def key(self) -> str:
        return key_of(self.scope)


@dataclass(frozen=True)
class Clash:
    """A cell that has changed since its author saw it."""

    seen: float
    now: float
    typed: float
    who: str


@dataclass(eq=False)
class Preview:
    """A sheet's numbers with edits applied. Remarks are by the edit's position."""

    values: Floats
    marks: dict[str, Mask]
    faults: dict[int, Message] = field(default_factory=dict)
    clashes: dict[int, Clash] = field(default_factory=dict)
    notes: dict[int, Message] = field(default_factory=dict)
    hints: list[Message] = field(default_factory=list)

    def require_sound(self) -> None:
        if self.faults:
            raise RefusedEdits(self, Message("Nothing was saved. Mend the marked cells first."))
        if self.clashes:
            raise StaleEdits(
                self, Message("Nothing was saved. Some of these cells have changed meanwhile.")
            )


class RefusedEdits(Refusal):
    def __init__(self, preview: Preview, message: Message) -> None:
        super().__init__(message, on="changes")
        self.preview = preview


class StaleEdits(RefusedEdits, Conflict):
    pass


def read_entry(text: str) -> tuple[Kind, float]:
    """`7000`, `+500` or `-10%`. After `=`, as in a paste, a sign belongs to the number itself."""
    entry = text.strip()
    is_absolute = entry.startswith("=")
    entry = _CURRENCY.sub("", entry.removeprefix("=")).strip()
    value = parse_number(entry)
    if entry.endswith("%"):
        return Kind.PERCENT, value
    is_signed = entry.startswith(("+", "-", "−"))
    return Kind.ADD if is_signed and not is_absolute else Kind.NUMBER, value
