"""What an expert could see when a cycle was open."""

import numpy as np

from adjustments.track_record.statistics.cases import scale_of
from forecasting.runs.selectors import Baseline
from planning.arrays import Floats, Ints, Mask
from planning.drivers.selectors import load_drivers
from planning.history.selectors import load_history
from planning.portfolios.models import Portfolio

DRIVER = "driver:"
_MOST_DRIVERS = 6
# A driver is measured against its values in this many periods before the cycle.
_DRIVER_MEMORY = 24
_TREND_PERIODS = 3
_WIDEST_CUE = 4.0


class ActualsAndDrivers:
    """A portfolio's actuals and drivers, read once for all cycles within `periods`."""

    def __init__(self, portfolio: Portfolio, periods: range) -> None:
        history = load_history(portfolio)
        self._series_ids = history.series_ids
        self._first = periods.start - _DRIVER_MEMORY
        count = periods.stop - self._first
        has_begun = np.logical_or.accumulate(~np.isnan(history.values), axis=1)
        self._first_sales = history.first_period + (~has_begun).sum(axis=1)
        self._actuals = history.window(self._first, count)
        drivers = load_drivers(portfolio, history.series_ids, self._first, count)
        self._drivers = {
            name: np.broadcast_to(drivers[name], self._actuals.shape)
            for name in sorted(drivers)[:_MOST_DRIVERS]
        }

    def actuals(self, series_ids: Ints, first_period: int, count: int) -> Floats:
        return self._window(self._actuals, series_ids, first_period, count)

    def has_sold(self, series_ids: Ints, periods: range) -> Mask:
        """Whether each series' history had begun by each period."""
        firsts = self._first_sales[np.searchsorted(self._series_ids, series_ids)]
        return np.asarray(periods) >= firsts[:, None]

    def cues(self, run: Baseline, earlier: Baseline | None, count: int) -> dict[str, Floats]:
        """For the run's first `count` periods. `earlier` is the run of the cycle before."""
        ids, first, baseline = run.series_ids, run.first_period, run.mean[:, :count]
        level = levels_of(run)[:, None]
        before = np.nan_to_num(self.actuals(ids, first - 2 * _TREND_PERIODS, 2 * _TREND_PERIODS))
        older, newer = (half.mean(axis=1, keepdims=True) for half in np.hsplit(before, 2))
        amounts = {
            "surprise": self._surprise(run, earlier)[:, None],
            "trend": newer - older,
            "held": baseline - level,
        }
        cues = {name: amount / scale_of(level, amount) for name, amount in amounts.items()}
        for name, values in self._drivers.items():
            window = self._window(values, ids, first - _DRIVER_MEMORY, _DRIVER_MEMORY + count)
            cues[DRIVER + name] = _in_usual_swings(*np.hsplit(window, [_DRIVER_MEMORY]))
        return {name: np.broadcast_to(cue, baseline.shape) for name, cue in cues.items()}

    def _surprise(self, run: Baseline, earlier: Baseline | None) -> Floats:
        """The last actual less what the cycle before had expected of it."""
        last = run.first_period - 1
        if earlier is None or last not in earlier.periods:
            return np.zeros(len(run.series_ids))
        rows = earlier.rows_of(run.series_ids)
        expected = np.where(rows >= 0, earlier.mean[rows, last - earlier.first_period], np.nan)
        return np.nan_to_num(self.actuals(run.series_ids, last, 1)[:, 0] - expected)

    def _window(self, values: Floats, series_ids: Ints, first_period: int, count: int) -> Floats:
        start = first_period - self._first
        return values[np.searchsorted(self._series_ids, series_ids), start : start + count]


def levels_of(run: Baseline) -> Floats:
    """Recent sales, or for a series with none, what its baseline expects."""
    return np.where(run.level > 0, run.level, run.mean.mean(axis=1))


def _in_usual_swings(past: Floats, coming: Floats) -> Floats:
    known = np.maximum((~np.isnan(past)).sum(axis=1, keepdims=True), 1)
    mean = np.nansum(past, axis=1, keepdims=True) / known
    swing = np.sqrt(np.nansum((past - mean) ** 2, axis=1, keepdims=True) / known)
    swings = np.divide(coming - mean, swing, out=np.zeros(coming.shape), where=swing > 1e-12)
    return np.nan_to_num(swings).clip(-_WIDEST_CUE, _WIDEST_CUE)
