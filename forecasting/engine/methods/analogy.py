"""Forecasts that come from elsewhere: a like product, or another system."""

import numpy as np

from forecasting.engine.applying import apply
from forecasting.engine.contract import Fit, Floats, Method, Parameter, Series, Settings, Unsuitable
from forecasting.engine.methods.auto import AUTO
from planning.text import Message


def _ahead(series: Series, like: Floats, horizon: int) -> Floats:
    twin = Series(
        like, series.season, horizon, series.force, learned=series.learned, cut=series.cut
    )
    if (
        horizon == series.horizon
        and series.calendar
        and len(like) <= series.start + len(series.values)
    ):
        twin.calendar = series.calendar
    return apply(AUTO, twin, {}).mean


def analogy(series: Series, settings: Settings) -> Fit:
    like, own, horizon = series.reference, series.values, series.horizon
    if like is None or not like.any():
        raise Unsuitable("It needs a like product that has sales.")
    mode = settings.get("mode", "history")
    if mode == "launch":
        own = np.trim_zeros(own, "f")
        path = np.append(np.trim_zeros(like, "f"), _ahead(series, like, len(own) + horizon))
        alongside, ahead = path[: len(own)], path[len(own) : len(own) + horizon]
    else:
        own = np.trim_zeros(own, "f")[-len(like) :]
        alongside, ahead = like[len(like) - len(own) :], _ahead(series, like, horizon)
    scale = settings.get("scale", own.sum() / alongside.sum() if alongside.any() else 1.0)
    fitted = np.append(np.full(len(series.values) - len(own), np.nan), scale * alongside)
    return Fit(scale * ahead, fitted, {"scale": float(scale), "mode": mode})


def supplied(series: Series, settings: Settings) -> Fit:
    given = series.reference
    if given is None or len(given) < series.horizon or np.isnan(given[: series.horizon]).any():
        raise Unsuitable("The supplied baseline does not cover this series' whole horizon.")
    return Fit(given[: series.horizon])


METHODS = (
    Method(
        "analogy",
        Message("Analogy"),
        Message("Follows a like product, scaled to this one."),
        Message("No history"),
        analogy,
        (
            Parameter("scale", Message("Size against the like product (1 is equal)"), high=1e6),
            Parameter(
                "mode",
                Message("What to follow"),
                "choice",
                choices={
                    "history": Message("Its present level and season"),
                    "launch": Message("Its sales from launch on"),
                },
            ),
        ),
        needs="analogue",
    ),
    Method(
        "supplied",
        Message("Supplied baseline"),
        Message("A baseline imported from another system."),
        Message("Supplied"),
        supplied,
        needs="supplied",
    ),
)
