from typing import Any

from django.dispatch import receiver

from planning.classes.services import CLASSIFY_JOB, classify, queue_classifying
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.portfolios.changes import after_history_change, after_master_data_change
from planning.portfolios.models import Portfolio


@receiver([after_history_change, after_master_data_change])
def follow_history(portfolio: Portfolio, **_: Any) -> None:
    queue_classifying(portfolio)


@job_handler(CLASSIFY_JOB)
def classify_portfolio(job: Job) -> None:
    if portfolio := Portfolio.objects.filter(pk=job.arguments["portfolio"]).first():
        classify(portfolio)
