"""Methods that run on sales adjusted by the season that a series shares with its portfolio."""

from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np

from forecasting.engine import shared_indices
from forecasting.engine.contract import Fit, Method, Series, Settings
from forecasting.engine.methods.global_model import FAMILY
from forecasting.engine.methods.intermittent import imapa
from forecasting.engine.methods.theta import theta
from forecasting.engine.seasons import Adjustment
from planning.text import Message

Fitter = Callable[[Series, Settings], Fit]


def on_adjusted(fit: Fitter, series: Series, adjustment: Adjustment) -> Fit:
    result = fit(Series(adjustment.values, 1, series.horizon), {})
    result.mean = adjustment.restore(result.mean, len(series.values))
    if result.fitted is not None:
        result.fitted = adjustment.restore(result.fitted, 0)
    return result


def level(series: Series, settings: Settings) -> Fit:
    """Halfway between the averages of the last four periods and the last twelve."""
    last = series.values[-12:].tolist()
    return Fit(np.array([(fmean(last[-4:]) + fmean(last)) / 2] * series.horizon))


def _with_shared_season(series: Series, settings: Settings, fit: Fitter) -> Fit:
    return on_adjusted(fit, series, shared_indices.adjusted(series))


METHODS = (
    Method(
        "shared-season-theta",
        Message("Theta with a shared season"),
        Message("Theta, with a season borrowed from the portfolio where its own is unclear."),
        FAMILY,
        partial(_with_shared_season, fit=theta),
        is_seasonal=True,
    ),
    Method(
        "shared-season-level",
        Message("Recent level with a shared season"),
        Message(
            "The recent level, with a season borrowed from the portfolio where its own is unclear."
        ),
        FAMILY,
        partial(_with_shared_season, fit=level),
        is_seasonal=True,
    ),
    Method(
        "shared-season-imapa",
        Message("IMAPA with a shared season"),
        Message("A slow mover's rate of sale, with a season borrowed from the portfolio."),
        FAMILY,
        partial(_with_shared_season, fit=imapa),
        is_seasonal=True,
    ),
)
