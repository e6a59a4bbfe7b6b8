"""Scoring follows by itself. Its arithmetic is imported only when it runs, to start Django fast."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.dispatch import receiver

from adjustments.feedback.selectors import scoring_jobs
from adjustments.feedback.services import SCORE_FILE, SCORE_PORTFOLIO, start_scoring
from adjustments.plans.models import Plan
from adjustments.plans.signals import after_approval
from adjustments.track_record.models import Scorecard
from adjustments.track_record.statistics.formats import FORMAT
from planning.jobs.models import Job
from planning.jobs.registry import job_handler, periodic
from planning.jobs.services import report_progress
from planning.portfolios.changes import after_history_change, after_master_data_change
from planning.portfolios.models import Portfolio


@receiver(after_history_change)
def _score_new_history(portfolio: Portfolio, actuals: bool, **_: Any) -> None:
    """Cleaning counts too once a plan has outcomes, since it may have marked a stock-out."""
    plans = Plan.objects.filter(cycle__portfolio=portfolio)
    if not actuals:
        plans = plans.filter(first_period__lte=portfolio.last_period or 0)
    if plans.exists():
        start_scoring(actor=None, portfolio=portfolio)


@periodic(timedelta(hours=1))
def _score_older_formats() -> None:
    for portfolio_id, stored in Scorecard.objects.values_list("pk", "report__format"):
        if (stored or 1) < FORMAT and not any(
            job.is_active for job in scoring_jobs(portfolio_id)[:1]
        ):
            start_scoring(actor=None, portfolio=Portfolio.objects.get(pk=portfolio_id))


@receiver(after_master_data_change)
def _score_regrouped(portfolio: Portfolio, **_: Any) -> None:
    if Scorecard.objects.filter(portfolio=portfolio).exists():
        start_scoring(actor=None, portfolio=portfolio)


@receiver(after_approval)
def _score_late_plan(plan: Plan, **_: Any) -> None:
    if plan.known_through is not None and plan.known_through >= plan.first_period:
        start_scoring(actor=None, portfolio=plan.cycle.portfolio)


@job_handler(SCORE_PORTFOLIO)
def _score_portfolio(job: Job) -> None:
    from adjustments.feedback.scoring.storing import score_portfolio

    portfolio_id = job.arguments["portfolio"]
    # One that is still waiting will read all that this one would.
    if not scoring_jobs(portfolio_id).filter(pk__gt=job.pk, state=Job.State.QUEUED).exists():
        score_portfolio(portfolio_id, partial(report_progress, job))


@job_handler(SCORE_FILE)
def _score_file(job: Job) -> None:
    from adjustments.feedback.scoring.files import score_upload

    score_upload(job.arguments["file"])
