"""Carries a forecast forward through later sales by moving its level, without fitting again."""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats
from forecasting.engine.patterns import sales_rhythm

_SURPRISE = 3.0  # root mean squared errors of the fit
_MEMORY = 36
_SLOW_MOVERS_RATE = 0.05


@kernel
def _largest_miss(values: Floats, fitted: Floats) -> float:
    squares = count = 0.0
    for t in range(max(len(values) - _MEMORY, 0), len(values)):
        if np.isfinite(fitted[t]):
            squares, count = squares + (values[t] - fitted[t]) ** 2, count + 1
    return _SURPRISE * np.sqrt(squares / count) if count else 0.0


@kernel
def _update(paths: Floats, sold: Floats, rate: float, limit: float, horizon: int) -> Floats:
    said, levels = np.empty((len(sold), len(paths), horizon)), np.ones(len(paths))
    usual = 1e-300
    for t in range(len(sold)):
        usual += paths[0, t] / len(sold)
    for t in range(len(sold)):
        for k in range(len(paths)):
            for lead in range(horizon):
                said[t, k, lead] = levels[k] * paths[k, min(t + lead, paths.shape[1] - 1)]
        if abs(sold[t] - said[t, 0, 0]) > limit:
            return said[: t + 1]
        for k in range(len(paths) if sold[t] >= 0 else 0):
            # A quiet period, such as a closed day, says less about the level.
            miss = (sold[t] - said[t, k, 0]) * paths[k, t] / max(paths[k, t], usual) ** 2
            levels[k] += rate * miss if paths[k, t] > 0 else 0.0
    return said


def updated(fit: Fit, values: Floats, sold: Floats, horizon: int) -> Floats:
    """(origins, the forecast and then its members, horizon), from before each period of `sold`.

    `fit` was made from `values`. The origins end at a surprise, which calls for a new fit.
    """
    paths = np.array([fit.mean, *fit.member_means.values()])
    limit = 0.0 if fit.fitted is None else _largest_miss(fit.tempered(values), fit.fitted)
    rate = _SLOW_MOVERS_RATE if sales_rhythm(values) == "sparse" else fit.carry
    return _update(paths, sold, rate, limit, horizon)
