"""Hundreds of smoothing models run side by side, averaged by their softened AICc weights.

Averaging beats picking the best (Kolassa, 2011), and a fixed grid needs no search: each model is
one lane of a loop that the processor runs several lanes at a time, and twice as
many in single precision.
"""

from itertools import product
from math import exp

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Series, Settings, Singles
from forecasting.engine.methods.smoothing import FAMILY
from forecasting.engine.seasons import seasonal_indices
from planning.text import Message

LONGEST_HISTORY = 730
_SOFTNESS = 0.35  # 1 would be Akaike's weights
_OUTLIER = 3.0  # a surprise moves the states by at most this many usual steps
_TINY = np.float32(0.02)
_ALPHAS = (0.02, 0.06, 0.12, 0.2, 0.32, 0.5, 0.72, 0.97)
# Beta, phi, whether it starts from the slope of all history, and the parameters it counts as.
_TRENDS = ((0, 0, 0, 0), (0, 1, 1, 1.5), (0.05, 0.98, 1, 2.5), (0.15, 0.9, 0, 2), (0.5, 0.85, 0, 2))


def _lanes(gammas: tuple[float, ...]) -> Singles:
    models = [
        (alpha, alpha * beta, gamma * (1 - 0.7 * alpha), phi, drifts, 2 + cost + (gamma > 0))
        for alpha, (beta, phi, drifts, cost), gamma in product(_ALPHAS, _TRENDS, gammas)
    ]
    return np.array(models, np.float32).T.copy()


_PLAIN, _SEASONAL = _lanes((0,)), _lanes((0, 0.12, 0.35))
_NO_SEASON = np.zeros(1)


@kernel
def _local_sizes(values: Floats, indices: Floats, ratios: bool, reach: int) -> Floats:
    """How large errors should be in each period if they grow with sales; geometric mean 1."""
    n, season = len(values), len(indices)
    sizes, logs = np.empty(n), 0.0
    for t in range(n):
        first, last, total = max(t - reach, 0), min(t + reach + 1, n), 0.0
        for k in range(first, last):
            total += values[k]
        sizes[t] = (total / (last - first) + 0.02) * (np.sqrt(indices[t % season]) if ratios else 1)
        logs += np.log(sizes[t])
    centre = np.exp(logs / n)
    for t in range(n):
        sizes[t] /= centre
    return sizes


@kernel
def _start(
    values: Floats, indices: Floats, ratios: bool, lanes: Singles, sizes: Floats, states: Singles
) -> float:
    """Fills in each lane's level (by backcasting), slope and indices; returns the usual step."""
    n, season, first = len(values), len(indices), min(len(values), 24)
    adjusted, drift, centre, steps = np.empty(n), 0.0, 0.0, 0.0
    for t in range(n):
        index = indices[t % season]
        adjusted[t] = values[t] / index if ratios else values[t] - index
        drift += adjusted[t] * (t - (n - 1) / 2) * 12 / max(n * (n * n - 1.0), 1.0)
        centre += adjusted[t] / first if t < first else 0.0
        if t:
            steps += ((adjusted[t] - adjusted[t - 1]) * (index if ratios else 1) / sizes[t]) ** 2
    for k in range(lanes.shape[1]):
        states[1, k] = drift * lanes[4, k]
        states[0, k] = centre + states[1, k] * (first - 1) / 2
    for t in range(first - 1, -1, -1):
        for k in range(lanes.shape[1]):
            states[0, k] += lanes[0, k] * (adjusted[t] - states[0, k]) - states[1, k]
    for t in range(season):
        for k in range(lanes.shape[1]):
            states[2 + t, k] = indices[t]
    return np.sqrt(steps / n)


