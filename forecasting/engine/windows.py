"""Turns moments in a series' history into rows that one model can learn from across series.

Every value is taken against the recent level and in units of the recent movement, so that large
and small products look alike. A row's inputs use nothing after its origin.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Singles

SUMMARIES = 7
_RECENT_LAGS = {1: 8, 4: 12, 7: 28, 12: 24, 52: 13}
_MEMORY = {1: 8, 4: 12, 7: 28, 12: 30, 52: 52}


@cache
def _lags(season: int, leads: int) -> NDArray[np.int64]:
    last_year = range(max(season - leads - 1, 1), season + 6) if season > 12 else ()
    return np.unique([*range(1, _RECENT_LAGS[season] + 1), *last_year]).astype(np.int64)


@kernel
def _running_totals(values: Floats, season: int) -> Floats:
    """Of sales, steps, squared steps, steps over a season, and periods without sales."""
    totals = np.zeros((5, len(values) + 1))
    for t in range(len(values)):
        step = abs(values[t] - values[max(t - 1, 0)])
        totals[0, t + 1] = totals[0, t] + values[t]
        totals[1, t + 1] = totals[1, t] + step
        totals[2, t + 1] = totals[2, t] + step * step
        totals[3, t + 1] = totals[3, t] + (
            abs(values[t] - values[t - season]) if t >= season else 0
        )
        totals[4, t + 1] = totals[4, t] + (values[t] == 0)
    return totals


@kernel
def _summarise(
    values: Floats, totals: Floats, t: int, season: int, memory: int, summary: Singles
) -> tuple[float, float]:
    """Describes history up to `t` in a few numbers; returns its level and its unit of movement."""
    recent, span = min(season, t), min(memory, t)
    level, overall = (totals[0, t] - totals[0, t - recent]) / recent, totals[0, t] / t
    size = (totals[0, t] - totals[0, t - span]) / span
    step = yearly = (totals[1, t] - totals[1, t - span + 1]) / max(span - 1, 1)
    if t > season + 3:
        yearly = (totals[3, t] - totals[3, t - min(memory, t - season)]) / min(memory, t - season)
    # Rare sales are the demand, not outliers: a larger unit keeps the robust loss off them.
    idle = (totals[4, t] - totals[4, t - span]) / span
    burst = 3 * idle * np.sqrt(totals[2, t] / t)
    unit = (step + yearly) / 2 + burst + 0.01 * size + 0.001 * overall + 1e-300
    summary[0] = np.log(unit / (size + 0.1 * unit)) / 2 + 1
    summary[1] = np.log(t / memory)
    summary[2] = (step - yearly) / unit
    summary[3] = min(max((overall - level) / unit, -10.0), 10.0) / 2
    summary[4] = min(max((values[t - 1] - values[0]) / t / unit * season, -4.0), 4.0)
    summary[5] = min(level / unit, 10.0) / 5 - 1
    summary[6] = 1.0
    return level, unit


@kernel
def _fill(
    values: Floats,
    season: int,
    memory: int,
    lags: NDArray[np.int64],
    first: int,
    rows: Singles,
    scales: Floats,
) -> None:
    totals, swings, seen = _running_totals(values, season), np.zeros(season), np.zeros(season)
    sums, width = totals[0], rows.shape[1] - SUMMARIES
    for t in range(season + 1 if first > season else 1, first + len(rows)):
        if t > season > 1:
            trend = (sums[t] - sums[t - season] + sums[t - 1] - sums[t - season - 1]) / (2 * season)
            centre = t - 1 - season // 2
            if trend > 0:
                k = centre % season
                seen[k] = 0.8 * seen[k] + 1
                swings[k] += (values[centre] / trend - 1 - swings[k]) / seen[k]
        if t >= first:
            row = rows[t - first]
            level, unit = _summarise(values, totals, t, season, memory, row[width:])
            scales[0, t - first], scales[1, t - first] = level, unit
            for j in range(width):
                if j >= len(lags):
                    gap = swings[(t + j - len(lags)) % season] * level
                else:
                    gap = values[t - lags[j]] - level if lags[j] <= t else 0.0
                row[j] = min(max(gap / unit, -8.0), 8.0)


def windows(
    values: Floats, season: int, leads: int, first: int, count: int
) -> tuple[Singles, Floats]:
    """Inputs, and (level, unit), for `count` origins; the first has `first` periods behind it."""
    lags = _lags(season, leads)
    rows = np.empty((count, len(lags) + min(season, leads) + SUMMARIES), np.float32)
    scales = np.empty((2, count))
    _fill(values, season, _MEMORY[season], lags, first, rows, scales)
    return rows, scales
