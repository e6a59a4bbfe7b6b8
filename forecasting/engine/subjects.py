"""One row of a batch, and what could be known of it at each origin."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from forecasting.engine.calendars import Calendar
from forecasting.engine.contract import Floats, LearnedParameters, Series
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.methods.smoothing_ensemble import smoothing_ensemble
from forecasting.engine.seasons import seasonally_adjusted
from planning.arrays import Mask

FEWEST_DRIVER_VALUES = 3


@dataclass(slots=True)
class Subject:
    values: Floats  # from the series' first period; NaN where a period is left out
    season: int
    horizon: int
    choice: Choice
    drivers: Floats | None = None  # (periods + horizon, drivers); NaN where unknown
    driver_names: tuple[str, ...] = ()
    analogue: Floats | None = None
    supplied: Floats | None = None
    has_gaps: bool = False
    memo: dict[Any, Floats] = field(default_factory=dict)
    calendar: Calendar | None = None
    events: dict[str, Floats] = field(default_factory=dict)
    family: int = -1
    confirmed: Mask | None = None

    @staticmethod
    def of(batch: Batch, row: int) -> "Subject":
        values = _from_start(batch.history[row])
        subject = Subject(
            values, batch.grain.season, batch.horizon, batch.pins.get(row, batch.choice)
        )
        subject.has_gaps = bool(np.isnan(values).any())
        if row in batch.analogues:
            subject.analogue = _from_start(batch.analogues[row])
        if row in batch.supplied:
            subject.supplied = np.asarray(batch.supplied[row], dtype=float)
        start, columns = batch.history.shape[1] - len(values), {}
        subject.calendar = batch.calendar
        if batch.families is not None:
            subject.family = int(batch.families[row])
        if batch.confirmed is not None:
            subject.confirmed = batch.confirmed[row, start:]
        for name, given in batch.events.items():
            if (shares := (given[row] if np.ndim(given) == 2 else given)[start:]).any():
                subject.events[name] = np.array(shares, dtype=float)
        for name, given in batch.drivers.items():
            column = np.asarray(given[row] if np.ndim(given) == 2 else given, dtype=float)[start:]
            if np.isfinite(column[: len(values)]).sum() >= FEWEST_DRIVER_VALUES:
                columns[name] = np.where(np.isfinite(column), column, np.nan)
        if columns:
            subject.drivers = np.column_stack(list(columns.values()))
            subject.driver_names = tuple(columns)
        return subject

    def at(self, cut: int = 0, learned: LearnedParameters | None = None) -> Series:
        """The series `cut` periods before its end. Nothing later is in it but planned drivers."""
        end = len(self.values) - cut
        values = self.values[:end]
        series = Series(
            values, self.season, self.horizon, self.choice.force, learned=learned, cut=cut
        )
        series.calendar, series.family = self.calendar, self.family
        if self.events:
            series.events = {name: one[: end + self.horizon] for name, one in self.events.items()}
        if self.confirmed is not None:
            series.confirmed = self.confirmed[:end]
        if self.has_gaps:
            series.values = fill_gaps(values, self.season)
        else:
            series.memo = self.memo
        if self.drivers is not None:
            series.drivers, series.driver_names = self._drivers_at(end), self.driver_names
            series.guessed = np.isnan(self.drivers[len(self.values) :])
        if self.choice.method == "supplied":
            series.reference = None if cut else self.supplied
        elif self.analogue is not None and len(self.analogue) > cut:
            series.reference = fill_gaps(self.analogue[: len(self.analogue) - cut], self.season)
        return series

    def reaching(self, leads: int) -> "Subject":
        """With a horizon of at least `leads`, for an origin that lies that far back."""
        if leads <= self.horizon:
            return self
        more = ((0, leads - self.horizon), (0, 0))
        drivers = None if self.drivers is None else np.pad(self.drivers, more, "edge")
        return replace(self, horizon=leads, drivers=drivers)

    def unknown_drivers(self) -> list[str]:
        """The drivers whose future values have to be forecast."""
        if self.drivers is None:
            return []
        unknown = np.flatnonzero(np.isnan(self.drivers[len(self.values) :]).any(axis=0))
        return [self.driver_names[column] for column in unknown]

    def _drivers_at(self, end: int) -> Floats:
        assert self.drivers is not None
        drivers = self.drivers[: end + self.horizon].copy()
        # A backtest must not know more of the drivers' future than the real forecast does.
        drivers[end:][np.isnan(self.drivers[len(self.values) :])] = np.nan
        for column in drivers.T:
            if np.isnan(column).any():
                column[:end] = _interpolate(column[:end])
                lowest = column[:end].min()
                ahead = smoothing_ensemble(
                    Series(column[:end] - lowest, self.season, self.horizon), {}
                ).mean
                ahead = np.maximum(ahead + lowest, 0 if lowest >= 0 else -np.inf)
                column[end:] = np.where(np.isnan(column[end:]), ahead, column[end:])
        return drivers


def fill_gaps(values: Floats, season: int) -> Floats:
    """Bridges left-out periods along the level, keeping to the season where there is one."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    filled = _interpolate(values)
    for _ in range(3):
        adjustment = seasonally_adjusted(Series(filled, season, 0))
        bridged = adjustment.restore(_interpolate(np.where(missing, np.nan, adjustment.values)), 0)
        filled = np.where(missing, np.maximum(bridged, 0), values)
    return filled


def _interpolate(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return np.zeros(len(values))
    return np.interp(np.arange(len(values)), known, values[known])


def _from_start(history: Floats) -> Floats:
    """Periods in which returns exceeded sales count as no demand."""
    values = np.asarray(history, dtype=float)
    known = np.isfinite(values)
    start = known.argmax() if known.any() else len(values)
    return np.where(known, np.maximum(values, 0.0), np.nan)[start:]
