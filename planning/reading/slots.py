"""One number for each series and period."""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import limits
from planning.reading.cells import Floats, Integers, Labels
from planning.reading.sales import EVERYTHING
from planning.text import Message


@dataclass(frozen=True)
class Slots:
    """Numbers each series and period so that their order is the sorted one."""

    names: dict[str, list[str]]  # Sorted, for each dimension.
    first: int
    span: int
    grain: Grain

    @property
    def _shape(self) -> tuple[int, ...]:
        return (*map(len, self.names.values()), self.span)

    def of(self, keys: dict[str, Labels], periods: Integers) -> Integers:
        if prod(self._shape) >= 2**63:
            raise limits.too_many_values()
        slots = periods - self.first
        for at, (dimension, names) in enumerate(self.names.items(), 1):
            step, key = prod(self._shape[at:]), keys[dimension]
            offsets = {name: place * step for place, name in enumerate(names)}
            slots += np.array([offsets.get(name, 0) for name in key.values], np.int64)[key.codes]
        return slots

    def frame(self, slots: Integers, **values: Floats) -> pd.DataFrame:
        keys = {
            dimension: pd.Categorical.from_codes(
                slots // prod(self._shape[at:]) % len(names), names
            )
            for at, (dimension, names) in enumerate(self.names.items(), 1)
        }
        return pd.DataFrame(
            {**keys, "period": slots % self.span + self.first, **values}, copy=False
        )

    def cite(self, slot: int) -> Message:
        *places, step = np.unravel_index(slot, self._shape)
        names = (own[place] for own, place in zip(self.names.values(), places, strict=True))
        series = " / ".join(name for name in names if name != EVERYTHING) or EVERYTHING
        day = self.grain.start_of(self.first + int(step))
        return Message("%(series)s, %(day)s", series=series, day=day)
