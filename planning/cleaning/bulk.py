"""Does a small cleaning at once, and hands a large one to a job."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.cleaning.corrections import checked_reason
from planning.cleaning.events import checked_series, mark_event
from planning.cleaning.models import Event
from planning.cleaning.outliers import accept_outliers
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.text import Message

ACCEPT_JOB, MARK_JOB = "cleaning.accept", "cleaning.mark"
MOST_AT_ONCE = 2000


def accept_or_queue(
    *, actor: User, portfolio: Portfolio, outlier_ids: Sequence[int], treatment: str, reason: str
) -> int | Job:
    actor.require(Role.PLANNER)
    asked: dict[str, Any] = {
        "outlier_ids": list(outlier_ids),
        "treatment": treatment,
        "reason": checked_reason(reason),
    }
    if len(outlier_ids) <= MOST_AT_ONCE:
        return accept_outliers(actor=actor, portfolio=portfolio, **asked)
    return start_job(
        ACCEPT_JOB,
        Message("Correcting outliers in %(portfolio)s", portfolio=portfolio.name),
        actor=actor,
        arguments={"portfolio": portfolio.pk, "asked": asked},
        next_path=reverse("cleaning:corrections", args=[portfolio.pk]),
    )


def mark_or_queue(*, actor: User, portfolio: Portfolio, scope: Scope, **asked: Any) -> Event | Job:
    actor.require(Role.PLANNER)
    first, last = asked["first_period"], asked["last_period"]
    corrected = checked_series(portfolio, scope, first, last, asked.get("kind", ""))
    if len(corrected) * (last + 1 - first) <= MOST_AT_ONCE:
        return mark_event(actor=actor, portfolio=portfolio, scope=scope, **asked)
    return start_job(
        MARK_JOB,
        Message("Marking “%(name)s” in history", name=asked["name"]),
        actor=actor,
        arguments={"portfolio": portfolio.pk, "scope": scope.ids, "asked": asked},
        next_path=reverse("cleaning:events", args=[portfolio.pk]),
    )
