"""Policies that pick one method for each series."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from forecasting.engine.applying import apply, one_step_forecasts
from forecasting.engine.contract import Fit, Method, Series, Settings, Unsuitable
from forecasting.engine.measures import measure
from forecasting.engine.methods import (
    averages,
    decomposition,
    intermittent,
    regression,
    smoothing,
    theta,
)
from forecasting.engine.methods.auto import FAMILY
from planning.text import Message

FOCUS_PERIODS = 4
_FOCUS_MEASURES = ("mad", "mse", "mape", "theil_u")
_FOCUS_PLACES = 4
_LEFT_OUT = ("growth", "seasonal-smoothing", "croston", "adida", "imapa", "-regression")
CANDIDATES = {
    method.name: method
    for family in (averages, smoothing, decomposition, theta, intermittent, regression)
    for method in family.METHODS
    if not any(part in method.name for part in _LEFT_OUT)
}


def rank_by_focus(errors: Mapping[str, Sequence[float | None]]) -> list[str]:
    """From (MAD, MSE, MAPE, Theil's U) by method: a point for each among the four best."""
    table = np.array([[np.inf if e is None else e for e in row] for row in errors.values()])
    limits = np.sort(table, axis=0)[min(_FOCUS_PLACES, len(table)) - 1]
    points = (table <= limits * (1 + 1e-9)).sum(axis=1)
    mad, mape = table[:, 0] / (table[:, 0].max() or 1.0), table[:, 2]
    names = list(errors)
    return [names[k] for k in np.lexsort((mad.round(9), mape.round(9), -points))]


def rank_by_fit_over_error(scores: Mapping[str, Sequence[float]]) -> list[str]:
    """From (R², MAPE) by method. Where R² is negative, a larger error must still rank lower."""

    def merit(name: str) -> tuple[float, float]:
        r2, mape = scores[name]
        return round(max(r2, 0) / max(mape, 1e-6), 6), -round(mape, 9)

    return sorted(scores, key=merit, reverse=True)


def _refit(series: Series, ranking: list[str]) -> Fit:
    for place, name in enumerate(ranking):
        with suppress(Unsuitable):
            fit = apply(CANDIDATES[name], series, {})
            fit.chosen, fit.runners_up = name, tuple(ranking[place + 1 : place + 3])
            return fit
    raise Unsuitable("None of the methods that it chooses from suits this series.")


def focus(series: Series, settings: Settings) -> Fit:
    series.require(FOCUS_PERIODS + 1)
    before, actual = series.values[:-FOCUS_PERIODS], series.values[-FOCUS_PERIODS:]
    errors = {}
    for name, method in CANDIDATES.items():
        with suppress(Unsuitable):
            measured = measure(actual, one_step_forecasts(method, series, FOCUS_PERIODS), before)
            errors[name] = [measured[key] for key in _FOCUS_MEASURES]
    return _refit(series, rank_by_focus(errors))


def fit_over_error(series: Series, settings: Settings) -> Fit:
    series.require(5)
    held = round(len(series.values) / 5)
    early, actual, scores = series.earlier(held, held), series.values[-held:], {}
    for name, method in CANDIDATES.items():
        with suppress(Unsuitable):
            fit = apply(method, early, {})
            r2 = None if fit.fitted is None else measure(early.values, fit.fitted)["r2"]
            mape = measure(actual, fit.mean)["mape"]
            if mape is None:  # Nothing sold: the error is the forecast, against earlier sales.
                mape = fit.mean.mean() / (early.values.mean() or 1.0)
            scores[name] = (r2 or 0.0, mape)
    return _refit(series, rank_by_fit_over_error(scores))


METHODS = (
    Method(
        "focus",
        Message("Focus forecasting"),
        Message("Picks for each series the method that did best over the last four periods."),
        FAMILY,
        focus,
        is_policy=True,
    ),
    Method(
        "fit-over-error",
        Message("Fit over error"),
        Message("Picks the method with the best fit to older history for its error on the rest."),
        FAMILY,
        fit_over_error,
        is_policy=True,
    ),
)