@kernel
def _run(
    values: Floats,
    ratios: bool,
    lanes: Singles,
    sizes: Floats,
    step: float,
    states: Singles,
    paths: Singles,
) -> None:
    # Naming the rows as views would read better, but then the loop is not vectorised.
    for t in range(len(paths)):
        row = 2 + t % (len(states) - 2)
        seen = np.float32(values[t] if t < len(values) else 0.0)
        limit = np.float32(_OUTLIER * step * sizes[t] if t < len(values) else 0.0)
        for k in range(lanes.shape[1]):
            alpha, beta, gamma, phi = lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k]
            index, slope = states[row, k], states[1, k] * phi
            level = states[0, k] + slope
            said = level * index if ratios else level + index
            error = min(max(seen - said, -limit), limit)
            move = error / max(index, _TINY) if ratios else error
            states[row, k] = index + gamma * (error / max(level, _TINY) if ratios else error)
            states[0, k], states[1, k], paths[t, k] = (
                level + alpha * move,
                slope + beta * move,
                said,
            )


@kernel
def _average(
    values: Floats, indices: Floats, ratios: bool, lanes: Singles, sizes: Floats, mean: Floats
) -> tuple[float, float]:
    """Fills `mean` with one form's average path; returns its log evidence and average alpha."""
    n, count = len(values), lanes.shape[1]
    states = np.empty((2 + len(indices), count), np.float32)
    paths = np.empty((len(mean), count), np.float32)
    step = _start(values, indices, ratios, lanes, sizes, states)
    _run(values, ratios, lanes, sizes, step, states, paths)
    # Each lane is judged twice: as if errors had one size, and as if they grew with sales.
    plain, relative, weights = np.zeros(count), np.zeros(count), np.empty(count)
    for t in range(n):
        for k in range(count):
            square = (values[t] - paths[t, k]) ** 2
            plain[k] += square
            relative[k] += square / sizes[t] ** 2
    best, total, alpha = -np.inf, 0.0, 0.0
    for k in range(count):
        cost = lanes[5, k] + len(indices) - 1
        penalty = cost * n / max(n - cost - 1, 1.0)
        plain[k] = -_SOFTNESS * (n / 2 * np.log(plain[k] + 1e-12) + penalty)
        relative[k] = -_SOFTNESS * (n / 2 * np.log(relative[k] + 1e-12) + penalty)
        best = max(best, plain[k], relative[k])
    for k in range(count):
        weights[k] = np.exp(plain[k] - best) + np.exp(relative[k] - best)
        total += weights[k]
        alpha += weights[k] * lanes[0, k]
    for t in range(len(mean)):
        value = 0.0
        for k in range(count):
            value += weights[k] * paths[t, k]
        mean[t] = value / total
    return best + np.log(total / count), alpha / total


def smoothing_ensemble(series: Series, settings: Settings) -> Fit:
    values, season = series.values[-LONGEST_HISTORY:], series.season
    n = len(values)
    scale = values.sum() / n or 1.0
    values = values / scale
    forms = [(_NO_SEASON, False, _PLAIN)]
    if season > 1 and n >= 2 * season:
        first = values[: max(4 * season, 56 * (season == 7))]
        forms.append((seasonal_indices(first, season, False, 1.0), False, _SEASONAL))
        if np.count_nonzero(values) == n:
            forms.append((seasonal_indices(first, season, True, 1.0), True, _SEASONAL))
    sizes = _local_sizes(values, *forms[-1][:2], 6)
    paths = np.empty((len(forms), n + series.horizon))
    results = [_average(values, *form, sizes, paths[k]) for k, form in enumerate(forms)]
    weights = [exp(evidence - max(results)[0]) for evidence, _ in results]
    weights = [weight / sum(weights) for weight in weights]
    path = np.dot([weight * scale for weight in weights], paths)
    carry = sum(weight * alpha for weight, (_, alpha) in zip(weights, results, strict=True))
    fitted = path[:n]
    if n < len(series.values):
        fitted = np.append(np.full(len(series.values) - n, np.nan), fitted)
    return Fit(path[n:], fitted, {"seasonal": weights[0] < 0.5}, carry)


METHOD = Method(
    "smoothing-pool",
    Message("Pool of smoothing models"),
    Message("Averages many smoothing models, each weighted by how well it follows history."),
    FAMILY,
    smoothing_ensemble,
    is_seasonal=True,
)
