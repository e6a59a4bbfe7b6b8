"""The middle step of a run: a worker turns one chunk's frozen inputs into its results."""

from dataclasses import replace

import numpy as np

from forecasting.engine import METHODS, Forecasts, Record, forecast
from forecasting.engine.groups import rescale
from forecasting.runs.batches import thaw
from forecasting.runs.models import RunChunk
from forecasting.runs.selectors import TOP_DOWN, preparation_of
from forecasting.runs.storage import Known, pack_results
from forecasting.runs.track import complete_track
from planning.arrays import Floats, Mask, unpack
from planning.text import Message


def results_of(chunk: RunChunk) -> dict[str, bytes]:
    inputs = unpack(chunk.inputs)
    forecasts = forecast(thaw(inputs), preparation_of(chunk.run))
    _share_with_predecessors(forecasts, inputs["taken_over"])
    if "shares" in inputs:
        reason = Message("The total was forecast, then split by each series' share of past sales.")
        forecasts = _replaced(forecasts, inputs["shares"], TOP_DOWN, reason)
    if "given" in inputs:
        reason = Message("These numbers were taken from %(source)s.", source=chunk.run.source)
        forecasts = _replaced(forecasts, inputs["given"], "supplied", reason)
    _keep_to_sale(forecasts, inputs["on_sale"])
    issued = {name: inputs[f"issued:{name}"] for name in ("said", "naive", "choices")}
    return pack_results(
        Known(inputs["series_ids"], inputs["naive"], inputs["level"]),
        forecasts,
        complete_track(issued, forecasts.recent, inputs["last_sales"]),
    )


def _replaced(forecasts: Forecasts, means: Floats, method: str, reason: Message) -> Forecasts:
    """Other numbers wherever `means` has them. The backtest was not of those, so it is dropped."""
    given = ~np.isnan(means)
    moved = rescale(forecasts, np.where(given, means, forecasts.mean))
    records = [
        _record(own, method, reason, whole=cells.all()) if cells.any() else own
        for own, cells in zip(forecasts.records, given, strict=True)
    ]
    recent = np.where(given.any(axis=1, keepdims=True), np.nan, forecasts.recent)
    return replace(moved, recent=recent, records=records)


def _record(own: Record, method: str, reason: Message, *, whole: bool) -> Record:
    if own.method not in METHODS:
        return replace(
            own, method=method, reason=reason, notes=own.notes + [own.reason] * (not whole)
        )
    label = METHODS[own.method].label
    notes = [
        Message(
            "The intervals and the usual error are those of this series' own method, %(method)s.",
            method=label,
        )
    ]
    if not whole:
        notes.append(Message("That method also fills the periods that were not given."))
    return Record(method, reason, own.pattern, errors=own.errors, notes=notes)


def _share_with_predecessors(forecasts: Forecasts, taken_over: Floats) -> None:
    forecasts.mean *= taken_over
    forecasts.bands *= taken_over[:, None]
    for row in np.flatnonzero((taken_over < 1).any(axis=1)):
        forecasts.records[row].notes.append(
            Message("While the product it replaces is on sale, each keeps its recent share.")
        )


def _keep_to_sale(forecasts: Forecasts, on_sale: Mask) -> None:
    forecasts.mean *= on_sale
    forecasts.bands *= on_sale[:, None]
    for row in np.flatnonzero(~on_sale.all(axis=1)):
        forecasts.records[row].notes.append(
            Message("The baseline is zero before the product's launch and after its last day.")
        )
