"""A large plan's workbook takes too long for a request, so a job makes it and it is kept."""

from django.db import transaction
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import get_language

from adjustments.plans.access import READERS
from adjustments.plans.exports import file_name
from adjustments.plans.models import Plan, PlanWorkbook
from adjustments.plans.selectors import index_of_plan
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.text import Message
from planning.web.spreadsheets import XLSX, download

# About a second's work.
MOST_CELLS_IN_A_REQUEST = 40_000


def is_large(plan: Plan, scope: Scope) -> bool:
    return len(index_of_plan(plan).rows(scope)) * plan.horizon > MOST_CELLS_IN_A_REQUEST


def kept_workbook(plan: Plan, scope: Scope) -> HttpResponse | None:
    kept = (
        PlanWorkbook.objects.filter(**_key(plan, scope)).values_list("content", flat=True).first()
    )
    return download(file_name(plan), "xlsx", bytes(kept), XLSX) if kept else None


@transaction.atomic
def order_workbook(*, actor: User, plan: Plan, scope: Scope) -> Job:
    """The job ends at once if the workbook is there. It changes no plan, so it is not audited."""
    actor.require(*READERS)
    arguments = {"plan": plan.pk, "scope": scope.ids, "language": get_language()}
    own = Job.objects.filter(kind="plan_workbook", actor=actor, state__in=Job.ACTIVE)
    return next((job for job in own if job.arguments == arguments), None) or start_job(
        "plan_workbook",
        Message("The workbook of %(plan)s", plan=plan.cycle_name),
        actor=actor,
        arguments=arguments,
        next_path=reverse("plans:workbook", args=[plan.pk], query=scope.ids),
    )


def has_workbook(plan: Plan, scope: Scope) -> bool:
    return PlanWorkbook.objects.filter(**_key(plan, scope)).exists()


def keep_workbook(plan: Plan, scope: Scope, content: bytes) -> None:
    PlanWorkbook.objects.get_or_create(**_key(plan, scope), defaults={"content": content})


def _key(plan: Plan, scope: Scope) -> dict[str, object]:
    return {"plan": plan, "scope": scope.query, "language": get_language()}
