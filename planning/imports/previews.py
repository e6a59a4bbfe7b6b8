"""What an import would do, in a form that is stored now and read in any language."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from planning.periods import Grain
from planning.text import Message

REVENUE = Message("Total revenue")
_NAMES_SHOWN = 200


@dataclass(frozen=True)
class Line:
    """A line of the chart: a role of `Chart`, and values from `first_period` on."""

    role: str
    name: Message
    first_period: int
    values: Iterable[float]


@dataclass
class Preview:
    """`periods` is the span in `grain`; `lists` holds names under a heading, such as new codes."""

    figures: list[tuple[Message, float]] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    lists: list[tuple[Message, list[str]]] = field(default_factory=list)
    grain: Grain | None = None
    periods: range | None = None
    lines: list[Line] = field(default_factory=list)
    # The kind's switches that would make no difference to this file, and so are not offered.
    idle_switches: list[str] = field(default_factory=list)
    currency: str = ""  # Of the figure `REVENUE`.

    def add_revenue(self, total: float, currency: str) -> None:
        self.currency = currency
        self.figures.append((REVENUE, total))

    def add_names(self, title: Message, names: list[str]) -> None:
        for known, listed in self.lists:
            if known == title:
                listed += names
                return
        self.lists.append((title, names))

    def to_json(self) -> dict[str, Any]:
        return {
            "figures": [[label.to_json(), _finite(value)] for label, value in self.figures],
            "notes": [note.to_json() for note in self.notes],
            "warnings": [warning.to_json() for warning in self.warnings],
            "lists": [
                [title.to_json(), names[:_NAMES_SHOWN], len(names)]
                for title, names in self.lists
                if names
            ],
            "currency": self.currency,
            "idle_switches": self.idle_switches,
            "grain": self.grain,
            "periods": [int(self.periods.start), int(self.periods.stop)] if self.periods else None,
            "lines": [
                [
                    one.role,
                    one.name.to_json(),
                    int(one.first_period),
                    list(map(_finite, one.values)),
                ]
                for one in self.lines
            ],
        }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
