"""Writes single values of drivers, and tells what stood there before."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planning.arrays import Floats, pack_floats, unpack_floats
from planning.catalogue.bulk import in_batches
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.drivers.models import Driver, DriverValues
from planning.drivers.selectors import window_of

ALL = 0


@dataclass(frozen=True, eq=False)
class Overwrite:
    """`cells` holds a column for each dimension (ids, or ALL), period and value (NaN clears)."""

    cells: pd.DataFrame
    before: Floats
    outdated_ids: list[int]
    rows: list[DriverValues]

    @property
    def changed(self) -> np.ndarray:
        after = self.cells["value"].to_numpy()
        return (after != self.before) & ~(np.isnan(after) & np.isnan(self.before))

    @property
    def replaced_count(self) -> int:
        return int((self.changed & ~np.isnan(self.before)).sum())

    def save(self) -> None:
        for ids in in_batches(self.outdated_ids):
            DriverValues.objects.filter(pk__in=ids).delete()
        DriverValues.objects.bulk_create(self.rows, batch_size=1000)


def overwrite(driver: Driver, cells: pd.DataFrame) -> Overwrite:
    """Works out the change without saving it. The driver need not be saved yet."""
    existing = driver.values.all() if driver.pk else ()
    stored = {tuple(pk or ALL for pk in row.members.values()): row for row in existing}
    all_periods, values = cells["period"].to_numpy(), cells["value"].to_numpy()
    before = np.full(len(cells), np.nan)
    outdated_ids, rows = [], []
    for members, positions in cells.groupby(list(DIMENSION_NAMED)).indices.items():
        periods, old = all_periods[positions], stored.get(members)
        first, numbers = _widened(old, int(periods.min()), int(periods.max()))
        before[positions] = numbers[periods - first]
        if np.array_equal(before[positions], values[positions], equal_nan=True):
            continue
        numbers[periods - first] = values[positions]
        if old:
            outdated_ids.append(old.pk)
        if len(known := np.flatnonzero(~np.isnan(numbers))):
            rows.append(
                DriverValues(
                    driver=driver,
                    **{
                        f"{name}_id": int(pk) or None
                        for name, pk in zip(DIMENSION_NAMED, members, strict=True)
                    },
                    first_period=first + int(known[0]),
                    numbers=pack_floats(numbers[known[0] : known[-1] + 1]),
                )
            )
    return Overwrite(cells, before, outdated_ids, rows)


def _widened(row: DriverValues | None, first: int, last: int) -> tuple[int, Floats]:
    if row is None:
        return first, np.full(last + 1 - first, np.nan)
    first = min(first, row.first_period)
    stop = max(last + 1, row.first_period + len(unpack_floats(row.numbers)))
    return first, window_of(row.first_period, row.numbers, first, stop - first)
