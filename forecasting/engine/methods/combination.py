"""Combinations of a few unlike methods (Bates and Granger, 1969; Granger and Ramanathan, 1984)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from forecasting.engine.applying import apply, one_step_forecasts
from forecasting.engine.contract import Fit, Floats, Method, Series, Settings, Unsuitable
from forecasting.engine.measures import granger_ramanathan
from forecasting.engine.methods import decomposition, smoothing, theta
from planning.text import Message

FAMILY = Message("Combination")
_KNOWN = {m.name: m for m in (*theta.METHODS, *smoothing.METHODS, *decomposition.METHODS)}
_SEASONAL = ("theta", "holt-winters-additive-damped", "recent-level")
_PLAIN = ("theta", "holt-damped", "simple-smoothing")
_MOST_SCORED = 24
_STRAYING = 2  # times the highest member, or the lowest

# From actuals and the members' one-step forecasts of them: an intercept, then the weights.
Weigh = Callable[[Floats, Floats], Floats]


def _by_inverse_error(actual: Floats, past: Floats) -> Floats:
    squares = ((past - actual) ** 2).mean(axis=1)
    weights = 1 / (squares / (squares.max() or 1.0) + 1e-9)
    return np.append(0.0, weights / weights.sum())


def _members(series: Series, scored: int) -> list[Method]:
    seasonal = series.season > 1 and len(series.values) - scored >= 2 * series.season
    return [_KNOWN[name] for name in (_SEASONAL if seasonal else _PLAIN)]


def _combined(series: Series, members: list[Method], join: Callable[[Floats], Floats]) -> Fit:
    fits = {member.name: apply(member, series, {}) for member in members}
    return Fit(
        join(np.array([fit.mean for fit in fits.values()])),
        join(np.array([fit.fitted for fit in fits.values()])),
        members=dict.fromkeys(fits, 1 / len(fits)),
        member_means={name: fit.mean for name, fit in fits.items()},
    )


def unweighted(series: Series, settings: Settings, join: Callable[..., Floats]) -> Fit:
    return _combined(series, _members(series, 0), partial(join, axis=0))


def weighted(series: Series, settings: Settings, weigh: Weigh, least: int) -> Fit:
    series.require(least + 4)
    n = len(series.values)
    spare = n - 2 * series.season if n - least >= 2 * series.season > 2 else n - 4
    scored = min(_MOST_SCORED, spare)
    members = _members(series, scored)
    past = np.array([one_step_forecasts(member, series, scored) for member in members])
    intercept, *weights = weigh(series.values[-scored:], past).tolist()
    fit = _combined(series, members, lambda paths: intercept + np.array(weights) @ paths)
    paths = np.array(list(fit.member_means.values()))
    slack = paths.mean() / 4  # for periods that sell next to nothing
    lowest, highest = paths.min(axis=0) / _STRAYING - slack, paths.max(axis=0) * _STRAYING + slack
    if ((fit.mean < lowest) | (fit.mean > highest)).any():
        raise Unsuitable("Its weights lead far from every method that it combines.")
    fit.members = dict(zip(fit.members, weights, strict=True))
    fit.parameters = {"intercept": intercept} if intercept else {}
    return fit


METHODS = (
    Method(
        "combination-mean",
        Message("Mean of methods"),
        Message("The average of three unlike methods."),
        FAMILY,
        partial(unweighted, join=np.mean),
    ),
    Method(
        "combination-median",
        Message("Median of methods"),
        Message("The middle forecast of three unlike methods."),
        FAMILY,
        partial(unweighted, join=np.median),
    ),
    Method(
        "combination-inverse-error",
        Message("Methods weighted by accuracy"),
        Message("Three unlike methods, each weighted by the inverse of its recent squared error."),
        FAMILY,
        partial(weighted, weigh=_by_inverse_error, least=4),
    ),
    Method(
        "combination-granger-ramanathan",
        Message("Methods weighted by regression (Granger-Ramanathan)"),
        Message("Three unlike methods, weighted by a regression of sales on their past forecasts."),
        FAMILY,
        partial(weighted, weigh=granger_ramanathan, least=12),
    ),
)
