"""A group's forecast is the sum of its series', and its band comes from the summed backtests."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from forecasting.engine.backtest import backtest_leads
from forecasting.engine.contract import Floats
from forecasting.engine.quantiles import plain_shape, quantiles_at
from forecasting.engine.results import Forecasts

# Between the errors of series that have no backtest to measure it by.
_ASSUMED_CORRELATION = 0.25
_SIDES = np.array([[-1.0], [1.0], [-1.0], [1.0]])
_MADS_IN_80_BAND = 1.6  # as for the normal distribution


@dataclass
class GroupSums:
    """Sums over a group's series, so that a group can be gathered part by part."""

    count: int
    mean: Floats  # (horizon,)
    reach: Floats  # (4, horizon): from the mean to each band
    squared_reach: Floats
    errors: Floats  # of the group, in each period that a backtest scores
    tested: Floats  # how many series each of those has
    spreads: Floats  # the series' root mean squared errors, their squares, and their 80% reach
    alone: tuple[Floats, Floats, Floats] | None = None  # a lone series' bands, shape and pack

    @staticmethod
    def among(forecasts: Forecasts, rows: Sequence[int]) -> GroupSums:
        sums = GroupSums.of(forecasts.mean[rows], forecasts.bands[rows], forecasts.errors[rows])
        if len(rows) == 1:
            sums.alone = forecasts.bands[rows], forecasts.shape[rows], forecasts.packs[rows]
        return sums

    @staticmethod
    def of(mean: Floats, bands: Floats, errors: Floats) -> GroupSums:
        reach, known = np.abs(bands - mean[:, None]), ~np.isnan(errors)
        errors = np.where(known, errors, 0.0).astype(float)
        squares = (errors**2).sum(axis=1)
        width = reach[known.any(axis=1), :2].sum()
        spreads = np.array([np.sqrt(squares).sum(), squares.sum(), width])
        return GroupSums(
            count=len(mean),
            mean=mean.sum(axis=0),
            reach=reach.sum(axis=0),
            squared_reach=(reach**2).sum(axis=0),
            errors=errors.sum(axis=0),
            tested=known.sum(axis=0),
            spreads=spreads,
        )

    def __add__(self, other: GroupSums) -> GroupSums:
        names = [field.name for field in fields(self) if field.name != "alone"]
        return GroupSums(*(getattr(self, name) + getattr(other, name) for name in names))

    @property
    def correlation(self) -> float:
        apart, together = self.spreads[1], self.spreads[0] ** 2
        if not together - apart > 1e-9 * together:
            return _ASSUMED_CORRELATION
        return float(np.clip((self.errors @ self.errors - apart) / (together - apart), 0, 1))

    def bands(self) -> Floats:
        """Halfway between the series' bands, joined as their errors were, and its own errors."""
        if self.alone:
            return self.alone[0][0]
        if not self.reach.any():
            return np.tile(self.mean, (4, 1))
        apart, together = self.squared_reach, self.reach**2
        reach = np.sqrt(apart + self.correlation * (together - apart))
        # The skew of single series fades as more are added.
        spread_out = 1 - apart.sum() / together.sum() if self.count > 1 else 0.0
        reach += spread_out * (reach[[1, 0, 3, 2]] - reach) / 2
        if self.errors.any():
            usual = reach[:2].mean(axis=0)[backtest_leads(len(self.mean))] @ (self.tested > 0)
            own = _MADS_IN_80_BAND * np.abs(self.errors).sum() / (usual + 1e-300)
            tested = self.spreads[2] / self.reach[:2].sum()
            reach *= min(max(own, 0.2), 10) ** (min(spread_out, 0.5) * tested)
        reach[2:] = np.maximum(reach[2:], reach[:2])
        return np.maximum(self.mean + _SIDES * reach, 0)

    def quantiles(self, levels: Sequence[float]) -> Floats:
        bands = self.bands()[None]
        parts = self.alone or (bands, plain_shape(self.mean[None], bands), np.zeros(1))
        return quantiles_at(levels, *parts)[0]


def usual_error(errors: Floats, mads: Floats) -> float | None:
    """The MAD of a group's total, from its series' backtest errors, or else from their own MADs."""
    known, mads = ~np.isnan(errors), mads[np.isfinite(mads)]
    if len(mads) > 1 and known.any():
        return float(np.abs(np.nansum(errors, axis=0, dtype=float))[known.any(axis=0)].mean())
    apart = mads @ mads
    return (
        float((apart + _ASSUMED_CORRELATION * (mads.sum() ** 2 - apart)) ** 0.5)
        if len(mads)
        else None
    )
