"""The forecasting engine: arrays in, arrays out, no Django.

preparation = prepare(sample)        # once per run, on the rows that `sample_rows` names
forecasts = forecast(chunk, preparation)  # the same numbers however the rows are chunked
"""

from forecasting.engine.backtest import RECENT
from forecasting.engine.inputs import FORCES, Batch, Choice
from forecasting.engine.learning import prepare, sample_rows
from forecasting.engine.preparation import Preparation
from forecasting.engine.registry import METHODS, clean_choice
from forecasting.engine.results import BANDS, Forecasts, Record
from forecasting.engine.run import forecast, needs_compiling

__all__ = [
    "BANDS",
    "FORCES",
    "METHODS",
    "RECENT",
    "Batch",
    "Choice",
    "Forecasts",
    "Preparation",
    "Record",
    "clean_choice",
    "forecast",
    "needs_compiling",
    "prepare",
    "sample_rows",
]
