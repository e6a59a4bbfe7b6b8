"""Demand patterns after Syntetos, Boylan and Croston (2005)."""

from math import comb

import numpy as np
from numpy.typing import ArrayLike

from planning.classes.arithmetic import INTERVAL_LIMIT, SQUARED_VARIATION_LIMIT

_RECENT = 36
_NEARLY_ALWAYS = 0.85
_BY_CHANCE = 0.002


def demand_pattern(history: ArrayLike) -> str:
    """`planning.classes.arithmetic.patterns` for one series, without the cost of a matrix."""
    values = np.asarray(history, dtype=float)
    values = values[~np.isnan(values)]
    sold = np.flatnonzero(values > 0)
    if not len(sold):
        return "none"
    sizes = values[sold] / values[sold].max()
    varied = len(sizes) * (sizes @ sizes) / sizes.sum() ** 2 - 1 >= SQUARED_VARIATION_LIMIT
    if (len(values) - sold[0]) / len(sold) >= INTERVAL_LIMIT:
        return "lumpy" if varied else "intermittent"
    return "erratic" if varied else "smooth"


def sales_rhythm(values: np.ndarray) -> str:
    """Whether recent sales are `steady` or `sparse`, not counting the periods before the first."""
    recent = values[-_RECENT:]
    sold = np.count_nonzero(recent)
    if sold == len(recent):
        return "steady"
    periods = min(len(values) - int((values > 0).argmax()), _RECENT)
    return "sparse" if max(periods, min(len(recent), 6)) >= INTERVAL_LIMIT * sold else "steady"


def likeness(values: np.ndarray, season: int) -> str:
    """The class of series that this one learns from: `sparse`, `young` or `steady`."""
    rhythm = sales_rhythm(values)
    return "young" if rhythm == "steady" and len(values) < 2 * season else rhythm


def is_constant(values: np.ndarray) -> bool:
    return bool(values[0] == values[-1] and (values == values[0]).all())


def has_stopped(values: np.ndarray, season: int) -> bool:
    """Whether nothing has sold for a whole season, and for too long for chance to explain it."""
    if values[-1] or not len(sold := values.nonzero()[0]):
        return False
    idle, chance = len(values) - 1 - sold[-1], (len(sold) - 1) / (sold[-1] - sold[0] + 2)
    return bool(idle >= (28 if season == 7 else max(season, 4)) and (1 - chance) ** idle < 1e-6)


def idle_season(values: np.ndarray, season: int) -> np.ndarray | None:
    """The coming season's periods that never sell, such as Sundays, if the rest nearly all do."""
    count = min(len(values) // season, 8 if season == 7 else 4)
    if season < 2 or count < (4 if season == 7 else 3):
        return None
    if not count <= np.count_nonzero(values[-count * season :]) <= count * (season - 1):
        return None
    sales = (values[-count * season :].reshape(count, season) > 0).sum(axis=0)
    idle, sold, active = sales == 0, int(sales.sum()), int(np.count_nonzero(sales))
    if active == season or sold < _NEARLY_ALWAYS * count * active:
        return None
    # The chance that sales scattered at random would spare so many places in the season.
    chance = comb(season, active) * comb(active * count, sold) / comb(season * count, sold)
    return idle if chance < _BY_CHANCE else None
