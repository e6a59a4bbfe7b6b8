from typing import Any, cast

from django.dispatch import receiver

from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.cleaning import bulk, events, outliers
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import completing, report_progress
from planning.portfolios.changes import after_history_change
from planning.portfolios.models import Portfolio


@receiver(after_history_change)
def search_new_actuals(portfolio: Portfolio, actuals: bool, **_: Any) -> None:
    if actuals:
        outliers.queue_search(portfolio)


@job_handler(outliers.SEARCH_JOB)
def search(job: Job) -> None:
    if portfolio := Portfolio.objects.filter(pk=job.arguments["portfolio"]).first():
        outliers.search(portfolio, lambda done: report_progress(job, done))


@job_handler(bulk.ACCEPT_JOB)
def accept(job: Job) -> None:
    with completing(job):
        outliers.accept_outliers(**_as_asked(job))


@job_handler(bulk.MARK_JOB)
def mark(job: Job) -> None:
    with completing(job):
        events.mark_event(scope=Scope(**job.arguments["scope"]), **_as_asked(job))


def _as_asked(job: Job) -> dict[str, Any]:
    portfolio = Portfolio.objects.get(pk=job.arguments["portfolio"])
    return {"actor": cast(User, job.actor), "portfolio": portfolio, **job.arguments["asked"]}
