"""What a caller hands to the engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from forecasting.engine.contract import Floats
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
    """

    history: Floats
    grain: Grain
    horizon: int
    choice: Choice = field(default_factory=Choice)
    pins: Mapping[int, Choice] = field(default_factory=dict)
    drivers: Mapping[str, Floats] = field(default_factory=dict)
    analogues: Mapping[int, Floats] = field(default_factory=dict)
    supplied: Mapping[int, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.history)

    def take(self, rows: Sequence[int]) -> Batch:
        def kept(by_row: Mapping[int, Any]) -> dict[int, Any]:
            return {new: by_row[old] for new, old in enumerate(rows) if old in by_row}

        index = np.asarray(rows, dtype=np.int64)
        return replace(
            self,
            history=self.history[index],
            pins=kept(self.pins),
            drivers={
                name: values[index] if np.ndim(values) == 2 else values
                for name, values in self.drivers.items()
            },
            analogues=kept(self.analogues),
            supplied=kept(self.supplied),
        )
