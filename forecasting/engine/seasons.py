"""Classical decomposition, and the seasonal adjustment that several methods share."""

from dataclasses import dataclass

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Series

# One-sided 95% point of the normal distribution, as in the Theta method's test for a season.
_SIGNIFICANT = 1.645


@kernel
def centred_average(values: Floats, season: int) -> Floats:
    half = season // 2
    trend = np.full(len(values), np.nan)
    for t in range(half, len(values) - half):
        total = 0.0
        for k in range(t - half, t + half + 1):
            total += values[k]
        if season % 2 == 0:
            total -= (values[t - half] + values[t + half]) / 2
        trend[t] = total / season
    return trend


@kernel
def seasonal_indices(values: Floats, season: int, multiplicative: bool, decay: float) -> Floats:
    """Normalised indices, from the first period on. Each older season counts `decay` times less."""
    trend = centred_average(values, season)
    indices, weights = np.zeros(season), np.zeros(season)
    for t in range(season // 2, len(values) - season // 2):
        if trend[t] > 0 or not multiplicative:
            k = t % season
            seen = values[t] / trend[t] if multiplicative else values[t] - trend[t]
            indices[k] = decay * indices[k] + seen
            weights[k] = decay * weights[k] + 1
    centre = 0.0
    for k in range(season):
        indices[k] = indices[k] / weights[k] if weights[k] else 1.0 * multiplicative
        centre += indices[k] / season
    for k in range(season):
        if not multiplicative:
            indices[k] -= centre
        else:
            indices[k] = indices[k] / centre if centre > 0 else 1.0
    return indices


@kernel
def season_score(values: Floats, season: int) -> float:
    """The autocorrelation one season back, in standard errors by Bartlett's formula."""
    n, centre = len(values), 0.0
    for t in range(n):
        centre += values[t] / n
    variance, squares, correlation = 0.0, 0.0, 0.0
    for lag in range(season + 1):
        total = 0.0
        for t in range(n - lag):
            total += (values[t] - centre) * (values[t + lag] - centre)
        if lag == 0:
            variance = total
            if variance <= 1e-20 * centre * centre:
                return 0.0
        else:
            squares += correlation * correlation
            correlation = total / variance
    return correlation / np.sqrt((1 + 2 * squares) / n)


@dataclass(slots=True)
class Adjustment:
    """A series without its season, and the season over its history and horizon."""

    values: Floats
    pattern: Floats | None = None
    multiplicative: bool = False

    def restore(self, adjusted: Floats, start: int) -> Floats:
        if self.pattern is None:
            return adjusted
        pattern = self.pattern[start : start + len(adjusted)]
        return adjusted * pattern if self.multiplicative else adjusted + pattern


def remove_season(series: Series, indices: Floats, multiplicative: bool) -> Adjustment:
    values, n = series.values, len(series.values)
    pattern = indices[np.arange(n + series.horizon) % series.season]
    adjusted = values / pattern[:n] if multiplicative else values - pattern[:n]
    return Adjustment(adjusted, pattern, multiplicative)


def seasonally_adjusted(series: Series, decay: float = 1.0) -> Adjustment:
    """Takes the season out where there is evidence of one: by ratio, if the indices allow it."""
    values, season = series.values, series.season
    if season < 2 or len(values) < 2 * season or season_score(values, season) < _SIGNIFICANT:
        return Adjustment(values)
    indices = seasonal_indices(values, season, True, decay)
    if indices.min() > 0.05:
        return remove_season(series, indices, True)
    return remove_season(series, seasonal_indices(values, season, False, decay), False)
