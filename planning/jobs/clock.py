"""What happens at every tick: lost work is found, and periodic functions are called."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, F, Q
from django.utils import timezone

from planning.jobs import states
from planning.jobs.dispatch import send_after_commit
from planning.jobs.leases import close_expired_connections, lease_began
from planning.jobs.models import Job, PeriodicTask
from planning.jobs.pause import is_paused
from planning.jobs.registry import PERIODIC_TASKS, periodic
from planning.jobs.selectors import silent_jobs
from planning.text import Message
from planning.waits import unless_locked

logger = logging.getLogger(__name__)


def run_periodic_tasks() -> None:
    """Any number of clocks may call this at once. What is locked is left to a later tick."""
    paused = is_paused()
    for name, task in PERIODIC_TASKS.items():
        try:
            with unless_locked(settings.TICK_SECONDS / 10):
                if (task.while_paused or not paused) and _claim(name, task.every):
                    task.function()
        except Exception:
            logger.exception("%s failed", name)


def _claim(name: str, every: timedelta) -> bool:
    now = timezone.now()
    # A time far ahead was left by a wrong clock, and must not silence the task until then.
    due = PeriodicTask.objects.filter(name=name).exclude(
        began_at__gt=now - every, began_at__lt=now + every
    )
    if due.update(began_at=now):
        return True
    return PeriodicTask.objects.get_or_create(name=name, defaults={"began_at": now})[1]


@periodic(while_paused=True)
def sweep() -> None:
    """Leave nothing running or waiting for ever, whatever became of its worker or its message."""
    if count := close_expired_connections():
        logger.warning("Closed the database connections of %s silent workers", count)
    _send_again()
    limit = timedelta(seconds=settings.JOB_TIME_LIMIT_SECONDS)
    reason = Message(
        "This work was stopped after %(minutes)s min.", minutes=limit // timedelta(minutes=1)
    )
    for job in Job.objects.filter(state=Job.State.RUNNING, started_at__lt=timezone.now() - limit):
        states.fail(job, reason)
    recover_silent_jobs(lease_began())
    stopped = Job.objects.filter(state__in=Job.STOPPED, owes_stop_hook=True)
    for job_id in stopped.values_list("pk", flat=True):
        states.call_stop_hook(job_id)


def recover_silent_jobs(since: datetime) -> None:
    for job in silent_jobs(since):
        logger.warning("Job %s lost its worker", job.pk)
        states.interrupt(job)


def _send_again() -> None:
    """Send what was postponed until now, and what the broker may have lost.

    If it has not, the second message finds nothing to do.
    """
    now, began = timezone.now(), lease_began()
    waiting = states.due_jobs()
    if not waiting.exists():
        return
    # The parts of a long run are merely in line. Copies of their messages would fill the broker.
    moving = Job.objects.filter(parent__state=Job.State.SPLIT, heartbeat_at__gte=began)
    in_line = Q(parent__isnull=False) & Exists(moving)
    unsent = waiting.filter(
        Q(postponements__gt=0, sent_at__lt=F("due_at")) | Q(sent_at__lt=began) & ~in_line
    )
    with transaction.atomic():
        jobs = list(unsent.order_by("pk").select_for_update(skip_locked=True, no_key=True)[:500])
        if jobs:
            Job.objects.filter(pk__in=[job.pk for job in jobs]).update(sent_at=now)
            send_after_commit(jobs)
