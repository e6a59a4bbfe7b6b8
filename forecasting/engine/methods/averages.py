"""Naive forecasts, averages and the straight line (Makridakis, Wheelwright and Hyndman, 1998)."""

from collections.abc import Callable

import numpy as np

from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings, Unsuitable
from planning.text import Message

FAMILY = Message("Averages")
WINDOW = Parameter("window", Message("Periods to average"), "integer", 1, 730)
_WINDOWS = (2, 3, 4, 6, 12)


def flat(series: Series, levels: Floats, **parameters: object) -> Fit:
    """The fit of a method whose forecast from each period on is that period's level."""
    fitted = np.concatenate(([np.nan], levels[:-1]))
    return Fit(np.full(series.horizon, levels[-1]), fitted, parameters)


def line(values: Floats) -> tuple[float, float]:
    """Intercept and slope by least squares, with the first period numbered 1."""
    n = len(values)
    centred = np.arange(n) - (n - 1) / 2
    slope = float(centred @ values / (centred @ centred)) if n > 1 else 0.0
    return float(values.mean()) - slope * (n + 1) / 2, slope


def _trailing(values: Floats, weights: Floats) -> Floats:
    averages = np.convolve(values, weights / weights.sum(), "valid")
    return np.concatenate((np.full(len(weights) - 1, np.nan), averages))


def _best_window(series: Series, settings: Settings, reach: int, fit: Callable[[int], Fit]) -> Fit:
    """Uses the fixed window, or the one with the least one-step error over the same periods."""
    if "window" in settings:
        series.require(reach * (settings["window"] - 1) + 1)
        return fit(settings["window"])
    series.require(reach + 1)
    windows = [window for window in _WINDOWS if 2 * reach * window <= len(series.values)] or [2]
    start = reach * windows[-1]

    def squared_error(trial: Fit) -> float:
        return float(((series.values - np.asarray(trial.fitted))[start:] ** 2).sum())

    return min(map(fit, windows), key=squared_error)


def naive(series: Series, settings: Settings) -> Fit:
    return Fit(
        np.full(series.horizon, series.values[-1]), np.append(np.nan, series.values[:-1]), carry=1.0
    )


def seasonal_naive(series: Series, settings: Settings) -> Fit:
    values, season = series.values, series.season
    series.require(season)
    fitted = np.concatenate((np.full(season, np.nan), values[:-season]))
    return Fit(np.resize(values[-season:], series.horizon), fitted)


def mean(series: Series, settings: Settings) -> Fit:
    return flat(series, series.values.cumsum() / np.arange(1, len(series.values) + 1))


def moving_average(series: Series, settings: Settings) -> Fit:
    def fit(window: int) -> Fit:
        return flat(series, _trailing(series.values, np.ones(window)), window=window)

    return _best_window(series, settings, 1, fit)


def weighted_moving_average(series: Series, settings: Settings) -> Fit:
    weights = np.array(settings.get("weights", (0.5, 0.3, 0.2)))
    if weights.sum() <= 0:
        raise Unsuitable("Its weights are all zero.")
    series.require(len(weights))
    return flat(series, _trailing(series.values, weights), weights=weights.tolist())


def double_moving_average(series: Series, settings: Settings) -> Fit:
    def fit(window: int) -> Fit:
        once = _trailing(series.values, np.ones(window))
        twice = _trailing(once, np.ones(window))
        level, slope = 2 * once - twice, 2 * (once - twice) / max(window - 1, 1)
        ahead = level[-1] + slope[-1] * np.arange(1, series.horizon + 1)
        return Fit(ahead, np.append(np.nan, (level + slope)[:-1]), {"window": window})

    return _best_window(series, settings, 2, fit)


def same_weekday_average(series: Series, settings: Settings) -> Fit:
    values, season = series.values, series.season
    series.require(season * settings.get("seasons", 1))
    seasons = settings.get("seasons", min(4, len(values) // season))
    weights = np.zeros((seasons - 1) * season + 1)
    weights[::season] = 1
    averages = _trailing(values, weights)
    fitted = np.concatenate((np.full(season, np.nan), averages[:-season]))
    return Fit(np.resize(averages[-season:], series.horizon), fitted, {"seasons": seasons})


def linear_trend(series: Series, settings: Settings) -> Fit:
    series.require(2)
    n = len(series.values)
    intercept, slope = line(series.values)
    path = intercept + slope * np.arange(1, n + series.horizon + 1)
    return Fit(path[n:], path[:n], {"intercept": intercept, "slope": slope})


METHODS = (
    Method("naive", Message("Naive"), Message("Repeats the last period."), FAMILY, naive),
    Method(
        "seasonal-naive",
        Message("Seasonal naive"),
        Message("Repeats the last season: last year, or last week for daily sales."),
        FAMILY,
        seasonal_naive,
        is_seasonal=True,
    ),
    Method("mean", Message("Mean"), Message("The average of all history."), FAMILY, mean),
    Method(
        "moving-average",
        Message("Moving average"),
        Message("The average of the last few periods."),
        FAMILY,
        moving_average,
        (WINDOW,),
    ),
    Method(
        "weighted-moving-average",
        Message("Weighted moving average"),
        Message("An average of the last few periods in which recent ones count more."),
        FAMILY,
        weighted_moving_average,
        (Parameter("weights", Message("Weights, newest first"), "numbers", 0, 100),),
    ),
    Method(
        "double-moving-average",
        Message("Double moving average"),
        Message("A moving average that follows a trend."),
        FAMILY,
        double_moving_average,
        (WINDOW,),
    ),
    Method(
        "same-weekday-average",
        Message("Same-weekday average"),
        Message("The average of the same weekday in recent weeks, or period in recent years."),
        FAMILY,
        same_weekday_average,
        (Parameter("seasons", Message("Weeks or years to average"), "integer", 1, 104),),
        is_seasonal=True,
    ),
    Method(
        "linear-trend",
        Message("Linear trend"),
        Message("A straight line through all history."),
        FAMILY,
        linear_trend,
    ),
)
