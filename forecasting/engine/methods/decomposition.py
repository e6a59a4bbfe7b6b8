"""Classical decomposition (Makridakis and others, 1998), and one that favours recent history."""

from functools import partial

import numpy as np

from forecasting.engine.contract import Fit, Method, Parameter, Series, Settings, Unsuitable
from forecasting.engine.methods.averages import WINDOW, line
from forecasting.engine.seasons import remove_season, seasonal_indices
from planning.text import Message

FAMILY = Message("Decomposition")
_ZERO_INDEX = Message("Some period of the season has never had a sale.")


def classical(series: Series, settings: Settings, multiplicative: bool) -> Fit:
    series.require_seasons(2)
    n = len(series.values)
    indices = seasonal_indices(series.values, series.season, multiplicative, 1.0)
    if multiplicative and indices.min() <= 0:
        raise Unsuitable(_ZERO_INDEX)
    adjustment = remove_season(series, indices, multiplicative)
    intercept, slope = line(adjustment.values)
    path = adjustment.restore(intercept + slope * np.arange(1, n + series.horizon + 1), 0)
    return Fit(path[n:], path[:n], {"intercept": intercept, "slope": slope})


def recent_level(series: Series, settings: Settings) -> Fit:
    series.require_seasons(2)
    values, n = series.values, len(series.values)
    window = min(settings.get("window", max(series.season // 2, 4)), n)
    decay = settings.get("decay", 0.7)
    indices = seasonal_indices(values, series.season, True, decay)
    pattern = indices[np.arange(n + series.horizon) % series.season]
    # A ratio of sums, so that a period with a tiny index cannot set the level.
    sold, expected = (np.convolve(part, np.ones(window))[:n] for part in (values, pattern[:n]))
    levels = sold / np.maximum(expected, 0.01)
    fitted = np.append(np.nan, levels[:-1]) * pattern[:n]
    return Fit(levels[-1] * pattern[n:], fitted, {"window": window, "decay": decay})


METHODS = (
    Method(
        "decomposition-additive",
        Message("Additive decomposition"),
        Message("A straight trend plus a fixed amount for each period of the season."),
        FAMILY,
        partial(classical, multiplicative=False),
        is_seasonal=True,
    ),
    Method(
        "decomposition-multiplicative",
        Message("Multiplicative decomposition"),
        Message("A straight trend times an index for each period of the season."),
        FAMILY,
        partial(classical, multiplicative=True),
        is_seasonal=True,
    ),
    Method(
        "recent-level",
        Message("Recent level with seasonal indices"),
        Message("The recent level times seasonal indices in which recent seasons count more."),
        FAMILY,
        recent_level,
        (WINDOW, Parameter("decay", Message("Weight of a season against the next"))),
        is_seasonal=True,
    ),
)
