from typing import Any

from django.dispatch import receiver

from forecasting.monitoring.refresh import queue_refresh, refresh_alerts
from forecasting.runs.signals import latest_run_changed
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.portfolios.changes import after_history_change
from planning.portfolios.models import Portfolio


@job_handler("alerts")
def refresh(job: Job) -> None:
    if portfolio := Portfolio.objects.filter(pk=job.arguments["portfolio"]).first():
        refresh_alerts(portfolio)


@receiver([after_history_change, latest_run_changed])
def check_again(portfolio: Portfolio, **_: Any) -> None:
    queue_refresh(portfolio)
