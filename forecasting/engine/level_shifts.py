"""Finds a recent jump to a new level, which trend methods would take for the start of a slope."""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats

_FEWEST_SINCE, _MOST_SINCE, _BEFORE = 3, 14, 12
_CLEAR = 6.0  # standard deviations
_SMALLEST = 0.15  # in logarithms


@kernel
def recent_shift(adjusted: Floats) -> tuple[int, float]:
    """The periods since the shift, and the new level over the old; (0, 1) if there is none.

    Sales must be level on both sides, and never have jumped half as far before.
    """
    n = len(adjusted)
    if n < _BEFORE + _FEWEST_SINCE or adjusted[-(_BEFORE + _MOST_SINCE) :].min() <= 0:
        return 0, 1.0
    start, jump, runner_up = 0, 0.0, 0.0
    for t in range(1, n):
        if adjusted[t] > 0 and adjusted[t - 1] > 0:
            size = abs(np.log(adjusted[t] / adjusted[t - 1]))
            if size > jump:
                start, jump, runner_up = t, size, jump
            else:
                runner_up = max(runner_up, size)
    since = n - start
    if start < _BEFORE or not _FEWEST_SINCE <= since <= _MOST_SINCE or jump < 2 * runner_up:
        return 0, 1.0
    before, after = np.log(adjusted[start - _BEFORE : start]), np.log(adjusted[start:])
    shift = after.mean() - before.mean()
    noise = np.sqrt((before.var() * _BEFORE + after.var() * since) / (_BEFORE + since - 2))
    if abs(shift) < max(_CLEAR * noise, _SMALLEST):
        return 0, 1.0
    return since, float(np.exp(shift))
