"""A baseline that another system made, stored whole and at once."""

import numpy as np
from django.db import transaction
from django.utils import timezone

from forecasting.engine import Forecasts, Record
from forecasting.engine.patterns import demand_pattern
from forecasting.policy.selectors import policy_of
from forecasting.runs.models import Run, RunChunk
from forecasting.runs.selectors import latest_run
from forecasting.runs.services import announce, check_can_run
from forecasting.runs.storage import CHUNK_SIZE, Known, pack_results
from forecasting.runs.track import TRACKED, complete_track, issued_before
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.arrays import Floats, Ints
from planning.audit.services import record
from planning.history.selectors import load_history
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

# Normal quantiles for the 80% and 95% intervals, in the order of the engine's bands.
_QUANTILES = np.array([-1.2816, 1.2816, -1.96, 1.96])


@transaction.atomic
def supply_baseline(
    *,
    actor: User,
    portfolio: Portfolio,
    values: Floats,
    source: str,
    first_period: int | None = None,
) -> Run:
    """`values` has a row for every series of the portfolio, in order of id."""
    actor.require(Role.PLANNER)
    portfolio.lock()
    series_ids, values = index_of(portfolio).series_ids, np.asarray(values, dtype=float)
    if values.ndim != 2 or len(values) != len(series_ids) or not values.size:
        raise Refusal("A supplied baseline needs numbers for every series of the portfolio.")
    if not (np.isfinite(values) & (values >= 0)).all():
        raise Refusal("A baseline can hold only numbers of zero or more.")
    if first_period is None:
        first_period = check_can_run(portfolio)
    previous = latest_run(portfolio)
    run = Run.objects.create(
        portfolio=portfolio,
        created_by=actor,
        finished_at=timezone.now(),
        first_period=first_period,
        horizon=values.shape[1],
        series_count=len(series_ids),
        method="supplied",
        source=source[:200],
        history_stamp=portfolio.history_stamp,
        policy_stamp=policy_of(portfolio).stamp,
    )
    for first_row in range(0, len(series_ids), CHUNK_SIZE):
        rows = slice(first_row, first_row + CHUNK_SIZE)
        results = _results(run, previous, series_ids[rows], values[rows])
        RunChunk.objects.create(run=run, first_row=first_row, is_done=True, **results)
    summary = Message(
        "Took a baseline for %(portfolio)s from %(source)s.", portfolio=portfolio, source=source
    )
    record(actor, "run.supplied", run, summary)
    announce(run)
    return run


def _results(run: Run, previous: Run | None, series_ids: Ints, mean: Floats) -> dict[str, bytes]:
    history = load_history(run.portfolio, series_ids)
    last_sales = history.window(run.first_period - TRACKED - 1, TRACKED + 1)
    steps = np.diff(last_sales)
    spread = np.sqrt(np.nansum(steps**2, axis=1) / np.isfinite(steps).sum(axis=1).clip(min=1))
    bands = np.maximum(mean[:, None] + spread[:, None, None] * _QUANTILES[:, None], 0)
    reason = Message("These numbers were taken from %(source)s.", source=run.source)
    notes = [Message("They have no backtest, so the intervals show how much sales usually move.")]
    records = [
        Record("supplied", reason, demand_pattern(row), notes=notes) for row in history.values
    ]
    no_backtest = np.full((len(mean), TRACKED), np.nan)
    issued = issued_before(previous, series_ids, run.first_period, np.zeros(len(mean), np.int64))
    return pack_results(
        Known.at(history, run.first_period, run.portfolio.grain.season),
        Forecasts.untested(mean, bands, no_backtest, records),
        complete_track(issued, no_backtest, last_sales),
    )
