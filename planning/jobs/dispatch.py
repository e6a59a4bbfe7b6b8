"""Tells whoever does the work that a job is waiting: threads, Celery workers, or the caller."""

import logging
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from celery import current_app
from django.conf import settings
from django.db import transaction
from kombu.exceptions import OperationalError

from planning.jobs.models import Job

RUN_JOB = "consensa.run_job"
# Redis serves low numbers first: a mail or an import does not wait for all of a run's parts.
WHOLE_JOB_PRIORITY, PART_PRIORITY = 3, 6

logger = logging.getLogger(__name__)
threads_started = threading.Event()
work_arrived = threading.Condition()
_inline = ContextVar("inline", default=False)
_backlog: ContextVar[deque[int] | None] = ContextVar("backlog", default=None)


@contextmanager
def jobs_inline() -> Iterator[None]:
    """Run each job to its end at the commit that queued it, as loading the demo needs."""
    token = _inline.set(True)
    try:
        yield
    finally:
        _inline.reset(token)


def runs_inline() -> bool:
    """Scripts and tests have neither a broker nor a server's threads, so they do their own work."""
    return _inline.get() or not (settings.REDIS_URL or threads_started.is_set())


def send_after_commit(jobs: Sequence[Job]) -> None:
    transaction.on_commit(lambda: _send(jobs))


def _send(jobs: Sequence[Job]) -> None:
    if runs_inline():
        _run_here([job.pk for job in jobs])
    elif settings.REDIS_URL:
        _publish(jobs)
    else:
        with work_arrived:
            work_arrived.notify_all()


def _publish(jobs: Sequence[Job]) -> None:
    try:
        for job in jobs:
            priority = PART_PRIORITY if job.parent_id else WHOLE_JOB_PRIORITY
            current_app.tasks[RUN_JOB].apply_async([job.pk], priority=priority)
    except OperationalError as error:
        logger.warning("The broker took no message; the job will be sent again: %s", error)


def _run_here(job_ids: list[int]) -> None:
    # A job that is queued by another starts when that one has ended, as it would on a worker.
    if (backlog := _backlog.get()) is not None:
        backlog.extend(job_ids)
        return
    backlog = deque(job_ids)
    token = _backlog.set(backlog)
    try:
        while backlog:
            current_app.tasks[RUN_JOB](backlog.popleft())
    finally:
        _backlog.reset(token)
