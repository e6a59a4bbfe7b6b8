"""One model learned across the portfolio (Montero-Manso and Hyndman, 2021).

A ridge regression goes from a window's inputs to every lead, and a perceptron learns the rest.
The perceptron is trained here rather than by scikit-learn, which has no way to use the most recent
windows, whose later leads are still unknown, and takes longer to load than this takes to train.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import (
    Fit,
    Floats,
    LearnedParameters,
    Method,
    Series,
    Settings,
    Singles,
    Unsuitable,
)
from forecasting.engine.methods.averages import flat
from forecasting.engine.patterns import is_constant
from forecasting.engine.windows import windows
from planning.text import Message

FAMILY = Message("Pooled")
_MOST_LEADS = 56
_MOST_WINDOWS = 120_000
_FEWEST_WINDOWS = 300
_HALF_LIFE = 8  # years after which a window counts half
_RIDGE = 300.0
_HIDDEN = 64
_BATCH = 256
_MOST_STEPS = 900
_MOST_EPOCHS = 10
_LEARNING_RATE = 0.008
_WEIGHT_DECAY = 0.5
_HUBER = 0.7
_WILDEST = 12.0


@dataclass
class _Examples:
    inputs: Singles
    targets: Singles
    known: Singles  # 1 where the lead's target lies inside history
    weights: Singles


@kernel
def _targets(ahead: Floats, scales: Floats, targets: Singles, known: Singles) -> None:
    for row in range(len(targets)):
        for lead in range(min(targets.shape[1], len(ahead) - row)):
            target = (ahead[row + lead] - scales[0, row]) / scales[1, row]
            targets[row, lead], known[row, lead] = min(max(target, -_WILDEST), _WILDEST), 1


def _examples(sample: Sequence[Series], leads: int, most: int) -> _Examples | None:
    season, parts = sample[0].season, []
    for series in sample:
        values, sold = series.values, series.values.nonzero()[0]
        first = max(min(max(season, 3), 12), len(values) - most // len(sample), *sold[:1] + 1)
        if (count := len(values) - first) > 0 and len(sold):
            inputs, scales = windows(values, season, leads, int(first), int(count))
            targets, known = np.zeros((2, count, leads), np.float32)
            _targets(values[first:], scales, targets, known)
            parts.append((inputs, targets, known, np.arange(count, 0, -1, dtype=np.float32)))
    if sum(len(part[0]) for part in parts) < _FEWEST_WINDOWS:
        return None
    inputs, targets, known, ages = (np.concatenate(column) for column in zip(*parts, strict=True))
    weights = 0.5 ** (ages / (_HALF_LIFE * (365 if season == 7 else max(season, 4))))
    return _Examples(inputs, targets, known, weights / weights.mean())


def _ridge(examples: _Examples, weights: Singles) -> Singles:
    """One regression per lead. A window that knows a lead knows those before, so sums carry."""
    inputs, reach = examples.inputs, examples.known.sum(axis=1)
    weighted = inputs * weights[:, None]
    gram, moments = _RIDGE * np.eye(inputs.shape[1]), weighted.T @ examples.targets
    coefficients = np.empty_like(moments)
    for lead in reversed(range(moments.shape[1])):
        rows = np.flatnonzero(reach == lead + 1)
        gram += weighted[rows].T @ inputs[rows]
        coefficients[:, lead] = np.linalg.solve(gram, moments[:, lead])
    return coefficients


def _robust_ridge(examples: _Examples) -> Singles:
    """A second pass gives less weight to the windows that the first missed most."""
    errors = examples.inputs @ _ridge(examples, examples.weights) - examples.targets
    misses = np.sqrt((errors**2 * examples.known).sum(axis=1) / examples.known.sum(axis=1))
    return _ridge(examples, examples.weights / np.maximum(misses, 1))


def _perceptron(examples: _Examples, targets: Singles, most_steps: int) -> list[Singles]:
    """AdamW on the Huber loss, with a learning rate that falls to zero."""
    random, (count, width) = np.random.default_rng(0), examples.inputs.shape
    hidden = random.standard_normal((width, _HIDDEN), np.float32) * (0.7 / width**0.5)
    layers = [hidden, np.zeros((_HIDDEN, targets.shape[1]), np.float32)]
    moments = [np.zeros((2, *layer.shape), np.float32) for layer in layers]
    steps, emphasis = (
        min(most_steps, _MOST_EPOCHS * count // _BATCH),
        examples.known * examples.weights[:, None],
    )
    for step, rows in enumerate(random.integers(count, size=(steps, _BATCH)), 1):
        inputs = examples.inputs.take(rows, axis=0)
        active = np.maximum(inputs @ layers[0], 0)
        errors = (active @ layers[1] - targets.take(rows, axis=0)).clip(-_HUBER, _HUBER)
        errors *= emphasis.take(rows, axis=0)
        gradients = inputs.T @ (errors @ layers[1].T * (active > 0)), active.T @ errors
        rate = _LEARNING_RATE * min(step / 30, 1) * (1 - step / steps)
        for layer, gradient, (mean, square) in zip(layers, gradients, moments, strict=True):
            mean += 0.1 * (gradient - mean)
            square += max(0.01, 1 / step) * (gradient * gradient - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-3) + _WEIGHT_DECAY * layer)
    return layers


def learn(sample: Sequence[Series], effort: float) -> LearnedParameters:
    leads = min(max(sample[0].horizon, min(sample[0].season, 13)), _MOST_LEADS)
    examples = _examples(sample, leads, int(effort * _MOST_WINDOWS))
    if examples is None:
        return {}
    linear = _robust_ridge(examples)
    left = examples.targets - examples.inputs @ linear
    hidden, output = _perceptron(examples, left, int(effort * _MOST_STEPS))
    layers = {"linear": linear, "hidden": hidden, "output": output}
    return {name: np.ascontiguousarray(layer.T, float) for name, layer in layers.items()}


@kernel
def _predict(inputs: Singles, linear: Floats, hidden: Floats, output: Floats) -> Floats:
    active, path = np.zeros(len(hidden)), np.zeros(len(linear))
    for unit in range(len(hidden)):
        total = 0.0
        for j in range(len(inputs)):
            total += hidden[unit, j] * inputs[j]
        active[unit] = max(total, 0.0)
    for lead in range(len(path)):
        total = 0.0
        for j in range(len(inputs)):
            total += linear[lead, j] * inputs[j]
        for unit in range(len(active)):
            total += output[lead, unit] * active[unit]
        path[lead] = total
    return path


def global_model(series: Series, settings: Settings) -> Fit:
    learned, season, n = series.learned or {}, series.season, len(series.values)
    if "linear" not in learned:
        raise Unsuitable("The portfolio has too little history to learn from.")
    series.require(3)
    if is_constant(series.values):
        return flat(series, series.values)
    leads = len(learned["linear"])
    inputs, scales = windows(series.values, season, leads, n, 1)
    (level,), (unit,) = scales.tolist()
    path = level + unit * _predict(
        inputs[0], learned["linear"], learned["hidden"], learned["output"]
    )
    if series.horizon > leads:
        path = np.append(path, np.resize(path[-season:], series.horizon - leads))
    return Fit(path[: series.horizon])


METHOD = Method(
    "pooled",
    Message("Pooled model"),
    Message("One model learned from all the portfolio's series."),
    FAMILY,
    global_model,
    is_seasonal=True,
)
