"""Error measures. An error is forecast minus actual; percentages are fractions.

Periods where either side is NaN are left out. A measure that is undefined is None.
"""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.engine.contract import Floats

TRACKING_LIMIT = 4.0


def measure(
    actual: ArrayLike, forecast: ArrayLike, history: ArrayLike = (), season: int = 1
) -> dict[str, float | None]:
    """Every measure. `history` precedes `actual`; it scales MASE and RMSSE and starts Theil's U."""
    past = np.asarray(history, dtype=float)
    sold, errors = _paired(actual, forecast)
    relative = errors[sold != 0] / np.abs(sold[sold != 0])
    steps = past[season:] - past[:-season]
    steps = steps[~np.isnan(steps)]
    mad, mse = _mean(np.abs(errors)), _mean(errors**2)
    unexplained = ratio(mse, float(sold.var()) if len(sold) else None)
    return {
        "me": _mean(errors),
        "mpe": _mean(relative),
        "mad": mad,
        "mse": mse,
        "rmse": _root(mse),
        "mape": _mean(np.abs(relative)),
        "wape": ratio(mad, _mean(np.abs(sold))),
        "mase": ratio(mad, _mean(np.abs(steps))),
        "rmsse": _root(ratio(mse, _mean(steps**2))),
        "r2": None if unexplained is None else 1 - unexplained,
        "theil_u": theil_u(actual, forecast, past[-1] if len(past) else np.nan),
        "tracking_signal": ratio(float(errors.sum()), mad),
    }


def theil_u(actual: ArrayLike, forecast: ArrayLike, before: float = np.nan) -> float | None:
    """On relative changes, so that the naive forecast scores 1. `before` precedes `actual`."""
    sold, said = np.asarray(actual, dtype=float), np.asarray(forecast, dtype=float)
    previous = np.append(before, sold)[:-1]
    usable = np.isfinite(previous + sold + said) & (previous != 0)
    sold, said, previous = sold[usable], said[usable], previous[usable]
    missed, moved = ((said - sold) / previous) ** 2, ((sold - previous) / previous) ** 2
    return _root(ratio(float(missed.sum()), float(moved.sum())))


def tracking_signal(actual: ArrayLike, forecast: ArrayLike) -> Floats:
    """After each period, the sum of errors so far over their MAD. Works along the last axis."""
    errors = np.asarray(forecast, dtype=float) - np.asarray(actual, dtype=float)
    sums = np.nancumsum(errors, axis=-1) * np.cumsum(~np.isnan(errors), axis=-1)
    sizes = np.nancumsum(np.abs(errors), axis=-1)
    return np.divide(sums, sizes, out=np.zeros_like(sums), where=sizes > 0)


def granger_ramanathan(actual: ArrayLike, forecasts: ArrayLike) -> Floats:
    """The intercept, then one weight per row of `forecasts`, by unconstrained least squares."""
    sold, said = np.asarray(actual, dtype=float), np.atleast_2d(np.asarray(forecasts, dtype=float))
    known = np.isfinite(sold) & np.isfinite(said).all(axis=0)
    sold, said = sold[known], said[:, known]
    centres = said.mean(axis=1)
    weights = np.linalg.lstsq(said.T - centres, sold - sold.mean(), rcond=1e-8)[0]
    return np.append(sold.mean() - centres @ weights, weights)


def ratio(above: float | None, below: float | None) -> float | None:
    return above / below if above is not None and below else None


def _paired(actual: ArrayLike, forecast: ArrayLike) -> tuple[Floats, Floats]:
    sold = np.asarray(actual, dtype=float)
    errors = np.asarray(forecast, dtype=float) - sold
    known = ~np.isnan(errors)
    return sold[known], errors[known]


def _mean(values: Floats) -> float | None:
    return float(values.sum()) / len(values) if len(values) else None


def _root(value: float | None) -> float | None:
    return None if value is None else value**0.5
