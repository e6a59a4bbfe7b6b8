from contextlib import suppress

from celery import current_app
from django.conf import settings
from django.db import Error

from planning.jobs import background
from planning.jobs.dispatch import BROKER_ERRORS, broker_connection
from planning.jobs.leases import lease_began
from planning.jobs.pause import is_paused
from planning.jobs.selectors import clock_is_alive, silent_jobs

OK, DOWN = "ok", "down"
PING_SECONDS = 2


def probe() -> dict[str, str]:
    """The state of each part. Only `DOWN` is a fault."""
    try:
        database, is_stalled = OK, bool(silent_jobs(lease_began()))
        schedule = DOWN if not clock_is_alive() else "paused" if is_paused() else OK
    except Error:
        database, is_stalled, schedule = DOWN, False, DOWN
    broker, answers = _probe_celery() if settings.REDIS_URL else ("not used", _threads_are_alive())
    # One worker's answer to a ping says nothing of another, which may be frozen with a job.
    workers = OK if answers and not is_stalled else DOWN
    return {"database": database, "broker": broker, "workers": workers, "schedule": schedule}


def _threads_are_alive() -> bool:
    return bool(background.workers) and all(thread.is_alive() for thread in background.workers)


def _probe_celery() -> tuple[str, bool]:
    with suppress(*BROKER_ERRORS), broker_connection(PING_SECONDS + 1) as broker:
        return OK, bool(current_app.control.ping(timeout=PING_SECONDS, limit=1, connection=broker))
    return DOWN, False
