"""A grid of ARIMA(1,0,1)(0,1,1) models, the airline model among them, averaged by likelihood.

Each runs on the sales and on their cube root, which suits a season that grows with the level. The
seasonal term uses the innovations algorithm, so that a few years of history are enough.
"""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Series, Settings
from forecasting.engine.methods.arima import FAMILY
from forecasting.engine.methods.smoothing_ensemble import LONGEST_HISTORY
from planning.text import Message

SPARE_PERIODS = 6
_SOFTNESS = 0.12
# The autoregressive coefficient, whether there is a drift, and the moving-average coefficients.
_SHORT_TERMS = (
    (1, 0, (0, 0.25, 0.45, 0.6, 0.75, 0.88)),
    (0.95, 0, (0, 0.3, 0.55, 0.75)),
    (0.7, 0, (0, 0.4)),
    (0.95, 1, (0, 0.3, 0.55, 0.75)),
    (0.85, 1, (0, 0.3, 0.6)),
    (0.6, 1, (0, 0.3)),
    (0.2, 1, (0,)),
)
_AR, _MA, _SEASONAL_MA, _DRIFTS = range(4)
_LANES = np.array(
    [
        (ar, ma, seasonal_ma, drifts)
        for ar, drifts, mas in _SHORT_TERMS
        for ma in mas
        for seasonal_ma in (0.2, 0.45, 0.65, 0.8, 0.93)
    ]
).T.copy()


@kernel
def _run(values: Floats, season: int, lanes: Floats, ahead: Floats) -> Floats:
    """Fills `ahead` with each lane's forecast changes on the season before; returns its AIC."""
    n, count = len(values) - season, lanes.shape[1]
    drift = opening = 0.0
    for t in range(n):
        drift += (values[t + season] - values[t]) / n
        opening += (values[t + season] - values[t]) / 3 if t < 3 else 0.0
    errors, variances = np.zeros((season, count)), np.full(count, np.inf)
    previous, shocks, gains = np.zeros(count), np.zeros(count), np.zeros(count)
    squares, volumes = np.zeros(count), np.full(count, 1.0)
    for k in range(count):
        previous[k] = 0.8 * (opening - drift * lanes[_DRIFTS, k])
    for t in range(n + len(ahead)):
        phase = t % season
        for k in range(count if phase == 0 else 0):
            gains[k] = lanes[_SEASONAL_MA, k] / variances[k]
            variances[k] = 1 + lanes[_SEASONAL_MA, k] * (lanes[_SEASONAL_MA, k] - gains[k])
        if t >= n:
            for k in range(count):
                expected = -gains[k] * errors[phase, k]
                previous[k] = lanes[_AR, k] * previous[k] - lanes[_MA, k] * shocks[k] + expected
                shocks[k], errors[phase, k] = expected, 0.0
                ahead[t - n, k] = previous[k] + drift * lanes[_DRIFTS, k]
            continue
        change = values[t + season] - values[t]
        # Two short loops are vectorised where one long one would not be.
        for k in range(count):
            centred = change - drift * lanes[_DRIFTS, k]
            shocks[k] = centred - lanes[_AR, k] * previous[k] + lanes[_MA, k] * shocks[k]
            previous[k] = centred
        for k in range(count):
            errors[phase, k] = error = shocks[k] + gains[k] * errors[phase, k]
            squares[k] += error * error / variances[k]
            volumes[k] *= variances[k]
    for k in range(count):
        squares[k] = n * np.log(squares[k] + 1e-12) + np.log(volumes[k]) + 2 * lanes[_DRIFTS, k]
    return squares


@kernel
def _average(values: Floats, season: int, lanes: Floats, path: Floats) -> float:
    """Fills `path` with the lanes' average forecast; returns their log evidence."""
    ahead = np.empty((len(path), lanes.shape[1]))
    weights = _run(values, season, lanes, ahead)
    least, total = np.inf, 0.0
    for score in weights:
        least = min(least, score)
    for k in range(len(weights)):
        weights[k] = np.exp(_SOFTNESS * (least - weights[k]))
        total += weights[k]
    for h in range(len(path)):
        change = 0.0
        for k in range(len(weights)):
            change += weights[k] * ahead[h, k] / total
        path[h] = change + (values[len(values) - season + h] if h < season else path[h - season])
    return np.log(total) - _SOFTNESS * least


def arima_ensemble(series: Series, settings: Settings) -> Fit:
    series.require(series.season + SPARE_PERIODS)
    values, season = series.values[-LONGEST_HISTORY:], series.season
    scale = values.sum() / len(values) or 1.0
    values, path = values / scale, np.empty(series.horizon)
    plain = _average(values, season, _LANES, path)
    if np.count_nonzero(values) == len(values):
        logs, roots = np.log(values), np.empty(series.horizon)
        rooted = _average(3 * np.exp(logs / 3), season, _LANES, roots)
        rooted -= _SOFTNESS * 4 / 3 * logs[season:].sum()  # the transformation's Jacobian
        path += (1 + np.tanh((rooted - plain) / 2)) / 2 * ((roots / 3) ** 3 - path)
    return Fit(path * scale)


METHOD = Method(
    "arima-pool",
    Message("Pool of seasonal ARIMA models"),
    Message("Averages many quick models of the change on the season before."),
    FAMILY,
    arima_ensemble,
    is_seasonal=True,
)
