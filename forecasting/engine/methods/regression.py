"""Least-squares regression of sales on drivers, each at the lag that explains most."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings, Unsuitable
from forecasting.engine.effects.drivers import lagged, unplanned_lift
from planning.text import Message

FAMILY = Message("Causal")
MOST_LAG = 6
# Lags and logarithms are one choice among many, so each has to beat the plain model clearly.
_CLEAR_GAIN = 8.0


@dataclass
class Model:
    """The design's columns are a constant, the drivers in `lags`, then any trend and season."""

    target: Floats
    design: Floats  # history, then horizon
    lags: dict[int, int]  # by driver
    coefficients: Floats
    score: float  # the Bayesian information criterion
    logarithmic: bool = False


def varying_drivers(series: Series) -> tuple[Floats, list[int]]:
    if series.drivers is None:
        raise Unsuitable("It needs drivers, and this series has none.")
    past = series.drivers[: len(series.values)]
    varying = np.flatnonzero(np.ptp(past, axis=0)).tolist() if len(past) else []
    if not varying:
        raise Unsuitable("No driver has varied over this series' history.")
    return series.drivers, varying


def _solve(target: Floats, drivers: Floats, lags: dict[int, int], extras: list[Floats]) -> Model:
    n = len(target)
    columns = [lagged(drivers[:, k], lag) for k, lag in lags.items()]
    design = np.column_stack([np.ones(len(drivers)), *columns, *extras])
    sizes = np.maximum(np.abs(design[:n]).max(axis=0), 1e-300)
    coefficients = np.linalg.lstsq(design[:n] / sizes, target, rcond=1e-9)[0] / sizes
    variance = np.mean((design[:n] @ coefficients - target) ** 2) + 1e-18 * np.mean(target**2)
    score = n * np.log(variance) + design.shape[1] * np.log(n)
    return Model(
        target,
        design,
        lags,
        coefficients,
        score + _CLEAR_GAIN * np.count_nonzero(list(lags.values())),
    )


def _best_model(
    target: Floats, drivers: Floats, used: list[int], season: int, settings: Settings
) -> Model:
    n, time = len(target), np.arange(len(drivers), dtype=float)
    lags = dict.fromkeys(used, int(settings.get("lag", 0)))
    dummies = [(time % season == k) * 1.0 for k in range(1, season)] if n >= 2 * season else []
    options = {"none": [], "trend": [time], "season": dummies, "both": [time, *dummies]}
    if "terms" in settings:
        extras = options[settings["terms"]]
    else:
        roomy = [terms for terms in options.values() if 2 * (len(terms) + len(used)) < n] or [[]]
        extras = min(roomy, key=lambda terms: _solve(target, drivers, lags, terms).score)
    best = _solve(target, drivers, lags, extras)
    for k in used if "lag" not in settings else ():
        for lag in range(1, min(MOST_LAG, n // 6) + 1):
            trial = _solve(target, drivers, {**best.lags, k: lag}, extras)
            best = trial if trial.score < best.score else best
    return best


def fit_model(series: Series, settings: Settings, single: bool = False) -> Model:
    drivers, varying = varying_drivers(series)
    series.require(4 if single else len(varying) + 3)
    values, form, models = series.values, settings.get("form"), []
    if form == "logarithmic":
        series.require_positive()
    for used in [[k] for k in varying] if single else [varying]:
        if form != "logarithmic":
            models.append(_best_model(values, drivers, used, series.season, settings))
        if form != "linear" and values.min() > 0:
            model = _best_model(np.log(values), drivers, used, series.season, settings)
            model.logarithmic = True
            model.score += 2 * np.log(values).sum() + _CLEAR_GAIN
            models.append(model)
    return min(models, key=lambda model: model.score)


def fit_percent_model(series: Series, settings: Settings) -> Model:
    """Changes in logarithms, so that a rise and the fall that undoes it cancel when compounded.

    A driver that can be zero enters by its plain change.
    """
    drivers, varying = varying_drivers(series)
    series.require(len(varying) + 4)
    series.require_positive()
    positive = drivers.min(axis=0) > 0
    changes = np.diff(np.log(drivers, out=drivers.copy(), where=positive), axis=0)
    target = np.diff(np.log(series.values))
    return _best_model(target, changes, varying, series.season, {"terms": "none", **settings})


def _parameters(series: Series, model: Model) -> dict[str, object]:
    errors = model.design[: len(model.target)] @ model.coefficients - model.target
    variance = model.target.var()
    return {
        "drivers": [series.driver_names[k] for k in model.lags],
        "lags": list(model.lags.values()),
        "intercept": float(model.coefficients[0]),
        "coefficients": model.coefficients[1 : 1 + len(model.lags)].tolist(),
        "r2": float(1 - errors.var() / variance) if variance else None,
        "form": "logarithmic" if model.logarithmic else "linear",
    }


def regression(series: Series, settings: Settings, single: bool) -> Fit:
    model, n = fit_model(series, settings, single), len(series.values)
    path = model.design @ model.coefficients
    if model.logarithmic:
        # Duan's smearing turns the median that logarithms give back into a mean.
        ceiling = model.target.max() + np.log(10)
        path = np.exp(np.minimum(path, ceiling)) * np.exp(model.target - path[:n]).mean()
        effects = (model.design[:n] * model.coefficients)[:, 1 : 1 + len(model.lags)]
        path[n:] *= unplanned_lift(series, effects, list(model.lags))
    return Fit(path[n:], path[:n], _parameters(series, model), carry=0.15)


def percent_regression(series: Series, settings: Settings) -> Fit:
    model, values, n = fit_percent_model(series, settings), series.values, len(series.values)
    growth = np.exp(model.design @ model.coefficients)
    fitted = np.append(np.nan, values[:-1] * growth[: n - 1])
    return Fit(values[-1] * growth[n - 1 :].cumprod(), fitted, _parameters(series, model))


_LAG = Parameter("lag", Message("Lag of the drivers, in periods"), "integer", 0, 52)
_PARAMETERS = (
    _LAG,
    Parameter(
        "terms",
        Message("Other terms"),
        "choice",
        choices={
            "none": Message("Drivers only"),
            "trend": Message("Trend"),
            "season": Message("Season"),
            "both": Message("Trend and season"),
        },
    ),
    Parameter(
        "form",
        Message("Effect of a driver"),
        "choice",
        choices={"linear": Message("Adds units"), "logarithmic": Message("Multiplies sales")},
    ),
)
METHODS = (
    Method(
        "regression",
        Message("Multiple regression"),
        Message("Explains sales by all drivers together."),
        FAMILY,
        partial(regression, single=False),
        _PARAMETERS,
        needs="drivers",
    ),
    Method(
        "simple-regression",
        Message("Simple regression"),
        Message("Explains sales by the one driver that explains most."),
        FAMILY,
        partial(regression, single=True),
        _PARAMETERS,
        needs="drivers",
    ),
    Method(
        "percent-regression",
        Message("Regression on percent changes"),
        Message("Explains the percent change in sales by the changes in the drivers."),
        FAMILY,
        percent_regression,
        (_LAG,),
        needs="drivers",
    ),
)
