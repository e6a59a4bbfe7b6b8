"""What each period should have sold, judged from every period but itself.

Leaving the period out makes its residual a true prediction error, so an outlier cannot pull the
curve towards itself, and a short history does not look steadier than it is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d

from planning.arrays import Floats, Mask
from planning.periods import Grain

# How many periods to each side shape the trend.
_REACH = {Grain.DAY: 21, Grain.WEEK: 13, Grain.MONTH: 12, Grain.QUARTER: 6, Grain.YEAR: 6}
_SEASONS_EACH_SIDE = {Grain.DAY: 16, Grain.WEEK: 4, Grain.MONTH: 6, Grain.QUARTER: 6}
_TINY = 1e-9


@dataclass(frozen=True)
class Expectation:
    trend: Floats
    season: Floats
    # Grows where there is less to go by: at the ends, and with few earlier seasons.
    doubt: Floats
    # False where a season is assumed but no other year shows this period's.
    informed: Mask

    @property
    def value(self) -> Floats:
        return self.trend + self.season


def expect(values: Floats, usable: Mask, grain: Grain, *, seasonal: bool) -> Expectation:
    known = np.where(usable, values, 0.0)
    weights = usable.astype(float)
    line = _LocalLine(weights, _REACH[grain])
    trend = line.through(known)
    if not seasonal:
        return Expectation(
            trend, np.zeros_like(trend), np.sqrt(1 + line.noise), np.ones_like(usable)
        )
    peers = _same_season(weights, grain)
    for _ in range(3):
        swing = (known - trend) * weights
        others = _same_season(swing, grain)
        trend = line.through(known - weights * (others + swing) / (peers + 1))
    season = _same_season((known - trend) * weights, grain) / np.maximum(peers, 1)
    doubt = np.sqrt(1 + line.noise + 1 / np.maximum(peers, 1))
    return Expectation(trend, season, doubt, peers > 0)


def _same_season(values: Floats, grain: Grain) -> Floats:
    """The sum over the same weekday or season of other weeks or years."""
    total = np.zeros_like(values)
    for step in range(1, _SEASONS_EACH_SIDE[grain] + 1):
        # Weeks drift against the calendar, by one in every five or six years.
        lag = round(step * 52.18) if grain is Grain.WEEK else step * grain.season
        total[:, lag:] += values[:, :-lag]
        total[:, :-lag] += values[:, lag:]
    return total


class _LocalLine:
    """Local linear regression (Cleveland, 1979) on a period's neighbours alone."""

    def __init__(self, weights: Floats, reach: int) -> None:
        self._weights = weights
        self._steps = np.arange(-reach, reach + 1) / (reach + 1)
        self._kernel = np.where(self._steps == 0, 0, 1 - self._steps**2)
        s0, s1, s2 = (self._moment(weights, self._kernel, power) for power in range(3))
        s2 = s2 + 0.01  # Flattens a slope that rests on a point or two.
        determinant = np.maximum(s0 * s2 - s1**2, _TINY)
        self._level, self._slope = s2 / determinant, -s1 / determinant
        self._blind = s0 < _TINY
        q0, q1, q2 = (self._moment(weights, self._kernel**2, power) for power in range(3))
        noise = self._level**2 * q0 + 2 * self._level * self._slope * q1 + self._slope**2 * q2
        self.noise: Floats = np.where(self._blind, 1.0, np.maximum(noise, 0))

    def _moment(self, values: Floats, kernel: Floats, power: int) -> Floats:
        moment: Floats = correlate1d(values, kernel * self._steps**power, axis=1, mode="constant")
        return moment

    def through(self, known: Floats) -> Floats:
        """`known` is zero wherever a period is not to be used."""
        level, slope = (self._moment(known, self._kernel, power) for power in range(2))
        mean = known.sum(axis=1) / np.maximum(self._weights.sum(axis=1), 1)
        return np.where(self._blind, mean[:, None], self._level * level + self._slope * slope)
