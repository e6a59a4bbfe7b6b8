"""What holds for every method: aligned weeks, the causal force, a finite forecast of 0 or more."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forecasting.engine.contract import Fit, Floats, Method, Series, Settings, Unsuitable

WEEKS_IN_YEAR = 365.2425 / 7
# A forecast this many times the largest sale is a model that has run away.
_RUNAWAY = 1e4
_SIGNS = {"growth": 1, "decay": -1}


def apply(method: Method, series: Series, settings: Settings) -> Fit:
    if not method.needs:
        series.require(1)
    n = len(series.values)
    series, kept = aligned(series) if method.is_seasonal else (series, None)
    if method.needs or method.is_policy:
        fit = method.fit(series, settings)
    else:
        fit = obey_force(method.fit, series, settings)
    fit.mean = np.maximum(fit.mean, 0.0)
    limit = np.finfo(float).max if method.needs else _RUNAWAY * series.values.max()
    if not fit.mean.max() <= limit:
        raise Unsuitable("Its forecast grows without bound.")
    restore_weeks(fit, kept, n)
    return fit


def restore_weeks(fit: Fit, kept: np.ndarray | None, count: int) -> None:
    """Lines the fitted values up with history as it was before `aligned`."""
    if kept is not None and fit.fitted is not None:
        fitted = np.full(count, np.nan)
        fitted[kept] = fit.fitted
        fit.fitted = fitted


def aligned(series: Series) -> tuple[Series, np.ndarray | None]:
    """The series in which 52 weeks back is always the same time of year, and the weeks it kept.

    A year is 52.18 weeks, which is why some have 53: one week in about 293 is passed over.
    """
    if series.season != 52:
        return series, None
    n = len(series.values)
    ages = np.round(np.arange(n) * WEEKS_IN_YEAR / 52).astype(np.int64)
    kept = n - 1 - ages[ages < n][::-1]
    if len(kept) == n:
        return series, None
    rows = np.append(kept, np.arange(n, n + series.horizon))
    drivers = None if series.drivers is None else series.drivers[rows]
    return replace(series, values=series.values[kept], drivers=drivers, memo={}), kept


def obey_force(fit: Callable[[Series, Settings], Fit], series: Series, settings: Settings) -> Fit:
    """Takes out a trend that runs against the stated force (Armstrong and Collopy, 1993)."""
    if series.force not in _SIGNS:
        return fit(series, settings)
    horizon, season = series.horizon, series.season
    # A season's average is free of the season, so its movement is the forecast's trend.
    result = fit(replace(series, horizon=horizon + season - 1, drivers=None), settings)
    trend = np.convolve(result.mean, np.ones(season) / season, "valid")
    against = (trend - trend[0]) * _SIGNS[series.force] < 0
    mean = result.mean[:horizon]
    level = mean * trend[0] / trend if trend.min() > trend.max() / 5 else mean + trend[0] - trend
    result.mean = np.where(against, level, mean)
    result.member_means = {name: path[:horizon] for name, path in result.member_means.items()}
    return result


def one_step_forecasts(method: Method, series: Series, count: int) -> Floats:
    """What `method` would have said of each of the last `count` periods, one period before."""
    series.require(count + 1)
    forecasts = np.empty(count)
    for back in range(1, count + 1):
        key = (method.name, len(series.values) - back)
        if key not in series.memo:
            series.memo[key] = apply(method, series.earlier(back, 1), {}).mean
        forecasts[-back] = series.memo[key][0]
    return forecasts
