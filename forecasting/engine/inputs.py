"""What a caller hands to the engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from forecasting.engine.calendars import Calendar, calendar_of
from forecasting.engine.contract import Floats
from planning.arrays import Ints, Mask
from planning.periods import Grain
from planning.text import Message

FORCES = {"unknown": Message("Unknown"), "growth": Message("Growth"), "decay": Message("Decay")}


@dataclass(frozen=True)
class Choice:
    """A method or policy, with the parameters that the planner fixed and the causal force."""

    method: str = "auto"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    force: str = "unknown"


@dataclass(frozen=True)
class Batch:
    """Series of one portfolio that end in the same period. Mappings are keyed by row.

    `history` is (series, periods), with NaN before a series starts and where a period is left out.
    `drivers` maps a name to (periods + horizon,) values for all, or (series, periods + horizon).
    Unknown driver values are NaN; future ones are then forecast, and the result says so.
    `analogues` holds like products' histories, ending in the same period as `history`.
    `supplied` holds `horizon` values from another system.
    `first_period` dates the first column; without it there are no calendar effects.
    `events` is shaped like `drivers`, and holds the share of each period that an event covers.
    `families` numbers the series, alike where they are expected to respond alike.
    `confirmed` is shaped like `history`, and marks what must not be taken for a one-off.
    """

    history: Floats
    grain: Grain
    horizon: int
    choice: Choice = field(default_factory=Choice)
    pins: Mapping[int, Choice] = field(default_factory=dict)
    drivers: Mapping[str, Floats] = field(default_factory=dict)
    analogues: Mapping[int, Floats] = field(default_factory=dict)
    supplied: Mapping[int, Floats] = field(default_factory=dict)
    first_period: int | None = None
    country: str = ""
    province: str = ""
    events: Mapping[str, Floats] = field(default_factory=dict)
    families: Ints | None = None
    confirmed: Mask | None = None

    @property
    def calendar(self) -> Calendar | None:
        if self.first_period is None:
            return None
        span = (self.first_period, self.history.shape[1], self.horizon)
        return calendar_of(self.grain, *span, self.country, self.province)

    def __len__(self) -> int:
        return len(self.history)

    def take(self, rows: Sequence[int]) -> Batch:
        def kept(by_row: Mapping[int, Any]) -> dict[int, Any]:
            return {new: by_row[old] for new, old in enumerate(rows) if old in by_row}

        def narrowed(by_name: Mapping[str, Floats]) -> dict[str, Floats]:
            return {name: one[index] if np.ndim(one) == 2 else one for name, one in by_name.items()}

        index = np.asarray(rows, dtype=np.int64)
        return replace(
            self,
            history=self.history[index],
            pins=kept(self.pins),
            drivers=narrowed(self.drivers),
            events=narrowed(self.events),
            families=None if self.families is None else self.families[index],
            confirmed=None if self.confirmed is None else self.confirmed[index],
            analogues=kept(self.analogues),
            supplied=kept(self.supplied),
        )
