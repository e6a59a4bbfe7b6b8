"""One number for each series and period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import limits
from planning.reading.cells import Integers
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

    def of(self, places: Sequence[Integers], periods: Integers) -> Integers:
        """`places` holds, for each dimension, positions in its names."""
        if prod(self._shape) >= 2**63:
            raise limits.too_many_values()
        slots = np.zeros(len(periods), dtype=np.int64)
        for place, size in zip([*places, periods - self.first], self._shape, strict=True):
            slots = slots * size + place
        return slots

    def frame(self, slots: Integers) -> pd.DataFrame:
        *places, steps = np.unravel_index(slots, self._shape)
        keys = {
            dimension: pd.Categorical.from_codes(place, names)
            for (dimension, names), place in zip(self.names.items(), places, strict=True)
        }
        return pd.DataFrame({**keys, "period": steps + self.first})

    def cite(self, slot: int) -> Message:
        *places, step = np.unravel_index(slot, self._shape)
        names = (own[place] for own, place in zip(self.names.values(), places, strict=True))
        series = " / ".join(name for name in names if name != EVERYTHING) or EVERYTHING
        day = self.grain.start_of(self.first + int(step))
        return Message("%(series)s, %(day)s", series=series, day=day)
