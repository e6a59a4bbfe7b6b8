"""A launch that is levelling off, as a curve that rises to 1."""

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats

# By season: the most periods that a launch takes, and that may have passed since it began.
_LONGEST = {1: (4, 8), 4: (6, 12), 7: (200, 500), 12: (18, 36), 52: (52, 110)}
_FEWEST = 5
_LOGISTIC, _GOMPERTZ, _RAMP, _APPROACH = range(4)  # the last starts at its steepest
_LOW_START = 0.45  # of the highest sales so far
_LEVELLING = 0.72  # of the plateau
_CLEAR = 0.6  # the curve's squared error against a line's


@kernel
def _curve(time: float, form: int, middle: float, pace: float) -> float:
    if form == _LOGISTIC:
        return 1 / (1 + np.exp((middle - time) / pace))
    if form == _GOMPERTZ:
        return np.exp(-np.exp(min((middle - time) / pace, 1.7)))
    if form == _RAMP:
        return min((time + 1) / (middle + 1), 1.0)
    return 1 - np.exp(-(time + 1) / pace)


@kernel
def _fit(values: Floats) -> tuple[tuple[int, float, float], bool]:
    """The best curve on square roots, and whether it is close and clearly better than a line."""
    n, least, best = len(values), np.inf, (_LOGISTIC, 0.0, 1.0)
    centre = slope = total = line = squares = 0.0
    for t in range(n):
        centre, squares = centre + np.sqrt(values[t]) / n, squares + values[t]
        total += values[t] / n
        slope += values[t] * (t - (n - 1) / 2) * 12 / (n * (n * n - 1.0))
    for t in range(n):
        line += (np.sqrt(values[t]) - np.sqrt(max(total + slope * (t - (n - 1) / 2), 0.0))) ** 2
    for form in range(4):
        for step in range(1 if form == _APPROACH else 20):
            middle = (n - 2) * step / 19 if form == _RAMP else n * (step / 18) ** 1.5
            for paces in range(1 if form == _RAMP else 14):
                pace = 0.4 * (2.5 * n) ** (paces / 13)
                cross = power = 0.0
                for t in range(n):
                    share = _curve(t, form, middle, pace)
                    cross, power = cross + np.sqrt(share * values[t]), power + share
                if squares - cross * cross / power < least:
                    least, best = squares - cross * cross / power, (form, middle, pace)
    return best, least < _CLEAR * line and least < 0.25 * (squares - n * centre**2)


@kernel
def _path(count: int, bucket: int, form: int, middle: float, pace: float) -> Floats:
    path = np.empty(count)
    for t in range(count):
        path[t] = _curve((t - (bucket - 1) / 2) / bucket, form, middle, pace)
    return path


@kernel
def _start_of_rise(values: Floats, bucket: int) -> int:
    """The first sale, if sales began well under their recent level; otherwise -1."""
    first = 0
    while first < len(values) and not values[first] > 0:
        first += 1
    if len(values) - first < _FEWEST * bucket:
        return -1
    early = late = 0.0
    for k in range(2 * bucket):
        early, late = early + values[first + k], late + values[len(values) - 1 - k]
    return first if early < _LOW_START * late else -1


def launch_curve(values: Floats, season: int, horizon: int) -> Floats | None:
    """Factors over history and horizon. `values` has no gaps."""
    bucket, (longest, oldest) = 7 if season == 7 else 1, _LONGEST[season]
    first, n = _start_of_rise(values, bucket), len(values)
    if first < 0 or n - first > oldest:
        return None
    count = (n - first) // bucket
    curve, fits = _fit(values[first : first + count * bucket].reshape(count, -1).mean(axis=1))
    path = _path(n + horizon - first, bucket, *curve)
    is_launch = path[0] < _LOW_START and path[min(longest, n - first - 1)] > _LEVELLING
    return np.append(np.ones(first), path) if fits and is_launch else None
