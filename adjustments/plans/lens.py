"""A part of a plan, added up in one measure: a unit, or money. Unlike units are never added."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.text import Refusal

MONEY = "money"


@dataclass(frozen=True, eq=False)
class Lens:
    """`rows` are the scope's series that the measure counts. `unit` is None for money."""

    index: SeriesIndex
    scope: Scope
    rows: Ints
    unit: str | None

    @property
    def key(self) -> str:
        return MONEY if self.unit is None else f"unit:{self.unit}"

    @property
    def label(self) -> str:
        return measure_name(self.unit)

    @property
    def weights(self) -> Floats:
        return self.index.prices[self.rows] if self.unit is None else np.ones(len(self.rows))

    def add_up(self, own_rows: Floats) -> Floats:
        """By period, from just this lens's rows. NaN only where no series has a number."""
        sums = self.weights @ own_rows
        if not np.isnan(sums).any():
            return sums
        unknown = np.isnan(own_rows)
        return np.where(unknown.all(axis=0), np.nan, self.weights @ np.where(unknown, 0, own_rows))

    def by_period(self, values: Floats) -> Floats:
        return self.add_up(self._own(values))

    def total(self, values: Floats, columns: slice = slice(None)) -> float:
        return float(self.add_up(self._own(values)[:, columns]).sum())

    def by_series(self, values: Floats, columns: slice = slice(None)) -> Floats:
        """One total for each of the layout's rows; zero for those outside the lens."""
        totals = np.zeros(len(self.index))
        totals[self.rows] = np.nansum(self._own(values)[:, columns], axis=1) * self.weights
        return totals

    def _own(self, values: Floats) -> Floats:
        return values if len(values) == len(self.rows) else values[self.rows]


def measure_name(unit: str | None) -> str:
    return _("money") if unit is None else unit or _("units")


def lenses_on(index: SeriesIndex, scope: Scope) -> list[Lens]:
    """Each way to add the scope up, starting with those that leave no series out."""
    rows = index.rows(scope)
    if not len(rows):
        raise Refusal("This cycle has no series in that scope.")
    in_money = [] if np.isnan(index.prices[rows]).any() else [Lens(index, scope, rows, None)]
    if (shared := index.unit(rows)) is not None:
        return [Lens(index, scope, rows, shared), *in_money]
    units = index.units[rows]
    in_units = [Lens(index, scope, rows[units == unit], unit) for unit in np.unique(units).tolist()]
    return [*in_money, *sorted(in_units, key=lambda lens: -len(lens.rows))]


def chosen_lens(query: Mapping[str, Any], lenses: list[Lens]) -> Lens:
    return next((lens for lens in lenses if lens.key == query.get("in")), lenses[0])


def relative(value: float, reference: float) -> float | None:
    return value / reference - 1 if reference else None
