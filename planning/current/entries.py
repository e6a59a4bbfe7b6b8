"""Quantities by series and day, and how a new file is laid over the stored ones."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from planning.arrays import Arrays, Floats, Ints, Mask
from planning.periods import Grain

# Stands for the series in periods that are over, of which only each day's total is kept.
EVERY_SERIES = 0


@dataclass(frozen=True, eq=False)
class Entries:
    """An entry covers `days` to `ends`: one day, or a period. Days count from 1 January 1970."""

    series_ids: Ints
    days: Ints
    ends: Ints
    quantities: Floats
    # NaN where none was given.
    revenues: Floats

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Entries:
        """Adds up the rows of one series and day. The columns are named as the fields."""
        groups = frame.groupby(["series_ids", "days", "ends"])[["quantities", "revenues"]]
        summed = groups.sum(skipna=False).reset_index()
        return cls(**{name: column.to_numpy() for name, column in summed.items()})

    @classmethod
    def none(cls) -> Entries:
        ids, numbers = np.empty(0, np.int64), np.empty(0)
        return cls(ids, ids, ids, numbers, numbers)

    def __len__(self) -> int:
        return len(self.days)

    @property
    def arrays(self) -> Arrays:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def periods(self, grain: Grain) -> Ints:
        return grain.periods_of(self.days)

    def where(self, chosen: Mask) -> Entries:
        return Entries(**{name: values[chosen] for name, values in self.arrays.items()})

    def is_like(self, other: Entries) -> bool:
        pairs = zip(self.arrays.values(), other.arrays.values(), strict=True)
        return all(np.array_equal(own, others, equal_nan=True) for own, others in pairs)

    def overlaid(self, new: Entries, grain: Grain, last_period: int) -> Entries:
        """The new entries replace all that is stored from their first day to their last."""
        outside = (self.ends < new.days.min()) | (self.days > new.ends.max())
        frame = pd.concat([pd.DataFrame(one.arrays) for one in (self.where(outside), new)])
        is_over = grain.periods_of(frame["days"].to_numpy()) <= last_period
        return Entries.of(frame.assign(series_ids=frame["series_ids"].mask(is_over, EVERY_SERIES)))
