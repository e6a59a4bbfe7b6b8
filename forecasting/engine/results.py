"""What the engine hands back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from forecasting.engine.contract import Floats
from planning.text import Message

BANDS = ("lower_80", "upper_80", "lower_95", "upper_95")


@dataclass(slots=True)
class Record:
    """How one series was forecast. Numbers are finite or None, so that it stores as JSON."""

    method: str  # what really ran
    reason: Message
    pattern: str
    parameters: dict[str, Any] = field(default_factory=dict)
    members: dict[str, float] = field(default_factory=dict)
    # Over the backtest: mad, rmse, me, mape, wape, naive_mad and seasonal_naive_mad.
    errors: dict[str, float | None] = field(default_factory=dict)
    runners_up: list[tuple[str, float | None]] = field(default_factory=list)  # with backtest MAD
    fallback_from: str = ""
    fallback_cause: Message | None = None
    notes: list[Message] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        stored = {name: getattr(self, name) for name in self.__slots__}
        stored["reason"] = self.reason.to_json()
        stored["fallback_cause"] = self.fallback_cause and self.fallback_cause.to_json()
        stored["notes"] = [note.to_json() for note in self.notes]
        return {name: value for name, value in stored.items() if value}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Record:
        cause = stored.get("fallback_cause")
        restored = {
            "reason": Message.from_json(stored["reason"]),
            "fallback_cause": Message.from_json(cause) if cause else None,
            "notes": [Message.from_json(note) for note in stored.get("notes", [])],
            "runners_up": [tuple(entry) for entry in stored.get("runners_up", [])],
        }
        return Record(**{**stored, **restored})


@dataclass
class Forecasts:
    mean: Floats  # (series, horizon)
    bands: Floats  # (series, 4, horizon), in the order of BANDS
    recent: Floats  # (series, RECENT): one-step backtest forecasts of the last periods, or NaN
    records: list[Record]

    @staticmethod
    def join(parts: Sequence[Forecasts]) -> Forecasts:
        return Forecasts(
            np.concatenate([part.mean for part in parts]),
            np.concatenate([part.bands for part in parts]),
            np.concatenate([part.recent for part in parts]),
            [record for part in parts for record in part.records],
        )
