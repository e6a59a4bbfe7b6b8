"""What was forecast for the periods just before a run.

Each run takes this over from the one before it, so monitoring reads only the latest run and
loses nothing when old ones are pruned. The backtest stands in for periods that no run forecast,
and for all of them once a series' method has been chosen again.
"""

import numpy as np

from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, track_of
from planning.arrays import Arrays, Floats, Ints
from planning.history.selectors import History

TRACKED = 24


def issued_before(
    previous: Run | None, series_ids: Ints, first_period: int, choices: Ints
) -> Arrays:
    """The forecasts that earlier runs really made. `choices` fingerprints each series' method."""
    said, naive = np.full((2, len(series_ids), TRACKED), np.nan, np.float32)
    if previous:
        rows = baseline_of(previous).rows_of(series_ids)
        earlier = forecasts_for(previous, rows.clip(min=0), first_period - TRACKED, TRACKED)
        kept = earlier["issued"] & ((rows >= 0) & (earlier["choices"] == choices))[:, None]
        said[kept], naive[kept] = earlier["said"][kept], earlier["naive"][kept]
    return {"said": said, "naive": naive, "choices": choices}


def complete_track(issued: Arrays, backtest: Floats, last_sales: Floats) -> Arrays:
    """`last_sales` holds the actuals of the tracked periods and of the one before them."""
    real = ~np.isnan(issued["said"])
    said = np.where(real, issued["said"], _window(backtest, -backtest.shape[1], -TRACKED))
    naive = np.where(real, issued["naive"], np.maximum(last_sales[:, :-1], 0))
    return {
        "said": said.astype(np.float32),
        "naive": np.where(np.isnan(said), np.nan, naive).astype(np.float32),
        "issued": real,
        "choices": issued["choices"],
    }


def forecasts_for(run: Run, rows: Ints, first_period: int, count: int) -> Arrays:
    """The run's track followed by its baseline, cut to these periods; NaN outside both."""
    baseline, track = baseline_of(run), track_of(run, rows)
    mean = baseline.mean[rows]
    ahead = {"said": mean, "naive": baseline.naive[rows, None], "issued": np.ones(1)}
    start = run.first_period - track["said"].shape[1]
    cut = {
        name: _window(
            np.hstack([track[name], np.broadcast_to(part, mean.shape)]), start, first_period, count
        )
        for name, part in ahead.items()
    }
    return cut | {"issued": cut["issued"] == 1, "choices": track["choices"]}


def _window(values: Floats, start: int, first_period: int, count: int = TRACKED) -> Floats:
    return History(np.arange(len(values)), start, values).window(first_period, count)
