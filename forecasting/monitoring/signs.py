"""The signs that a baseline has gone wrong. Arrays are series by periods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecasting.engine.measures import tracking_signal
from planning.arrays import Floats, Mask

WATCHED = 8
FEWEST_ERRORS = 4
# A series that sells in fewer of its periods is a slow mover. By its nature one sale is a large
# miss, naive wins on the zeros, and the errors between two sales all have one sign.
REGULAR_SALES = 0.75


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What was forecast for recent periods and what sold. `issued` is false for a backtest.

    `season_before` is what sold one season before each period.
    """

    sold: Floats
    said: Floats
    naive: Floats
    issued: Mask
    season_before: Floats

    @cached_property
    def errors(self) -> Floats:
        # Forecasts are tracked in single precision, whose rounding must not add up to a bias.
        errors = self.said - self.sold
        return np.where(np.abs(errors) <= 1e-6 * np.abs(self.sold), 0, errors)

    @cached_property
    def reference(self) -> Floats:
        """The size of chance: the errors or, while they are few, how sales have moved."""
        is_short = (~np.isnan(self.errors)).sum(axis=1, keepdims=True) < WATCHED
        return np.where(is_short & np.isnan(self.errors), self.moves, self.errors)

    @cached_property
    def moves(self) -> Floats:
        """The noise in sales: their change on the period or on the season before, if steadier."""
        steps, seasons = np.diff(self.sold, prepend=np.nan), self.sold - self.season_before
        seasons -= known_mean(seasons)[:, None]
        is_seasonal = known_mean(seasons**2, WATCHED) < known_mean(steps**2) / 2
        return np.asarray(np.where(is_seasonal[:, None], seasons, steps) / 2**0.5)


@dataclass(frozen=True, eq=False)
class Signs:
    """One number per series, NaN where there is too little to judge."""

    tracking: Floats
    naive_gain: Floats  # the share of the error that the naive forecast would have saved
    wape: Floats
    mad: Floats
    is_regular: Mask  # not a slow mover
    is_tested: Mask  # a real forecast has met its actual, not only a backtest


def read_signs(outcomes: Outcomes) -> Signs:
    errors = outcomes.errors
    recent = errors[:, -WATCHED:]
    known = ~np.isnan(recent)
    sold = np.where(known, outcomes.sold[:, -WATCHED:], np.nan)
    mad, level = known_mean(np.abs(recent)), known_mean(np.abs(sold))
    regular = _sells_regularly(np.where(np.isnan(errors), np.nan, outcomes.sold))
    naive_misses = np.abs(outcomes.naive[:, -WATCHED:] - sold)
    comparable = known_mean(np.abs(recent) + 0 * naive_misses, FEWEST_ERRORS)
    return Signs(
        tracking=np.where(known.any(axis=1), tracking_signal(0, recent)[:, -1], np.nan),
        naive_gain=np.where(regular, 1 - _ratio(known_mean(naive_misses), comparable), np.nan),
        wape=np.where(regular, _ratio(mad, level), np.nan),
        mad=mad,
        is_regular=regular,
        is_tested=(known & outcomes.issued[:, -WATCHED:]).sum(axis=1) > 0,
    )


def _sells_regularly(sold: Floats) -> Mask:
    """Judged up to the last sale, or a series that has stopped selling would pass for slow."""
    sales = np.cumsum(sold[:, ::-1] > 0, axis=1)[:, ::-1]
    counted = ~np.isnan(sold) & ((sales > 0) | (sales[:, :1] < FEWEST_ERRORS))
    return np.asarray(sales[:, 0] >= REGULAR_SALES * counted.sum(axis=1))


def usual_error(outcomes: Outcomes, span: int = 1) -> Floats:
    """The MAD before the last `span` periods, or of all periods if there are too few of those.

    It is at least 1% of sales, so that a flat series has limits.
    """
    misses = np.abs(outcomes.reference)
    before = known_mean(misses[:, :-span], FEWEST_ERRORS)
    mad = np.where(np.isnan(before), known_mean(misses, FEWEST_ERRORS), before)
    return np.maximum(mad, np.maximum(0.01 * known_mean(np.abs(outcomes.sold)), 1e-9))


def rolling_signal(errors: Floats) -> Floats:
    """After each period, the tracking signal of the `WATCHED` periods up to it."""
    padded = np.pad(errors, ((0, 0), (WATCHED - 1, 0)), constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, WATCHED, axis=1)
    return tracking_signal(0, windows)[..., -1]


def known_mean(values: Floats, fewest: int = 1) -> Floats:
    count = (~np.isnan(values)).sum(axis=1)
    return np.where(count >= fewest, np.nansum(values, axis=1) / count.clip(min=1), np.nan)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0)
