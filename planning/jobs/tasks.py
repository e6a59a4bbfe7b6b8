from celery import shared_task

from planning.jobs.clock import run_periodic_tasks
from planning.jobs.dispatch import RUN_JOB
from planning.jobs.execution import execute


@shared_task(name=RUN_JOB)
def run_job(job_id: int) -> None:
    execute(job_id)


@shared_task(name="consensa.tick")
def tick() -> None:
    run_periodic_tasks()
