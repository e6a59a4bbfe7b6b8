"""What may stand in for an actual."""

import numpy as np

from planning.arrays import Floats, Ints
from planning.cleaning.limits import Limits

_SEASONS_EACH_SIDE = 4


def replacements(
    treatment: str,
    actuals: Floats,
    sound: Floats,
    limits: Limits,
    season: int,
    at: tuple[Ints, Ints],
) -> Floats:
    """The values for the cells `at` (rows, columns); NaN where the treatment has none to give.

    `sound` is the history with NaN for every period that is not to be learned from.
    """
    if treatment == "cap":
        values = np.clip(actuals[at], limits.lower[at], limits.upper[at])
    elif treatment == "fit":
        values = limits.expected[at]
    elif treatment == "neighbours":
        values = _mean([_last_known(sound)[at], _last_known(sound[:, ::-1])[:, ::-1][at]])
    elif treatment == "season" and season > 1:
        reach = _SEASONS_EACH_SIDE * season
        padded = np.pad(sound, ((0, 0), (reach, reach)), constant_values=np.nan)
        lags = [lag for lag in range(-reach, reach + 1, season) if lag]
        values = _mean([padded[at[0], at[1] + reach + lag] for lag in lags])
    else:
        values = np.full(len(at[0]), np.nan)
    return np.maximum(values, 0)


def _last_known(values: Floats) -> Floats:
    places = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
    return np.take_along_axis(values, np.maximum.accumulate(places, axis=1), axis=1)


def _mean(candidates: list[Floats]) -> Floats:
    counts = (~np.isnan(candidates)).sum(axis=0)
    return np.where(counts > 0, np.nansum(candidates, axis=0) / np.maximum(counts, 1), np.nan)
