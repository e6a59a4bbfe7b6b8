from celery import shared_task
from django.db.models import F
from django.utils import timezone

from planning.jobs.models import Job
from planning.jobs.registry import HANDLERS
from planning.text import Message, Refusal


@shared_task(name="consensa.run_job")
def run_job(job_id: int) -> None:
    row = Job.objects.filter(pk=job_id)
    # Claiming by update makes a second delivery of the same task do nothing.
    if not row.filter(state=Job.State.QUEUED).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now()
    ):
        return
    job = row.get()
    try:
        HANDLERS[job.kind](job)
    except Refusal as refusal:
        row.update(state=Job.State.FAILED, error=refusal.message, finished_at=timezone.now())
    except Exception as error:
        reason = Message("An unexpected error stopped this work: %(error)s", error=repr(error))
        row.update(state=Job.State.FAILED, error=reason, finished_at=timezone.now())
        raise
    else:
        row.update(state=Job.State.DONE, progress=1, finished_at=timezone.now())
