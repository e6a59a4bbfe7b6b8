from contextlib import suppress

from celery import current_app
from django.conf import settings
from django.db import Error
from kombu.exceptions import KombuError
from redis import RedisError

from planning.jobs import background
from planning.jobs.selectors import clock_is_alive

PING_SECONDS = 2


def probe() -> dict[str, bool | None]:
    """Whether each part is alive. None stands for a part that this installation does without."""
    try:
        database, schedule = True, clock_is_alive()
    except Error:
        database = schedule = False
    broker, workers = _probe_celery() if settings.REDIS_URL else (None, _threads_are_alive())
    return {"database": database, "broker": broker, "workers": workers, "schedule": schedule}


def _threads_are_alive() -> bool:
    return bool(background.workers) and all(thread.is_alive() for thread in background.workers)


def _probe_celery() -> tuple[bool, bool]:
    # A connection of its own, because a pooled one remembers queues that Redis has forgotten.
    with suppress(KombuError, RedisError, OSError), current_app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        return True, bool(
            current_app.control.ping(timeout=PING_SECONDS, limit=1, connection=broker)
        )
    return False, False
