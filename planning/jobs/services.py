from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from planning.accounts.access import portfolio_named_in
from planning.accounts.models import User
from planning.audit.services import record
from planning.jobs import states
from planning.jobs.access import can_cancel, can_retry, require_control
from planning.jobs.dispatch import send_after_commit
from planning.jobs.leases import job_lock_wait
from planning.jobs.models import Job
from planning.jobs.registry import KINDS
from planning.text import Conflict, Message, Refusal
from planning.waits import lock_wait


class JobStopped(BaseException):
    """The job was cancelled, or handed to another worker. Handlers let this pass."""


class Postponed(Refusal):
    """A handler cannot do its work now, but probably can later. The job is tried again."""


def start_job(
    kind: str,
    title: Message,
    *,
    actor: User | None,
    arguments: Mapping[str, Any],
    next_path: str = "",
) -> Job:
    """Queue work for after the commit. Its page moves on to `next_path` when it is done."""
    job = Job.objects.create(
        kind=kind,
        title=title,
        actor=actor,
        arguments=dict(arguments),
        portfolio_id=portfolio_named_in(arguments),
        next_path=next_path,
    )
    send_after_commit([job])
    return job


def report_progress(job: Job, fraction: float, step: Message | None = None) -> None:
    """Move the bar. This is also where a cancelled job stops."""
    job.progress, job.step = min(max(float(fraction), 0), 1), step
    row = states.leased(job)
    # Inside a transaction a write would stay unseen and lock the row: the heartbeat carries it.
    if connection.in_atomic_block:
        is_ours = row.exists()
    else:
        is_ours = bool(row.update(progress=job.progress, step=step, heartbeat_at=timezone.now()))
    if not is_ours:
        raise JobStopped


@contextmanager
def completing(job: Job) -> Iterator[None]:
    """Commit a handler's last writes and the job's end together, so that they happen once."""
    # Being postponed now would waste the work so far, so that long a wait is worth while.
    worked = (timezone.now() - (job.started_at or timezone.now())).total_seconds()
    with lock_wait(max(worked, job_lock_wait())), transaction.atomic():
        if not states.leased(job).exists():
            raise JobStopped
        yield
        if connection.vendor == "postgresql":
            # Left to the commit, a million checks would run while no heartbeat can be written.
            connection.check_constraints()
        if not states.finish(job):
            raise JobStopped


@transaction.atomic
def split_job(
    job: Job,
    *,
    kind: str,
    parts: Iterable[Mapping[str, Any]],
    then: str,
    step: Message | None = None,
) -> None:
    """End a handler by handing out parts. When all are done, `then` is called with this job.

    Call it in the transaction that stores what the parts will read.
    """
    if not states.leased(job).update(state=Job.State.SPLIT, continuation=then, step=step):
        raise JobStopped
    created = Job.objects.bulk_create(
        Job(kind=kind, parent=job, title=job.title, actor_id=job.actor_id, arguments=dict(part))
        for part in parts
    )
    if created:
        send_after_commit(created)
    else:
        states.queue(job)


def cancel_job(*, actor: User, job: Job) -> None:
    require_control(actor, job)
    with transaction.atomic():
        job = _lock(job)
        if not job.is_active:
            raise Conflict("This work has already ended.")
        if not can_cancel(actor, job):
            raise Conflict("This work cannot be cancelled.")
        states.stop(job, Job.State.CANCELLED)
        record(actor, "job.cancelled", job, Message("Cancelled: %(title)s", title=job.title))
    states.call_stop_hook(job.pk)


def retry_job(*, actor: User, job: Job) -> None:
    """Start a failed or cancelled job again from its beginning."""
    require_control(actor, job)
    states.call_stop_hook(job.pk)
    with transaction.atomic():
        job = _lock(job)
        if not can_retry(actor, job):
            raise Conflict("Only work that failed or was cancelled can be tried again.")
        if on_retry := KINDS[job.kind].on_retry:
            on_retry(job)
        job.parts.all().delete()
        record(actor, "job.retried", job, Message("Tried again: %(title)s", title=job.title))
        states.queue(
            job,
            continuation="",
            progress=0,
            step=None,
            error=None,
            interruptions=0,
            postponements=0,
            owes_stop_hook=False,
            finished_at=None,
        )


def _lock(job: Job) -> Job:
    return Job.objects.select_for_update(no_key=True).get(pk=job.parent_id or job.pk)
