"""The signs that a baseline has gone wrong. Arrays are series by periods."""

from dataclasses import dataclass

import numpy as np

from forecasting.engine.measures import tracking_signal
from planning.arrays import Floats, Mask

WATCHED = 8
FEWEST_ERRORS = 4
# Losing to naive by less than this share of the error is a tie.
NAIVE_MARGIN = 0.1
# A series that sells in fewer of its periods is a slow mover. By its nature one sale is a large
# miss, naive wins on the zeros, and the errors between two sales all have one sign.
REGULAR_SALES = 0.75
SALES_OF_BIAS = 2


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What was forecast for recent periods and what sold. `issued` is false for a backtest."""

    sold: Floats
    said: Floats
    naive: Floats
    issued: Mask

    @property
    def errors(self) -> Floats:
        # Forecasts are tracked in single precision, whose rounding must not add up to a bias.
        errors = self.said - self.sold
        return np.where(np.abs(errors) <= 1e-6 * np.abs(self.sold), 0, errors)


@dataclass(frozen=True, eq=False)
class Signs:
    """One number per series, NaN where there is too little to judge."""

    tracking: Floats
    surprise: Floats  # the last error, in MADs of the errors before it
    naive_gain: Floats  # the share of the error that the naive forecast would have saved
    wape: Floats
    mad: Floats
    is_bias_material: Mask  # for a slow mover, the errors add up to more than a couple of sales
    is_tested: Mask  # a real forecast has met its actual, not only a backtest


def read_signs(outcomes: Outcomes) -> Signs:
    errors = outcomes.errors
    recent = errors[:, -WATCHED:]
    known = ~np.isnan(recent)
    sold = np.where(known, outcomes.sold[:, -WATCHED:], np.nan)
    mad, level = _mean(np.abs(recent)), _mean(np.abs(sold))
    regular = (sold > 0).sum(axis=1) >= REGULAR_SALES * known.sum(axis=1)
    naive_misses = np.abs(outcomes.naive[:, -WATCHED:] - sold)
    comparable = _mean(np.abs(recent) + 0 * naive_misses, FEWEST_ERRORS)
    sale = np.nan_to_num(_mean(np.where(outcomes.sold > 0, outcomes.sold, np.nan)), nan=1)
    return Signs(
        tracking=np.where(known.any(axis=1), tracking_signal(0, recent)[:, -1], np.nan),
        surprise=np.where(regular, _ratio(errors[:, -1], usual_error(outcomes)), np.nan),
        naive_gain=np.where(regular, 1 - _ratio(_mean(naive_misses), comparable), np.nan),
        wape=np.where(regular, _ratio(mad, level), np.nan),
        mad=mad,
        is_bias_material=regular | (np.abs(np.nansum(recent, axis=1)) > SALES_OF_BIAS * sale),
        is_tested=(known & outcomes.issued[:, -WATCHED:]).sum(axis=1) > 0,
    )


def usual_error(outcomes: Outcomes) -> Floats:
    """The MAD before the last period; at least 1% of sales, so that a flat series has limits."""
    mad = _mean(np.abs(outcomes.errors[:, :-1]), FEWEST_ERRORS)
    return np.maximum(mad, 0.01 * _mean(np.abs(outcomes.sold)))


def rolling_signal(errors: Floats) -> Floats:
    """After each period, the tracking signal of the `WATCHED` periods up to it."""
    padded = np.pad(errors, ((0, 0), (WATCHED - 1, 0)), constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, WATCHED, axis=1)
    return tracking_signal(0, windows)[..., -1]


def _mean(values: Floats, fewest: int = 1) -> Floats:
    count = (~np.isnan(values)).sum(axis=1)
    return np.where(count >= fewest, np.nansum(values, axis=1) / count.clip(min=1), np.nan)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0)
