from datetime import timedelta

from django.utils import timezone, translation

from adjustments.plans.large_workbooks import has_workbook, keep_workbook
from adjustments.plans.models import Plan, PlanWorkbook
from adjustments.plans.workbook import xlsx_export
from planning.catalogue.scope import Scope
from planning.jobs.models import Job
from planning.jobs.registry import job_handler, periodic

KEPT = timedelta(days=40)


@job_handler("plan_workbook")
def make_workbook(job: Job) -> None:
    plan, scope = Plan.objects.get(pk=job.arguments["plan"]), Scope(**job.arguments["scope"])
    zone = plan.cycle.portfolio.time_zone
    with translation.override(job.arguments["language"]), timezone.override(zone):
        if not has_workbook(plan, scope):
            keep_workbook(plan, scope, xlsx_export(plan, scope).content)


@periodic(timedelta(hours=6))
def forget_old_workbooks() -> None:
    PlanWorkbook.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
