"""Ties a job's database connection to its lease, so that a frozen worker's locks can be freed."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone

from planning.jobs.models import Job
from planning.waits import lock_wait, session_setting

_PREFIX = "consensa job "


def lease_began() -> datetime:
    """A job that has been silent since before this has lost its lease."""
    return timezone.now() - timedelta(seconds=settings.JOB_LEASE_SECONDS)


def job_lock_wait() -> float:
    """Seconds. Postponing frees a worker, but on SQLite nobody else could write either."""
    if connection.vendor == "sqlite":
        return settings.JOB_TIME_LIMIT_SECONDS
    return max(2, settings.JOB_LEASE_SECONDS / 6)


@contextmanager
def leased_connection(job: Job) -> Iterator[None]:
    with lock_wait(job_lock_wait()), ExitStack() as stack:
        if connection.vendor == "postgresql":
            stack.enter_context(session_setting("application_name", _name(job)))
            # A job may compute for long inside a transaction. Its lease is its limit.
            stack.enter_context(session_setting("idle_in_transaction_session_timeout", "0"))
        yield


def close_expired_connections() -> int:
    """Roll back what attempts without a lease have left open. Returns how many there were."""
    if connection.vendor != "postgresql":
        return 0
    alive = Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__gte=lease_began())
    with connection.cursor() as cursor:
        cursor.execute(
            # A statement that is still running may be the commit, which holds up the heartbeat.
            """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event_type = 'Client'
              AND xact_start < now() - make_interval(secs => %s)
              AND starts_with(application_name, %s) AND application_name <> ALL(%s::text[])
            """,
            [settings.JOB_LEASE_SECONDS, _PREFIX, [_name(job) for job in alive]],
        )
        return len(cursor.fetchall())


def _name(job: Job) -> str:
    return f"{_PREFIX}{job.pk}, attempt {job.attempts}"
