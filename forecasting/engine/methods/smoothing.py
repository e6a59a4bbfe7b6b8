"""Exponential smoothing in its fifteen forms (Gardner, 2006), and Brown's double smoothing."""

from functools import partial
from itertools import product

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings
from forecasting.engine.methods.averages import line
from forecasting.engine.seasons import remove_season, seasonal_indices
from planning.text import Message

FAMILY = Message("Smoothing")
NONE, ADDITIVE, MULTIPLICATIVE = 0, 1, 2
ALPHA = Parameter("alpha", Message("Level smoothing (alpha)"))
BETA = Parameter("beta", Message("Trend smoothing (beta)"))
GAMMA = Parameter("gamma", Message("Season smoothing (gamma)"))
PHI = Parameter("phi", Message("Trend damping (phi)"))
LEVEL = Parameter("level", Message("Starting level"), high=1e15)

_NAMES = ("alpha", "beta", "gamma", "phi")
_STARTS = ((0.1, 0.4, 0.8), (0.02, 0.2), (0.05, 0.3), (0.85, 0.95))
_LIMITS = ((0.01, 0.99), (0.0, 0.6), (0.0, 0.7), (0.8, 0.98))
_UNUSED = (0.0, 0.0, 0.0, 1.0)


@kernel
def smooth(
    values: Floats, form: tuple[int, int], rates: Floats, start: Floats, path: Floats
) -> float:
    """Fills `path` with one-step forecasts, then those beyond; returns the squared error.

    `form` is (trend, season), `rates` is (alpha, beta, gamma, phi), and `start` holds the level,
    the slope and the seasonal indices.
    """
    trend, seasonal = form
    alpha, beta, gamma, phi = rates[0], rates[1], rates[2], rates[3]
    level, slope, indices = start[0], start[1], start[2:].copy()
    squares = 0.0
    for t in range(len(path)):
        k = t % len(indices)
        slope = slope**phi if trend == MULTIPLICATIVE else slope * phi
        base = level * slope if trend == MULTIPLICATIVE else level + slope
        path[t] = base * indices[k] if seasonal == MULTIPLICATIVE else base + indices[k]
        if t >= len(values):
            level = base
            continue
        error = values[t] - path[t]
        squares += error * error
        step = alpha * (error / indices[k] if seasonal == MULTIPLICATIVE else error)
        indices[k] += gamma * (error / base if seasonal == MULTIPLICATIVE else error)
        slope += beta * (step / level if trend == MULTIPLICATIVE else step)
        level = base + step
    return squares if np.isfinite(squares) else np.inf


@kernel
def _descend(
    values: Floats, form: tuple[int, int], rates: Floats, start: Floats, limits: Floats
) -> float:
    """A coordinate search that moves `rates` to the nearest minimum of the squared error."""
    path = np.empty(len(values))
    best, step = smooth(values, form, rates, start, path), 0.1
    while step > 0.002:
        moved = False
        for i in range(8):
            k, before = i // 2, rates[i // 2]
            rates[k] = min(max(before + (step if i % 2 else -step), limits[k, 0]), limits[k, 1])
            error = best if rates[k] == before else smooth(values, form, rates, start, path)
            if error < best * (1 - 1e-7):
                best, moved = error, True
            else:
                rates[k] = before
        if not moved:
            step /= 2
    return best


def starting_states(series: Series, trend: int, seasonal: int) -> Floats:
    """Indices from a decomposition of the first seasons, then a line through the first periods."""
    values, indices = series.values, np.zeros(1)
    if seasonal:
        ratios = seasonal == MULTIPLICATIVE
        indices = seasonal_indices(values[: 5 * series.season], series.season, ratios, 1.0)
        values = remove_season(series, indices, ratios).values
    first = values[: max(10, series.season)]
    if trend == MULTIPLICATIVE:
        level, slope = np.exp(line(np.log(np.maximum(first, 1e-3 * first.mean()))))
    else:
        level, slope = line(first) if trend else (first[:4].mean(), 0.0)
    return np.concatenate(([level, slope], indices))


def _used(trend: int, damped: bool, seasonal: int) -> tuple[bool, ...]:
    return (True, bool(trend), bool(seasonal), damped)


