"""Splits a total among series or periods. Children always add up to their parent."""

from dataclasses import replace

import numpy as np

from forecasting.engine.contract import Floats
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.preparation import Preparation
from forecasting.engine.registry import METHODS
from forecasting.engine.results import Forecasts
from forecasting.engine.run import forecast
from forecasting.engine.seasons import seasonal_indices
from forecasting.engine.subjects import fill_gaps


def top_down(batch: Batch, preparation: Preparation | None = None) -> Floats:
    """Forecasts the batch's total, and splits it by each series' share of the last year's sales."""
    season = batch.grain.season
    started = np.isfinite(batch.history).cumsum(axis=1) > 0
    history = np.where(started, np.maximum(batch.history, 0), 0.0)
    for row in np.flatnonzero(np.isnan(history).any(axis=1)):
        history[row, started[row]] = fill_gaps(history[row, started[row]], season)
    total = np.where(started.any(axis=0), history.sum(axis=0), np.nan)
    common = {name: values for name, values in batch.drivers.items() if np.ndim(values) == 1}
    choice = Choice() if METHODS[batch.choice.method].needs == "supplied" else batch.choice
    whole = Batch(total[None], batch.grain, batch.horizon, choice, drivers=common)
    dates = {name: getattr(batch, name) for name in ("first_period", "country", "province")}
    events = {name: values for name, values in batch.events.items() if np.ndim(values) == 1}
    whole = replace(whole, events=events, **dates)
    year = max(-batch.grain.year_before(0), 3)
    # Per period on sale, so that a product launched within the year gets its full share.
    rates = history[:, -year:].sum(axis=1) / np.maximum(started[:, -year:].sum(axis=1), 1)
    return np.outer(_shares(rates), forecast(whole, preparation).mean[0])


def rescale(forecasts: Forecasts, means: Floats) -> Forecasts:
    """The same forecasts with other means; the bands move along."""
    bands = np.maximum(forecasts.bands + (means - forecasts.mean)[:, None], 0)
    return replace(forecasts, mean=means, bands=bands)


def spread(total: float, history: Floats, season: int, count: int, offset: int = 0) -> Floats:
    """Splits `total` by seasonal index over `count` periods, from `offset` after history's end."""
    values = np.maximum(np.asarray(history, dtype=float), 0)
    values = fill_gaps(values[np.isfinite(values).cumsum() > 0], season)
    if len(values) >= 2 * season:
        indices = np.roll(seasonal_indices(values, season, True, 1.0), -len(values))
    else:
        indices = values[-season:] if len(values) >= season else np.ones(season)
    return total * _shares(indices[(offset + np.arange(count)) % season])


def _shares(sizes: Floats) -> Floats:
    return sizes / sizes.sum() if sizes.any() else np.full(len(sizes), 1 / len(sizes))
