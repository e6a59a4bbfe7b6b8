"""Simulated sales, and short ways to ask the engine about them."""

import numpy as np

from forecasting.engine import METHODS, Batch, Choice, Preparation, forecast
from forecasting.engine.applying import apply
from forecasting.engine.contract import Series
from planning.periods import Grain


def seasonal_sales(count=1, length=60, season=12, seed=0, noise=0.05, growth=0.004):
    random, periods = np.random.default_rng(seed), np.arange(length)
    shape = (1 + growth * periods) * (1 + 0.3 * np.sin(2 * np.pi * periods / season))
    return random.uniform(50, 500, (count, 1)) * shape * random.lognormal(0, noise, (count, length))


def fit(method, history, season=1, horizon=1, force="unknown", **parameters):
    series = Series(np.array(history, dtype=float), season, horizon, force)
    return apply(METHODS[method], series, parameters)


def batch_of(history, method="auto", horizon=6, grain=Grain.MONTH, parameters=None, **others):
    history = np.atleast_2d(np.array(history, dtype=float))
    return Batch(history, grain, horizon, Choice(method, parameters or {}), **others)


def alone(history, method="auto", **options):
    """A forecast that has learned nothing from a portfolio, which is quicker."""
    return forecast(batch_of(history, method, **options), Preparation())


def assert_sound(forecasts):
    lower_80, upper_80, lower_95, upper_95 = forecasts.bands.transpose(1, 0, 2)
    ladder = np.array([0 * lower_95, lower_95, lower_80, forecasts.mean, upper_80, upper_95])
    assert np.isfinite(ladder).all()
    assert (np.diff(ladder, axis=0) >= 0).all()
