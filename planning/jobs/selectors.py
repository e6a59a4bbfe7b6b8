from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Avg
from django.utils import timezone

from planning.jobs.execution import running_here
from planning.jobs.models import Job, PeriodicTask
from planning.jobs.states import PROGRESS_AFTER_PARTS
from planning.text import Message


def progress_of(job: Job) -> float:
    if job.state == Job.State.SPLIT:
        parts = job.parts.aggregate(done=Avg("progress"))["done"] or 0
        return job.progress + float(parts) * max(PROGRESS_AFTER_PARTS - job.progress, 0)
    if job.continuation and job.is_active:
        return max(job.progress, PROGRESS_AFTER_PARTS)
    return _freshest(job).progress


def step_of(job: Job) -> Message | None:
    return _freshest(job).step if job.is_active else None


def _freshest(job: Job) -> Job:
    return running_here.get(job.pk, job) if job.state == Job.State.RUNNING else job


def silent_jobs(since: datetime) -> list[Job]:
    silent = Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__lt=since)
    return [job for job in silent if job.pk not in running_here]


def clock_is_alive() -> bool:
    """A tick waits for a free worker, so busy workers are given the benefit of the doubt."""
    lately = timezone.now() - timedelta(seconds=2 * settings.JOB_LEASE_SECONDS)
    return (
        PeriodicTask.objects.filter(began_at__gt=lately).exists()
        or Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__gt=lately).exists()
        or bool(running_here)
    )


def is_unattended(job: Job) -> bool:
    """True if the job has waited a while and nothing shows that anyone will come for it."""
    patience = timedelta(seconds=settings.JOB_LEASE_SECONDS)
    return job.is_active and timezone.now() - job.created_at > patience and not clock_is_alive()
