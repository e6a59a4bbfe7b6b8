"""Asks the engine about a series, or about a group's total, and gives the answer as JSON."""

import math
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from forecasting.engine import Batch, Preparation, diagnostics, drivers
from forecasting.runs.batches import BatchMaker, averaged
from forecasting.runs.selectors import preparation_of, record_of
from forecasting.runs.slices import RunSlice
from planning.drivers.selectors import load_drivers
from planning.history.selectors import History
from planning.history.totals import total_of
from planning.text import Message, Refusal


def find(part: RunSlice, kind: str, methods: list[str]) -> dict[str, Any]:
    batch = _one_row(part)
    preparation = preparation_of(part.run) if part.run else None
    if part.run and part.run.horizon != batch.horizon:
        preparation = None
    first_period = (part.portfolio.last_period or 0) + 1 - batch.history.shape[1]
    found = {
        "first_period": first_period,
        "history": batch.history[0],
        "chosen": batch.choice.method,
    }
    if np.isfinite(batch.history).any():
        found |= _QUESTIONS[kind](part, batch, preparation, methods)
    plain: dict[str, Any] = _plain(found)
    return plain


def _one_row(part: RunSlice) -> Batch:
    batch = BatchMaker(part.portfolio, part.scope).batch(part.series_ids)
    if len(batch) == 1:
        return replace(batch, choice=batch.pins.get(0, batch.choice), pins={})
    total = total_of(History(part.series_ids, 0, batch.history))
    means = {name: averaged(values)[total.first_period :] for name, values in batch.drivers.items()}
    return Batch(total.values, batch.grain, batch.horizon, batch.choice, drivers=means)


def _methods(
    part: RunSlice, batch: Batch, preparation: Preparation | None, methods: list[str]
) -> dict[str, Any]:
    trials = diagnostics.compare(batch, None, preparation)
    record = record_of(part.run, part.series_id) if part.run and part.series_id else None
    wanted = dict.fromkeys([*methods, *(dict(record.runners_up) if record else ())])
    if more := [name for name in wanted if name not in {trial.method for trial in trials}]:
        trials += diagnostics.compare(batch, more, preparation)
    trials.sort(key=lambda one: (one.mean is None, not one.errors, one.errors.get("mad") or 0))
    return {"trials": [replace(trial, fitted=None) for trial in trials]}


def _season(_: RunSlice, batch: Batch, *__: Any) -> dict[str, Any]:
    return {"parts": diagnostics.decompose(batch)}


def _residuals(
    _: RunSlice, batch: Batch, preparation: Preparation | None, __: Any
) -> dict[str, Any]:
    found = diagnostics.residuals(batch, preparation)
    return {"residuals": found, "is_noise": found is not None and found.is_noise}


def _drivers(part: RunSlice, batch: Batch, *_: Any) -> dict[str, Any]:
    """Every driver is correlated, so that one can be chosen; the regression takes those in use."""
    periods = batch.history.shape[1]
    first = (part.portfolio.last_period or 0) + 1 - periods
    every = load_drivers(part.portfolio, part.series_ids, first, periods + batch.horizon)
    everything = replace(batch, drivers={name: averaged(one) for name, one in every.items()})
    found: dict[str, Any] = {
        "used": list(batch.drivers),
        "values": everything.drivers,
        "correlations": [
            {name: getattr(one, name) for name in ("driver", "lag", "r", "p_value", "significant")}
            for one in drivers.correlations(everything)
        ],
    }
    try:
        return found | {"regression": drivers.regression_report(batch)}
    except Refusal as refusal:
        return found | {"cause": refusal.message}


_QUESTIONS: dict[str, Callable[..., dict[str, Any]]] = {
    "methods": _methods,
    "season": _season,
    "residuals": _residuals,
    "drivers": _drivers,
}


def _plain(value: Any) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(vars(value))
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {name: _plain(one) for name, one in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
