"""One attempt at one job, the same on a worker and in the server's own threads."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection
from django.utils import timezone

from planning.jobs import states
from planning.jobs.dispatch import runs_inline
from planning.jobs.leases import job_lock_wait, leased_connection
from planning.jobs.models import Job
from planning.jobs.registry import KINDS
from planning.jobs.services import JobStopped, Postponed
from planning.logs import logging_as
from planning.text import Message, Refusal
from planning.waits import is_lock_timeout, unless_locked

logger = logging.getLogger(__name__)
# SQLite has one writer, so a job that is writing can show its life and progress only here.
running_here: dict[int, Job] = {}


def execute(job_id: int) -> None:
    with logging_as(f"job-{job_id}"):
        job = None
        # A job whose row stays locked is sent again later.
        with unless_locked(job_lock_wait()):
            job = states.claim(job_id)
        if job:
            with leased_connection(job):
                _attempt(job)


def _attempt(job: Job) -> None:
    try:
        with nullcontext() if runs_inline() else _heartbeat(job):
            _handle(job)
            states.finish(job)
    except JobStopped:
        logger.info("Job %s was cancelled or taken over", job.pk)
    except Postponed as postponed:
        logger.warning("Job %s is postponed: %s", job.pk, postponed)
        states.postpone(job, postponed.message)
    except Refusal as refusal:
        states.fail(job, refusal.message)
    except (OperationalError, InterfaceError) as error:
        if is_lock_timeout(error):
            logger.info("Job %s is postponed: %s", job.pk, error)
            states.postpone(job, Message("Other work is changing the same data."))
            return
        # A restart of the database or a full disk: another attempt may well succeed.
        logger.warning("Job %s lost its database connection, or could not use it", job.pk)
        if not connection.in_atomic_block:
            connection.close()
        states.interrupt(job)
        raise
    except Exception as error:
        states.fail(job, unexpected(error))
        raise


def unexpected(error: Exception) -> Message:
    cause = f"{type(error).__name__}: {error}"[:300]
    return Message("An unexpected error stopped this work: %(error)s", error=cause)


def _handle(job: Job) -> None:
    name = job.continuation or job.kind
    if name not in KINDS:
        raise Refusal("This version of Consensa does not know the work “%(kind)s”.", kind=name)
    KINDS[name].handler(job)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    ended = threading.Event()
    running_here[job.pk] = job
    threading.Thread(target=_beat, args=(job, ended), daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        if running_here.get(job.pk) is job:
            del running_here[job.pk]


def _beat(job: Job, ended: threading.Event) -> None:
    while not ended.wait(min(2, settings.JOB_LEASE_SECONDS / 6)):
        try:
            states.leased(job).update(
                heartbeat_at=timezone.now(), progress=job.progress, step=job.step
            )
        except Error as error:
            logger.warning("Job %s missed a heartbeat: %s", job.pk, error)
            connection.close()
    connection.close()
