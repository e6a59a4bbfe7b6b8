"""Takes the effects of drivers and of the time of year out of sales, to be put back afterwards."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.engine import shared_indices
from forecasting.engine.contract import Floats, Series
from forecasting.engine.methods.regression import around_level, lagged, unplanned_lift

_MOST_LAG = 3
# Squared t statistics. A lag is one guess among several, so it has to show more.
_NOTICEABLE, _CONVINCING = 4.0, 12.0
_OFFSET = 0.1  # of mean sales, so that a zero has a logarithm
_SMALLEST = 0.01


@dataclass(slots=True)
class Plain:
    series: Series
    factors: Floats | None = None  # over history and horizon
    drivers: tuple[str, ...] = ()


def without_effects(series: Series) -> Plain:
    n, factors = len(series.values), None
    used: tuple[str, ...] = ()
    if series.drivers is not None and n >= 12 and series.values.any():
        factors, used = _driver_factors(series, series.drivers)
    values = series.values if factors is None else _divided(series.values, factors[:n])
    if series.season == 7:
        yearly = shared_indices.time_of_year(replace(series, values=values))
        if yearly is not None:
            values, factors = values / yearly[:n], yearly if factors is None else factors * yearly
    if factors is None:
        return Plain(series)
    return Plain(replace(series, values=values, drivers=None, memo={}), factors, used)


def _divided(values: Floats, factors: Floats) -> Floats:
    """A period that its drivers all but shut, such as a closed day, says nothing of the level."""
    telling = factors > 10 * _SMALLEST
    return np.where(telling, values / factors, values[telling].sum() / factors[telling].sum())


def _surprises(columns: Floats, season: int) -> Floats:
    """What is left of each column after its moving level and its season, which others forecast."""
    left = around_level(columns, 14 if season == 7 else 6)
    if len(columns) >= 3 * season:
        for k in range(season):
            left[k::season] -= left[k::season].mean(axis=0)
    return left


def _estimate(inputs: Floats, target: Floats, freedom: float) -> tuple[Floats, Floats]:
    """Ridge coefficients and their squared t statistics."""
    inverse = np.linalg.inv(inputs.T @ inputs + 0.5 * np.eye(inputs.shape[1]))
    coefficients = inverse @ (target @ inputs)
    noise = ((target - inputs @ coefficients) ** 2).sum() / max(freedom - inputs.shape[1], 1)
    return coefficients, coefficients**2 / (noise * inverse.diagonal() + 1e-300)


def _candidates(drivers: Floats, n: int) -> Floats:
    """The standardised drivers, then the same at each lag."""
    past = drivers[:n]
    scaled = (drivers - past.mean(axis=0)) / np.where(
        np.ptp(past, axis=0), past.std(axis=0), np.inf
    )
    # An effect is followed only a little beyond the values that history has seen.
    scaled = scaled.clip(scaled[:n].min(axis=0) - 1, scaled[:n].max(axis=0) + 1)
    return np.hstack([lagged(scaled, lag) for lag in range(_MOST_LAG + 1)])


def _significant(series: Series, columns: Floats, count: int) -> tuple[list[int], Floats]:
    """The columns that move log sales, and their coefficients, shrunk by their uncertainty."""
    n, logs = len(series.values), np.log(series.values / series.values.mean() + _OFFSET)
    left = _surprises(np.column_stack([logs, columns[:n]]), series.season)
    target, inputs, kept = left[:, 0], left[:, 1:], list(range(count))
    freedom = 0.9 * n - (series.season if n >= 3 * series.season else 0)
    for column in range(count, columns.shape[1]):
        if _estimate(inputs[:, [*kept, column]], target, freedom)[1][-1] > _CONVINCING:
            kept.append(column)
    while kept:
        coefficients, evidence = _estimate(inputs[:, kept], target, freedom)
        if evidence.min() > _NOTICEABLE:
            return kept, coefficients * (1 - 1 / evidence)
        del kept[int(evidence.argmin())]
    return [], np.zeros(0)


def _driver_factors(series: Series, drivers: Floats) -> tuple[Floats | None, tuple[str, ...]]:
    n, count = len(series.values), drivers.shape[1]
    columns = _candidates(drivers, n)
    kept, coefficients = _significant(series, columns, count)
    if not kept:
        return None, ()
    effects, used = columns[:, kept] * coefficients, [column % count for column in kept]
    factors = np.exp(effects.sum(axis=1))
    factors[n:] *= unplanned_lift(series, effects[:n], used)
    factors = np.maximum(factors / factors[:n].mean() * (1 + _OFFSET) - _OFFSET, _SMALLEST)
    return factors, tuple(dict.fromkeys(series.driver_names[k] for k in used))
