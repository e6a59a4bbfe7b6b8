"""The first step of a run: copy all that it will read into its chunks.

The copy is made under the portfolio's lock, so it is of one moment, whatever is imported while
the workers are busy. The engine is called only after the lock is released.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from uuid import uuid4

import numpy as np
from django.db import transaction

from forecasting.engine import METHODS, Batch, Preparation, needs_compiling, prepare, sample_rows
from forecasting.engine.groups import top_down
from forecasting.runs.batches import BatchMaker, freeze
from forecasting.runs.models import Run, RunChunk, RunSetup
from forecasting.runs.selectors import latest_run
from forecasting.runs.services import check_can_run
from forecasting.runs.storage import CHUNK_SIZE, Known
from forecasting.runs.succession import taken_over
from forecasting.runs.track import TRACKED, issued_before
from planning.arrays import Arrays, Floats, Ints, pack, unpack
from planning.history.selectors import History, load_history
from planning.jobs.models import Job
from planning.jobs.services import report_progress
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale, predecessors_of
from planning.text import Message

# Small chunks let a small portfolio use every worker, move its bar, and stop soon when cancelled.
_FEWEST_CHUNKS, _SMALLEST_CHUNK, _SLOW_COST = 8, 100, 50
_SLOW_METHODS = {"arima", "perceptron"}


@dataclass(frozen=True)
class Snapshot:
    sample: Batch
    # For a top-down run: the rows that share each total, with their batch.
    totals: list[tuple[Ints, Batch]]


@transaction.atomic
def take_snapshot(run: Run, job: Job) -> Snapshot:
    portfolio = run.portfolio
    portfolio.lock()
    maker, ids, previous = (
        BatchMaker(portfolio),
        index_of(portfolio).series_ids,
        latest_run(portfolio),
    )
    run.first_period, run.horizon = check_can_run(portfolio), portfolio.horizon
    run.series_count, run.method, run.top_down = (
        len(ids),
        maker.policy.method,
        maker.policy.top_down,
    )
    run.history_stamp, run.policy_stamp = portfolio.history_stamp, maker.policy.stamp
    # A second attempt learns afresh, so workers must not reuse what they cached of the first.
    run.stamp = uuid4()
    run.save()
    run.chunks.all().delete()
    supplied = _supplied(run, ids)
    for first_row, stop in pairwise([*_chunk_starts(maker, ids), len(ids)]):
        report_progress(job, 0.03 * first_row / len(ids), Message("Reading the history"))
        rows = slice(first_row, stop)
        inputs = _inputs(run, previous, maker, ids[rows])
        if supplied is not None:
            inputs["given"] = supplied[rows]
        RunChunk.objects.create(run=run, first_row=first_row, inputs=pack(inputs))
    totals = _totals(run, maker) if run.top_down else []
    return Snapshot(maker.batch(ids[sample_rows(len(ids))]), totals)


def learn(snapshot: Snapshot, job: Job) -> Preparation:
    compiling = Message("Compiling the methods, which only the first run does")
    report_progress(job, 0.03, compiling if needs_compiling() else Message("Studying the series"))
    return prepare(snapshot.sample)


def shares_of_totals(run: Run, snapshot: Snapshot, preparation: Preparation) -> Floats:
    shares = np.full((run.series_count, run.horizon), np.nan)
    for rows, batch in snapshot.totals:
        shares[rows] = top_down(batch, preparation)
    return shares


def hand_down(run: Run, shares: Floats) -> None:
    for chunk in run.chunks.iterator(chunk_size=10):
        inputs = unpack(chunk.inputs)
        own = shares[chunk.first_row : chunk.first_row + len(inputs["series_ids"])]
        run.chunks.filter(pk=chunk.pk).update(inputs=pack(inputs | {"shares": own}))


def _chunk_starts(maker: BatchMaker, ids: Ints) -> list[int]:
    """The first row of each chunk, so that all take about as long."""
    slow = [maker.pins.get(pk, maker.policy).method in _SLOW_METHODS for pk in ids.tolist()]
    costs = np.where(slow, _SLOW_COST, 1)
    size = np.clip(-(-costs.sum() // _FEWEST_CHUNKS), _SMALLEST_CHUNK, CHUNK_SIZE)
    return np.unique((costs.cumsum() - costs) // size, return_index=True)[1].tolist()


def _inputs(run: Run, previous: Run | None, maker: BatchMaker, ids: Ints) -> Arrays:
    portfolio, first = run.portfolio, run.first_period
    sold = load_history(portfolio, ids)
    return {
        **freeze(maker.batch(ids)),
        **vars(Known.at(sold, first, portfolio.grain.season)),
        **{
            f"issued:{name}": part
            for name, part in issued_before(previous, ids, first, maker.fingerprints(ids)).items()
        },
        "last_sales": sold.window(first - TRACKED - 1, TRACKED + 1).astype(np.float32),
        "on_sale": on_sale(portfolio, ids, first, run.horizon),
        "taken_over": taken_over(portfolio, sold, first, run.horizon),
    }


def _supplied(run: Run, ids: Ints) -> Floats | None:
    stored = RunSetup.objects.filter(run=run).values_list("supplied", flat=True).get()
    if not stored:
        return None
    arrays = unpack(stored)
    given = History(arrays["series_ids"], int(arrays["first_period"][0]), arrays["values"])
    _, rows, sources = np.intersect1d(ids, given.series_ids, return_indices=True)
    values = np.full((len(ids), run.horizon), np.nan)
    values[rows] = given.window(run.first_period, run.horizon)[sources]
    return values


def _totals(run: Run, maker: BatchMaker) -> list[tuple[Ints, Batch]]:
    """One total for each unit. Pinned, new, succeeding and ending series keep their forecast."""
    index = index_of(run.portfolio)
    if METHODS[run.method].needs == "supplied":
        return []
    whole = maker.batch(index.series_ids)
    shares = np.isfinite(whole.history).any(axis=1) & ~np.isin(index.series_ids, list(maker.pins))
    shares &= on_sale(run.portfolio, index.series_ids, run.first_period, run.horizon).all(axis=1)
    shares &= ~np.isin(np.arange(len(index)), predecessors_of(index, index.series_ids)[0])
    shared = {name: values for name, values in whole.drivers.items() if values.ndim == 1}
    groups = (np.flatnonzero(shares & (index.units == u)) for u in np.unique(index.units[shares]))
    return [(rows, replace(whole, drivers=shared).take(rows.tolist())) for rows in groups]
