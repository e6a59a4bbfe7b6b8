import numpy as np
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone

from forecasting.policy.selectors import policy_of
from forecasting.runs.models import Run, RunSetup
from forecasting.runs.selectors import active_run, finished_runs
from forecasting.runs.signals import latest_run_changed
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.arrays import pack, unpack
from planning.audit.services import record
from planning.history.selectors import History
from planning.jobs.models import Job
from planning.jobs.services import cancel_job, start_job
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal

KEPT_RUNS = 5


@transaction.atomic
def start_run(
    *,
    actor: User | None,
    portfolio: Portfolio,
    supplied: History | None = None,
    source: str = "",
    next_path: str = "",
) -> Run:
    """Queue a run. Numbers `supplied` from `source` stand in place of the engine's."""
    if actor:
        actor.require(Role.PLANNER)
    portfolio.lock()
    check_none_active(portfolio)
    run = Run.objects.create(
        portfolio=portfolio,
        created_by=actor,
        first_period=check_can_run(portfolio),
        horizon=portfolio.horizon,
        series_count=len(index_of(portfolio)),
        method=policy_of(portfolio).method,
        source=source[:200],
    )
    RunSetup.objects.create(run=run, supplied=_packed(supplied) if supplied else b"")
    run.job = start_job(
        "run",
        Message("Baseline of %(portfolio)s", portfolio=portfolio.name),
        actor=actor,
        arguments={"run": run.pk},
        next_path=next_path or reverse("series:page", args=[portfolio.pk]),
    )
    run.save(update_fields=["job"])
    summary = Message("Started a baseline run of %(portfolio)s.", portfolio=portfolio.name)
    record(actor, "run.started", run, summary, details={"source": source} if source else None)
    return run


def cancel_run(*, actor: User, run: Run) -> None:
    actor.require(Role.PLANNER)
    if run.job is None:
        raise Conflict("This work has already ended.")
    cancel_job(actor=actor, job=run.job)


@transaction.atomic
def delete_run(*, actor: User, run: Run) -> None:
    actor.require(Role.PLANNER)
    run.portfolio.lock()
    if run.is_active:
        raise Conflict("This run is still going. Cancel it first.")
    if not unused(Run.objects.filter(pk=run.pk)).exists():
        raise Conflict("A cycle uses this run, so it has to stay.")
    summary = Message(
        "Deleted run %(number)s of %(portfolio)s.", number=str(run.pk), portfolio=run.portfolio.name
    )
    record(actor, "run.deleted", run, summary)
    portfolio = run.portfolio
    run.delete()
    latest_run_changed.send(Run, portfolio=portfolio)


def finish_run(run: Run) -> None:
    """Make a run visible, in its job's last transaction."""
    run.portfolio.lock()
    stored = run.chunks.filter(is_done=True).values_list("summary", flat=True).iterator(20)
    series_ids = [pk for summary in stored for pk in unpack(summary)["series_ids"].tolist()]
    if np.isin(series_ids, index_of(run.portfolio).series_ids).sum() != run.series_count:
        raise Refusal("Series were removed while the baseline was being made. Run it again.")
    run.finished_at = timezone.now()
    run.save(update_fields=["finished_at"])
    RunSetup.objects.filter(run=run).update(supplied=b"")
    announce(run)


def announce(run: Run) -> None:
    prune_runs(run.portfolio)
    latest_run_changed.send(Run, portfolio=run.portfolio)


def prune_runs(portfolio: Portfolio) -> None:
    """Keep the newest few, the last one with supplied numbers, and any that a cycle uses."""
    finished = finished_runs(portfolio).values_list("pk", flat=True)
    kept = [*finished[:KEPT_RUNS], *finished.exclude(source="")[:1]]
    older = Run.objects.filter(portfolio=portfolio, pk__lt=max(kept, default=0))
    unused(older.exclude(pk__in=kept).exclude(finished_at=None, job__state__in=Job.ACTIVE)).delete()


def unused(runs: models.QuerySet[Run]) -> models.QuerySet[Run]:
    """Cycles live in a later app. They show their need of a run by protecting it."""
    for link in Run._meta.get_fields(include_hidden=True):
        if isinstance(link, models.ManyToOneRel) and link.on_delete is models.PROTECT:
            holders = link.field.model._base_manager.filter(
                **{link.field.name: models.OuterRef("pk")}
            )
            runs = runs.exclude(models.Exists(holders))
    return runs


def check_can_run(portfolio: Portfolio) -> int:
    """Returns the first period to forecast."""
    if portfolio.last_period is None or not len(index_of(portfolio)):
        raise Refusal("This portfolio has no complete period of sales yet. Import some first.")
    return portfolio.last_period + 1


def check_none_active(portfolio: Portfolio) -> None:
    if active_run(portfolio):
        raise Conflict("A run of this portfolio is already going. Wait for it, or cancel it.")


def _packed(supplied: History) -> bytes:
    if (supplied.values < 0).any() or np.isinf(supplied.values).any():
        raise Refusal("A baseline can hold only numbers of zero or more.")
    return pack(vars(supplied) | {"first_period": np.array([supplied.first_period])})
