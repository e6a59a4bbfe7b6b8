"""Tells whoever does the work that a job is waiting: threads, Celery workers, or the caller."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from celery import current_app
from django.conf import settings
from django.db import transaction
from kombu import Connection
from kombu.exceptions import KombuError
from redis import RedisError

from planning.jobs.models import Job

RUN_JOB = "consensa.run_job"
# Redis serves low numbers first: a mail or an import does not wait for all of a run's parts.
WHOLE_JOB_PRIORITY, PART_PRIORITY = 3, 6
BROKER_WAIT_SECONDS = 1
BROKER_ERRORS = (KombuError, RedisError, OSError)

logger = logging.getLogger(__name__)
threads_started = threading.Event()
work_arrived = threading.Condition()
_broker_rests_until = 0.0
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
    logger.info("Queued job %s", ", ".join(str(job.pk) for job in jobs[:10]))
    if runs_inline():
        _run_here([job.pk for job in jobs])
    elif settings.REDIS_URL:
        _publish(jobs)
    else:
        with work_arrived:
            work_arrived.notify_all()


@contextmanager
def broker_connection(seconds: float = BROKER_WAIT_SECONDS) -> Iterator[Connection]:
    """A new one that gives up soon. A pooled one retries, and waits as long as a worker's."""
    options = {
        "socket_timeout": seconds,
        "socket_connect_timeout": seconds,
        "max_retries": 0,
    }
    with current_app.connection_for_write(transport_options=options) as broker:
        broker.ensure_connection(max_retries=0)
        yield broker


def _publish(jobs: Sequence[Job]) -> None:
    global _broker_rests_until
    if time.monotonic() < _broker_rests_until:
        return
    try:
        with broker_connection() as broker:
            for job in jobs:
                priority = PART_PRIORITY if job.parent_id else WHOLE_JOB_PRIORITY
                task = current_app.tasks[RUN_JOB]
                task.apply_async([job.pk], priority=priority, connection=broker, retry=False)
    except BROKER_ERRORS as error:
        # A request that queues several jobs should wait for a dead broker only once.
        _broker_rests_until = time.monotonic() + BROKER_WAIT_SECONDS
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
