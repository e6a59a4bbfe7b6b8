"""The dynamic optimised Theta method (Fiorucci and others, 2016)."""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings
from forecasting.engine.methods.decomposition import FAMILY
from forecasting.engine.methods.smoothing import ALPHA
from forecasting.engine.seasons import seasonally_adjusted
from planning.text import Message

_ALPHAS = np.array([0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.55, 0.65, 0.77, 0.88, 0.99])


@kernel
def _theta_path(values: Floats, alpha: float, weight: float, path: Floats) -> tuple[float, float]:
    """Fills `path`; returns the squared error and the trend's weight, which is 1 - 1 / theta.

    The forecast is linear in that weight, so a negative `weight` asks for its least-squares value.
    """
    n = len(values)
    level = centre = intercept = values[0]
    slope, memory = 0.0, 1.0
    cross = power = squares = 0.0
    for t in range(len(path)):
        pull = memory * (intercept - values[0]) + (1 - memory * (1 - alpha)) / alpha * slope
        path[t] = level + max(weight, 0.0) * pull
        seen = values[t] if t < n else path[t]
        if 2 < t < n:
            cross += (seen - level) * pull
            power += pull * pull
            squares += (seen - level) ** 2
        level += alpha * (seen - level)
        if t:
            slope = ((t - 1) * slope + 6 * (seen - centre) / (t + 1)) / (t + 2)
        centre += (seen - centre) / (t + 1)
        intercept = centre - slope * (t + 2) / 2
        memory *= 1 - alpha
    if weight < 0:
        weight = min(max(cross / power, 0.0), 0.99) if power > 0 else 0.5
    return squares - 2 * weight * cross + weight * weight * power, weight


@kernel
def fit_theta(values: Floats, alphas: Floats, weight: float, path: Floats) -> tuple[float, float]:
    least, best_alpha, best_weight = np.inf, alphas[0], 0.5
    for alpha in alphas:
        squares, fitted_weight = _theta_path(values, alpha, weight, path[: len(values)])
        if squares < least:
            least, best_alpha, best_weight = squares, alpha, fitted_weight
    _theta_path(values, best_alpha, best_weight, path)
    return best_alpha, best_weight


def theta(series: Series, settings: Settings) -> Fit:
    series.require(4)
    n, adjustment = len(series.values), seasonally_adjusted(series)
    alphas = np.array([max(settings["alpha"], 1e-6)]) if "alpha" in settings else _ALPHAS
    weight = 1 - 1 / settings["theta"] if "theta" in settings else -1.0
    path = np.empty(n + series.horizon)
    alpha, weight = fit_theta(adjustment.values, alphas, weight, path)
    path = adjustment.restore(path, 0)
    return Fit(path[n:], path[:n], {"alpha": alpha, "theta": 1 / (1 - weight)})


METHODS = (
    Method(
        "theta",
        Message("Theta"),
        Message("Smooths the recent level, adds part of the long trend and puts the season back."),
        FAMILY,
        theta,
        (ALPHA, Parameter("theta", Message("Theta"), low=1, high=100)),
        is_seasonal=True,
    ),
)
