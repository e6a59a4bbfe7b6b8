"""What happens at every tick: lost work is found, and periodic functions are called."""

import logging
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from planning.jobs import states
from planning.jobs.dispatch import send_after_commit
from planning.jobs.execution import running_here
from planning.jobs.models import Chore, Job
from planning.jobs.registry import CHORES, periodic
from planning.text import Message

logger = logging.getLogger(__name__)


def run_chores() -> None:
    """Any number of clocks may call this at once."""
    for name, (every, function) in CHORES.items():
        try:
            if _claim(name, every):
                function()
        except Exception:
            logger.exception("%s failed", name)


def _claim(name: str, every: timedelta) -> bool:
    now = timezone.now()
    # A time far ahead was left by a wrong clock, and must not silence the chore until then.
    due = Chore.objects.filter(name=name).exclude(
        began_at__gt=now - every, began_at__lt=now + every
    )
    if due.update(began_at=now):
        return True
    return Chore.objects.get_or_create(name=name, defaults={"began_at": now})[1]


@periodic()
def sweep() -> None:
    """Leave nothing running or waiting for ever, whatever became of its worker or its message."""
    now = timezone.now()
    lease_began = now - timedelta(seconds=settings.JOB_LEASE_SECONDS)
    limit = timedelta(seconds=settings.JOB_TIME_LIMIT_SECONDS)
    for job in Job.objects.filter(state=Job.State.RUNNING, started_at__lt=now - limit):
        minutes = limit // timedelta(minutes=1)
        states.fail(job, Message("This work was stopped after %(minutes)s min.", minutes=minutes))
    recover_silent_jobs(lease_began)
    _send_again(lease_began)
    stopped = Job.objects.filter(state__in=Job.STOPPED, owes_stop_hook=True)
    for job_id in stopped.values_list("pk", flat=True):
        states.call_stop_hook(job_id)


def recover_silent_jobs(since: datetime) -> None:
    for job in _silent(since):
        logger.warning("Job %s lost its worker", job.pk)
        states.interrupt(job)


def _silent(since: datetime) -> Iterator[Job]:
    silent = Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__lt=since)
    return (job for job in silent if job.pk not in running_here)


@transaction.atomic
def _send_again(sent_before: datetime) -> None:
    """The broker may have lost these messages. If it has not, the second finds nothing to do."""
    waiting = Job.objects.filter(state=Job.State.QUEUED, sent_at__lt=sent_before).order_by("pk")
    jobs = list(waiting.select_for_update(skip_locked=True, no_key=True)[:500])
    if jobs:
        Job.objects.filter(pk__in=[job.pk for job in jobs]).update(sent_at=timezone.now())
        send_after_commit(jobs)


@periodic(timedelta(days=1))
def forget_old_parts() -> None:
    """A large run has hundreds. The whole job stays, with its outcome."""
    Job.objects.filter(parent__finished_at__lt=timezone.now() - timedelta(days=7)).delete()
