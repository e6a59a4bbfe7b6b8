from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from planning.accounts.models import User
from planning.jobs.models import Job
from planning.jobs.tasks import run_job
from planning.text import Message


def start_job(
    kind: str,
    title: Message,
    *,
    actor: User | None,
    arguments: Mapping[str, Any],
    next_path: str = "",
) -> Job:
    """Queue work for after the commit. Its page moves on to `next_path` when it is done."""
    job = Job.objects.create(
        kind=kind, title=title, actor=actor, arguments=dict(arguments), next_path=next_path
    )
    transaction.on_commit(lambda: run_job.delay(job.pk))
    return job


def report_progress(job: Job, fraction: float, step: Message | None = None) -> None:
    Job.objects.filter(pk=job.pk).update(progress=fraction, step=step, heartbeat_at=timezone.now())
