"""A perceptron with one hidden layer, on a series' own lags and its drivers."""

import warnings
from typing import Any

import numpy as np

from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings
from forecasting.engine.measures import measure
from planning.text import Message

_SIZES = (2, 4, 8)
_ROUND = 8  # optimiser steps between two looks at the validation error
_MOST_ROUNDS = 8
_PATIENCE = 2


def _network(size: int, steps: int) -> Any:
    from sklearn.neural_network import MLPRegressor

    return MLPRegressor(
        hidden_layer_sizes=(size,),
        activation="tanh",
        solver="lbfgs",
        alpha=1.0,
        max_iter=steps,
        warm_start=True,
        random_state=0,
    )


def _predict(network: Any, inputs: Floats) -> Floats:
    """As `network.predict`, without checks that would cost more than the sums in a recursion."""
    hidden = np.tanh(inputs @ network.coefs_[0] + network.intercepts_[0])
    return (hidden @ network.coefs_[1] + network.intercepts_[1])[..., 0]


def _validate(inputs: Floats, targets: Floats, size: int) -> tuple[float, int, int]:
    """Trains on the first 80% until the rest stops improving: (error, size, steps)."""
    split, network = len(targets) * 4 // 5, _network(size, _ROUND)
    errors: list[float] = []
    while len(errors) < _MOST_ROUNDS and (
        not errors or np.argmin(errors) >= len(errors) - _PATIENCE
    ):
        network.fit(inputs[:split], targets[:split])
        errors.append(float(np.mean((_predict(network, inputs[split:]) - targets[split:]) ** 2)))
    return min(errors), size, _ROUND * (int(np.argmin(errors)) + 1)


def _standardised(values: Floats, known: int) -> Floats:
    past = values[:known]
    spread = np.where(np.ptp(past, axis=0) > 0, past.std(axis=0), np.inf)
    # Rounded, because training magnifies the last digits that a change of unit disturbs.
    return np.round((values - past.mean(axis=0)) / spread, 6)


def perceptron(series: Series, settings: Settings) -> Fit:
    values, season, n = series.values, series.season, len(series.values)
    recent = settings.get("lags", 3)
    series.require(recent + 10)
    lags = np.unique([*range(1, recent + 1), *([season] if n >= 2 * season + 10 else [])])
    path = np.append(_standardised(values, n), np.zeros(series.horizon))
    drivers = np.zeros((len(path), 0))
    if series.drivers is not None:
        drivers = _standardised(series.drivers, n)
    periods = np.arange(lags[-1], n)
    inputs, targets = np.hstack([path[periods[:, None] - lags], drivers[periods]]), path[periods]
    with warnings.catch_warnings(action="ignore"):
        size, steps = settings.get("size"), settings.get("steps")
        if not (size and steps):
            _, size, steps = min(
                _validate(inputs, targets, s) for s in ([size] if size else _SIZES)
            )
        network = _network(size, steps).fit(inputs, targets)
    for t in range(n, len(path)):
        path[t] = _predict(network, np.append(path[t - lags], drivers[t]))
    path[:n] = np.append(np.full(lags[-1], np.nan), _predict(network, inputs))
    path = path * values.std() + values.mean()
    parameters = {"size": size, "lags": recent, "drivers": list(series.driver_names)}
    parameters["r2"] = measure(values, path[:n])["r2"]
    return Fit(path[n:], path[:n], parameters, settled={"size": size, "steps": steps})


METHODS = (
    Method(
        "perceptron",
        Message("Perceptron"),
        Message("A small neural network that learns from recent periods and any drivers."),
        Message("Neural"),
        perceptron,
        (
            Parameter("size", Message("Hidden units"), "integer", 1, 64),
            Parameter("lags", Message("Recent periods as inputs"), "integer", 1, 60),
        ),
    ),
)