def smoothing(series: Series, settings: Settings, trend: int, damped: bool, seasonal: int) -> Fit:
    series.require(3 if trend else 1)
    if seasonal:
        series.require_seasons(2)
    if MULTIPLICATIVE in (trend, seasonal):
        series.require_positive()
    values, form, used = series.values, (trend, seasonal), _used(trend, damped, seasonal)
    start = starting_states(series, trend, seasonal)
    start[0] = settings.get("level", start[0])
    fixed = [settings.get(_NAMES[k]) if used[k] else _UNUSED[k] for k in range(4)]
    limits = np.array([_LIMITS[k] if v is None else (v, v) for k, v in enumerate(fixed)], float)
    grid = product(*(_STARTS[k] if v is None else (float(v),) for k, v in enumerate(fixed)))
    path = np.empty(len(values) + series.horizon)
    trials = sorted(map(np.array, grid), key=lambda rates: smooth(values, form, rates, start, path))
    rates = min(trials[:3], key=lambda rates: _descend(values, form, rates, start, limits))
    smooth(values, form, rates, start, path)
    parameters = {name: float(rates[k]) for k, name in enumerate(_NAMES) if used[k]}
    return Fit(path[len(values) :], path[: len(values)], parameters)


def brown(series: Series, settings: Settings) -> Fit:
    """Brown's method is Holt's with both rates tied to one constant."""
    series.require(3)
    values, start = series.values, starting_states(series, ADDITIVE, NONE)
    path = np.empty(len(values) + series.horizon)

    def run(alpha: float) -> float:
        rates = np.array([alpha * (2 - alpha), alpha / (2 - alpha), 0.0, 1.0])
        return float(smooth(values, (ADDITIVE, NONE), rates, start, path))

    alpha = settings["alpha"] if "alpha" in settings else min(np.arange(1, 48) / 50, key=run)
    run(alpha)
    return Fit(path[len(values) :], path[: len(values)], {"alpha": float(alpha)})


_TRENDS = {
    "": (NONE, False, Message("no trend")),
    "trend": (ADDITIVE, False, Message("additive trend")),
    "damped": (ADDITIVE, True, Message("damped additive trend")),
    "growth": (MULTIPLICATIVE, False, Message("multiplicative trend")),
    "damped-growth": (MULTIPLICATIVE, True, Message("damped multiplicative trend")),
}
_SEASONS = {
    "": (NONE, Message("no season")),
    "additive": (ADDITIVE, Message("additive season")),
    "multiplicative": (MULTIPLICATIVE, Message("multiplicative season")),
}


def _form(trend_name: str, season_name: str) -> Method:
    trend, damped, trend_words = _TRENDS[trend_name]
    seasonal, season_words = _SEASONS[season_name]
    words = {"trend": trend_words, "season": season_words}
    suffix = "" if trend_name in ("", "trend") else f"-{trend_name}"
    if trend and seasonal:
        name = f"holt-winters-{season_name}{suffix}"
        label = Message("Holt-Winters (%(trend)s, %(season)s)", **words)
    elif trend:
        name, label = f"holt{suffix}", Message("Holt (%(trend)s)", trend=trend_words)
    elif seasonal:
        name = f"seasonal-smoothing-{season_name}"
        label = Message("Seasonal smoothing (%(season)s)", season=season_words)
    else:
        name, label = "simple-smoothing", Message("Simple smoothing")
    rates = zip((ALPHA, BETA, GAMMA, PHI), _used(trend, damped, seasonal), strict=True)
    return Method(
        name,
        label,
        Message("Follows the level as it moves, with %(trend)s and %(season)s.", **words),
        FAMILY,
        partial(smoothing, trend=trend, damped=damped, seasonal=seasonal),
        (*(rate for rate, used in rates if used), LEVEL),
        is_seasonal=bool(seasonal),
    )


METHODS = (
    *(_form(trend, season) for season in _SEASONS for trend in _TRENDS),
    Method(
        "brown",
        Message("Brown's double smoothing"),
        Message("Follows the level and the trend with a single smoothing constant."),
        FAMILY,
        brown,
        (ALPHA,),
    ),
)
