"""Every change of a job's state. Each is conditional on the state that it leaves.

A part's parent is always locked before the part, so that finishing and cancelling cannot deadlock.
"""

import logging

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from planning.jobs.dispatch import send_after_commit
from planning.jobs.models import Job
from planning.jobs.registry import KINDS
from planning.text import Message, counted

MOST_INTERRUPTIONS = 3
# What is left of the bar when the last part is done belongs to the continuation.
PROGRESS_AFTER_PARTS = 0.95

logger = logging.getLogger(__name__)


def leased(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt has the right to work on it."""
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


@transaction.atomic
def claim(job_id: int) -> Job | None:
    """Take a waiting job. A second delivery of its message finds nothing to take."""
    now = timezone.now()
    row = Job.objects.filter(pk=job_id)
    claimed = row.filter(state=Job.State.QUEUED).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now
    )
    return row.get() if claimed else None


@transaction.atomic
def finish(job: Job) -> bool:
    parent = _lock_parent(job)
    if not leased(job).update(state=Job.State.DONE, progress=1, finished_at=timezone.now()):
        return False
    if parent and not parent.parts.exclude(state=Job.State.DONE).exists():
        queue(parent, progress=PROGRESS_AFTER_PARTS)
    return True


def queue(job: Job, **changes: object) -> None:
    Job.objects.filter(pk=job.pk).update(state=Job.State.QUEUED, sent_at=timezone.now(), **changes)
    send_after_commit([job])


def fail(job: Job, reason: Message) -> None:
    """End this attempt, and with it the whole job that it is a part of."""
    with transaction.atomic():
        parent = _lock_parent(job)
        if not leased(job).update(state=Job.State.FAILED, error=reason, finished_at=timezone.now()):
            return
        stop(parent or job, Job.State.FAILED, reason)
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
    except Exception:
        logger.exception("Tidying up after job %s failed", job_id)


def _lock_parent(job: Job) -> Job | None:
    if job.parent_id is None:
        return None
    parents = Job.objects.select_for_update(no_key=True)
    return parents.filter(pk=job.parent_id, state=Job.State.SPLIT).first()
