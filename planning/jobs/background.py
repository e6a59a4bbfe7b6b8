"""Stands in for Celery's workers and beat where there is no broker: the same tasks, in threads."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import close_old_connections, connection
from django.db.models import F
from django.utils import timezone

from planning.jobs.clock import recover_silent_jobs
from planning.jobs.dispatch import threads_started, work_arrived
from planning.jobs.states import due_jobs
from planning.jobs.tasks import run_job, tick

# Also finds work queued by another process, which cannot wake these threads.
POLL_SECONDS = 1

logger = logging.getLogger(__name__)
workers: list[threading.Thread] = []


def start_background() -> None:
    if threads_started.is_set():
        return
    threads_started.set()
    if connection.vendor == "sqlite":
        # One server owns the file, so whatever was running died with the last one.
        recover_silent_jobs(timezone.now())
    # The second thread takes no parts, so that an import or a mail never waits for a run.
    workers.append(_repeat("jobs", partial(_work, take_parts=True)))
    workers.append(_repeat("short-jobs", partial(_work, take_parts=False)))
    _repeat("clock", _tick)


def _repeat(name: str, step: Callable[[], None]) -> threading.Thread:
    def loop() -> None:
        while True:
            try:
                close_old_connections()
                step()
            except Exception:
                logger.exception("Background work failed")
                time.sleep(POLL_SECONDS)

    thread = threading.Thread(target=loop, name=name, daemon=True)
    thread.start()
    return thread


def _work(*, take_parts: bool) -> None:
    waiting = due_jobs()
    if not take_parts:
        waiting = waiting.filter(parent=None)
    in_turn = waiting.order_by(F("parent").asc(nulls_first=True), "pk")
    if job_id := in_turn.values_list("pk", flat=True).first():
        run_job(job_id)
    else:
        with work_arrived:
            work_arrived.wait(POLL_SECONDS)


def _tick() -> None:
    tick()
    time.sleep(settings.TICK_SECONDS)
