from datetime import timedelta

from django.utils import timezone

from forecasting.engine import needs_compiling
from forecasting.runs.selectors import latest_run
from forecasting.runs.slices import RunSlice
from forecasting.studies.findings import find
from forecasting.studies.models import Study
from planning.catalogue.scope import Scope
from planning.jobs.models import Job
from planning.jobs.registry import job_handler, periodic
from planning.jobs.services import report_progress
from planning.portfolios.index import index_of
from planning.portfolios.slices import Measure
from planning.text import Message

KEPT = timedelta(days=3)


@job_handler("study")
def work_out(job: Job) -> None:
    asked = job.arguments
    row = Study.objects.filter(pk=asked["study"])
    if study := row.select_related("portfolio").first():
        if needs_compiling():
            report_progress(job, 0, Message("Compiling the methods, which only the first run does"))
        portfolio = study.portfolio
        scope, unit = Scope(**asked["scope"]), Measure(asked["unit"]).key
        run = latest_run(portfolio)
        part = RunSlice(index_of(portfolio), scope, asked=unit, portfolio=portfolio, run=run)
        row.update(findings=find(part, asked["kind"], asked["methods"]))


@periodic(timedelta(hours=6))
def forget_old_studies() -> None:
    Study.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
