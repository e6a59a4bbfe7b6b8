"""Forecasts a batch, series by series."""

import numpy as np

from forecasting.engine.contract import Series, Unsuitable
from forecasting.engine.inputs import Batch
from forecasting.engine.learning import Preparation
from forecasting.engine.measures import measure
from forecasting.engine.methods.smoothing import smooth
from forecasting.engine.patterns import demand_pattern
from forecasting.engine.registry import METHODS, clean_choice
from forecasting.engine.results import Forecasts, Record
from planning.text import Message

RECENT = 8


def needs_compiling() -> bool:
    return not smooth.is_cached


def prepare(batch: Batch) -> Preparation:
    return Preparation()


def forecast(batch: Batch, preparation: Preparation | None = None) -> Forecasts:
    n, horizon, season = len(batch), batch.horizon, batch.grain.season
    result = Forecasts(
        np.zeros((n, horizon)), np.zeros((n, 4, horizon)), np.full((n, RECENT), np.nan), []
    )
    for row, history in enumerate(batch.history):
        choice = clean_choice(batch.pins.get(row, batch.choice))
        values = (
            np.maximum(history[~np.isnan(history)], 0.0)
            if np.isfinite(history).any()
            else np.zeros(1)
        )
        method = METHODS[choice.method]
        record = Record(method.name, method.description, demand_pattern(values))
        try:
            fit = method.fit(Series(values, season, horizon), choice.parameters)
        except Unsuitable as cause:
            record.method, record.fallback_from, record.fallback_cause = (
                "auto",
                method.name,
                cause.message,
            )
            record.reason = Message("The chosen method could not forecast this series.")
            fit = METHODS["auto"].fit(Series(values, season, horizon), {})
        for cut in range(1, min(RECENT + 1, len(values))):
            try:
                past = METHODS[record.method].fit(
                    Series(values[:-cut], season, 1), choice.parameters
                )
            except Unsuitable:
                break
            result.recent[row, -cut] = max(past.mean[0], 0)
        last = values[-RECENT:]
        errors = measure(last, result.recent[row, -len(last) :])
        record.errors = {name: errors[name] for name in ("mad", "rmse", "me", "mape", "wape")}
        record.errors["naive_mad"] = measure(last[1:], last[:-1])["mad"]
        record.parameters, record.members = fit.parameters, fit.members
        result.mean[row] = np.maximum(fit.mean, 0)
        width = (errors["rmse"] or 0) * np.arange(1, horizon + 1) ** 0.35
        result.bands[row] = np.maximum(
            result.mean[row] + np.outer([-1.28, 1.28, -1.96, 1.96], width), 0
        )
        result.records.append(record)
    return result
