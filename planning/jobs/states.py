"""Every change of a job's state. Each is conditional on the state that it leaves.

A part's parent is always locked before the part, so that finishing and cancelling cannot deadlock.
"""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from planning.jobs.dispatch import send_after_commit
from planning.jobs.models import Job
from planning.jobs.registry import KINDS
from planning.text import Message, counted
from planning.waits import is_lock_timeout

MOST_INTERRUPTIONS = 3
# Every ten minutes for a day, at the default lease.
LONGEST_POSTPONEMENT_TICKS, MOST_POSTPONEMENTS = 40, 150
# What is left of the bar when the last part is done belongs to the continuation.
PROGRESS_AFTER_PARTS = 0.95

logger = logging.getLogger(__name__)
# Sent with the whole `job` and the `reason`, inside the transaction that fails it.
job_failed = Signal()


def leased(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt has the right to work on it."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def due_jobs() -> QuerySet[Job]:
    """Those that wait only for a worker. A clock that is set back delays none but the postponed."""
    waiting = Job.objects.filter(state=Job.State.QUEUED)
    return waiting.exclude(postponements__gt=0, due_at__gt=timezone.now())


def claim(job_id: int) -> Job | None:
    """Take a waiting job. A second delivery of its message finds nothing to take."""
    # No transaction, so that a worker never holds a lock before it holds a lease.
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if (job := waiting.first()) is None:
        return None
    now, attempts = timezone.now(), job.attempts
    if not waiting.filter(attempts=attempts).update(
        state=Job.State.RUNNING, attempts=attempts + 1, started_at=now, heartbeat_at=now, step=None
    ):
        return None
    return Job.objects.filter(pk=job_id, attempts=attempts + 1).first()


@transaction.atomic
def finish(job: Job) -> bool:
    parent = _lock_parent(job)
    if not leased(job).update(state=Job.State.DONE, progress=1, finished_at=timezone.now()):
        return False
    if parent and not parent.parts.exclude(state=Job.State.DONE).exists():
        queue(parent, progress=PROGRESS_AFTER_PARTS)
    return True


def queue(job: Job, **changes: object) -> None:
    now = timezone.now()
    Job.objects.filter(pk=job.pk).update(state=Job.State.QUEUED, due_at=now, sent_at=now, **changes)
    send_after_commit([job])


def postpone(job: Job, reason: Message) -> None:
    """Free the worker, and have the clock send the job again: soon at first, then less often."""
    if job.postponements >= MOST_POSTPONEMENTS:
        fail(job, reason)
        return
    ticks = min(2**job.postponements - 1, LONGEST_POSTPONEMENT_TICKS)
    leased(job).update(
        state=Job.State.QUEUED,
        due_at=timezone.now() + timedelta(seconds=ticks * settings.TICK_SECONDS),
        postponements=F("postponements") + 1,
        step=reason,
    )


def fail(job: Job, reason: Message) -> None:
    """End this attempt, and with it the whole job that it is a part of."""
    with transaction.atomic():
        parent = _lock_parent(job)
        if not leased(job).update(state=Job.State.FAILED, error=reason, finished_at=timezone.now()):
            return
        stop(parent or job, Job.State.FAILED, reason)
        job_failed.send(Job, job=parent or job, reason=reason)
    logger.warning("Job %s failed: %s", job.pk, reason)
    call_stop_hook(job.parent_id or job.pk)


def interrupt(job: Job) -> None:
    """Give up on an attempt that broke off through no fault of its input, and queue another."""
    if job.interruptions + 1 >= MOST_INTERRUPTIONS:
        reason = counted(
            "This work broke off %(count)s time. The server may have been restarted, or have run "
            "out of memory.",
            "This work broke off %(count)s times. The server may have been restarted, or have run "
            "out of memory.",
            MOST_INTERRUPTIONS,
        )
        fail(job, reason)
        return
    with transaction.atomic():
        if leased(job).update(interruptions=F("interruptions") + 1):
            queue(job)


def stop(job: Job, state: Job.State, reason: Message | None = None) -> None:
    """Stop a locked job and its parts. Call `call_stop_hook` once the lock is released."""
    now = timezone.now()
    Job.objects.filter(pk=job.pk).update(
        state=state, error=reason, finished_at=now, owes_stop_hook=True
    )
    job.parts.filter(state__in=Job.ACTIVE).update(state=Job.State.CANCELLED, finished_at=now)


def call_stop_hook(job_id: int) -> None:
    """Has its own transaction, since a handler may hold the rows that the hook will lock.

    If the hook raises or the process dies, the debt stays and the sweeper calls again.
    """
    row = Job.objects.filter(pk=job_id)
    try:
        with transaction.atomic():
            if row.filter(owes_stop_hook=True).update(owes_stop_hook=False):
                job = row.get()
                if (kind := KINDS.get(job.kind)) and kind.on_stop:
                    kind.on_stop(job)
    except Exception as error:
        if not is_lock_timeout(error):
            logger.exception("Tidying up after job %s failed", job_id)


def _lock_parent(job: Job) -> Job | None:
    if job.parent_id is None:
        return None
    parents = Job.objects.select_for_update(no_key=True)
    return parents.filter(pk=job.parent_id, state=Job.State.SPLIT).first()
