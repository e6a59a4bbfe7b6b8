"""A run as a job: snapshot, then a part for each chunk, then the finish."""

from typing import Any

import numpy as np
from django.db import transaction
from django.dispatch import receiver

from forecasting.runs import snapshot
from forecasting.runs.chunks import results_of
from forecasting.runs.models import Run, RunChunk, RunSetup
from forecasting.runs.selectors import baseline_of, finished_runs
from forecasting.runs.services import check_none_active, finish_run
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import completing, split_job
from planning.portfolios.models import Portfolio
from planning.portfolios.references import asking_for_held_series
from planning.text import Conflict, Message


def _run_of(job: Job) -> Run:
    run = Run.objects.select_related("portfolio").filter(pk=job.arguments["run"]).first()
    if run is None:
        raise Conflict("This run has been deleted. Start a new one.")
    return run


def _drop_chunks(job: Job) -> None:
    RunChunk.objects.filter(run=job.arguments["run"], run__finished_at=None).delete()


def _check_retry(job: Job) -> None:
    run = _run_of(job)
    run.portfolio.lock()
    check_none_active(run.portfolio)
    if finished_runs(run.portfolio).filter(pk__gt=run.pk).exists():
        raise Conflict("A newer run has finished since. Start a new one.")


@job_handler("run", on_stop=_drop_chunks, on_retry=_check_retry)
def begin(job: Job) -> None:
    run = _run_of(job)
    taken = snapshot.take_snapshot(run, job)
    preparation = snapshot.learn(taken, job)
    shares = snapshot.shares_of_totals(run, taken, preparation) if taken.totals else None
    with transaction.atomic():
        if shares is not None:
            snapshot.hand_down(run, shares)
        RunSetup.objects.filter(run=run).update(preparation=preparation.to_bytes())
        chunks = run.chunks.order_by("first_row").values_list("pk", flat=True)
        split_job(
            job,
            kind="run.chunk",
            parts=[{"chunk": pk} for pk in chunks],
            then="run.finish",
            step=Message("Forecasting"),
        )


@job_handler("run.chunk")
def forecast_chunk(job: Job) -> None:
    waiting = RunChunk.objects.filter(pk=job.arguments["chunk"], is_done=False)
    chunk = waiting.select_related("run").first()
    if chunk is None:
        return
    results = results_of(chunk)
    with completing(job):
        waiting.update(is_done=True, inputs=b"", **results)


@job_handler("run.finish")
def finish(job: Job) -> None:
    with completing(job):
        finish_run(_run_of(job))


@receiver(asking_for_held_series)
def series_in_runs(portfolio: Portfolio, **_: Any) -> list[int]:
    held = [baseline_of(run).series_ids for run in finished_runs(portfolio)]
    return np.unique(np.concatenate(held)).tolist() if held else []
