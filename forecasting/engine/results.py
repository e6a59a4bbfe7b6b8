"""What the engine hands back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from forecasting.engine.contract import Floats
from forecasting.engine.quantiles import plain_shape, quantiles_at
from planning.text import Message

BANDS = ("lower_80", "upper_80", "lower_95", "upper_95")


@dataclass(frozen=True)
class UsedEffect:
    """Periods count from the first of the forecast, so those of history are negative."""

    kind: str
    name: Message
    factors: dict[int, float]  # where it moves sales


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
    effects: list[UsedEffect] = field(default_factory=list)
    one_offs: list[tuple[int, float]] = field(default_factory=list)  # a period, and its stand-in

    def to_json(self) -> dict[str, Any]:
        stored = {name: getattr(self, name) for name in self.__slots__}
        stored["reason"] = self.reason.to_json()
        stored["fallback_cause"] = self.fallback_cause and self.fallback_cause.to_json()
        stored["notes"] = [note.to_json() for note in self.notes]
        stored["effects"] = [
            [one.kind, one.name.to_json(), list(one.factors), list(one.factors.values())]
            for one in self.effects
        ]
        return {name: value for name, value in stored.items() if value}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Record:
        cause = stored.get("fallback_cause")
        restored = {
            "reason": Message.from_json(stored["reason"]),
            "fallback_cause": Message.from_json(cause) if cause else None,
            "notes": [Message.from_json(note) for note in stored.get("notes", [])],
            "runners_up": [tuple(entry) for entry in stored.get("runners_up", [])],
            "one_offs": [tuple(entry) for entry in stored.get("one_offs", [])],
            "effects": [
                UsedEffect(kind, Message.from_json(name), dict(zip(periods, factors, strict=True)))
                for kind, name, periods, factors in stored.get("effects", [])
            ],
        }
        return Record(**{**stored, **restored})


@dataclass
class Forecasts:
    mean: Floats  # (series, horizon)
    bands: Floats  # (series, 4, horizon), in the order of BANDS
    recent: Floats  # (series, RECENT): one-step backtest forecasts of the last periods, or NaN
    records: list[Record]
    shape: Floats  # (series, 7, horizon): where each inner decile lies in the 80% band
    packs: Floats  # (series,): of which all its sales are multiples, or 0
    errors: Floats  # (series, places): of the backtest, NaN where a series has none

    def quantiles(self, levels: Sequence[float]) -> Floats:
        return quantiles_at(levels, self.bands, self.shape, self.packs)

    @staticmethod
    def untested(mean: Floats, bands: Floats, recent: Floats, records: list[Record]) -> Forecasts:
        """For numbers that come from elsewhere."""
        shape, count = plain_shape(mean, bands), len(mean)
        return Forecasts(mean, bands, recent, records, shape, np.zeros(count), np.zeros((count, 0)))

    @staticmethod
    def join(parts: Sequence[Forecasts]) -> Forecasts:
        arrays = {
            one.name: np.concatenate([getattr(part, one.name) for part in parts])
            for one in fields(Forecasts)
            if one.name != "records"
        }
        return Forecasts(records=[record for part in parts for record in part.records], **arrays)
