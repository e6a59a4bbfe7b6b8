"""Scoring follows by itself. Its arithmetic is imported only when it runs, to start Django fast."""

from functools import partial
from typing import Any

from django.dispatch import receiver

from adjustments.feedback.selectors import scoring_jobs
from adjustments.feedback.services import SCORE_FILE, SCORE_PORTFOLIO, start_scoring
from adjustments.plans.models import Plan
from adjustments.plans.signals import after_approval
from adjustments.track_record.models import Scorecard
from planning.jobs.models import Job
from planning.jobs.registry import job_handler
from planning.jobs.services import report_progress
from planning.portfolios.changes import after_history_change, after_master_data_change
from planning.portfolios.models import Portfolio


@receiver(after_history_change)
def _score_new_actuals(portfolio: Portfolio, actuals: bool, **_: Any) -> None:
    if actuals and Plan.objects.filter(cycle__portfolio=portfolio).exists():
        start_scoring(actor=None, portfolio=portfolio)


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
