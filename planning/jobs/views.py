from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from planning.accounts.roles import EVERYONE, Role
from planning.jobs import pause
from planning.jobs.access import can_cancel, can_retry, visible_jobs
from planning.jobs.models import Job
from planning.jobs.selectors import clock_is_alive, is_unattended, progress_of, step_of
from planning.jobs.services import cancel_job, retry_job
from planning.text import Message
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(Role.PLANNER, Role.ADMIN)
def job_list(request: Request) -> HttpResponse:
    columns = [
        Column("title", _("Work"), link=_page_to_stay_on, sortable=False),
        Column("state", _("State"), value=Job.get_state_display, badge=_tone),
        Column("actor__username", _("Started by"), value=lambda job: job.actor or "Consensa"),
        Column("created_at", _("Started"), "moment"),
        Column("seconds", _("Seconds"), "number", sortable=False),
        Column("error", _("Reason"), value=_reason, sortable=False),
    ]
    listing = Listing(
        request,
        visible_jobs(request.user).select_related("actor"),
        columns,
        "jobs",
        search=["title", "actor__username"],
        filters=[Filter("state", _("State"), Job.State.choices)],
        empty=_("Imports, runs and mail will be listed here as they happen."),
    )
    context = {"unattended": not clock_is_alive(), "paused": pause.is_paused()}
    return listing.respond("planning/jobs/list.html", context)


@roles(Role.ADMIN)
@require_POST
def resume(request: Request) -> HttpResponse:
    pause.resume(actor=request.user)
    messages.success(request, _("Schedules and mail are running again."))
    return redirect("jobs:list")


@roles(*EVERYONE)
def detail(request: Request, job_id: int) -> HttpResponse:
    job = get_object_or_404(visible_jobs(request.user), pk=job_id)
    if job.state == Job.State.DONE and "stay" not in request.GET:
        if job.next_path:
            return (HttpResponseClientRedirect if request.htmx else redirect)(job.next_path)
        if request.htmx:
            return HttpResponseClientRefresh()
    status = {
        "progress": progress_of(job),
        "step": step_of(job),
        "unattended": is_unattended(job),
        "can_cancel": can_cancel(request.user, job),
        "can_retry": can_retry(request.user, job),
    }
    template = "progress.html" if request.htmx else "detail.html"
    return render(request, f"planning/jobs/{template}", {"job": job, "job_status": status})


@roles(*EVERYONE)
@require_POST
def cancel(request: Request, job_id: int) -> HttpResponse:
    job = get_object_or_404(visible_jobs(request.user), pk=job_id)
    with refusals_on(request):
        cancel_job(actor=request.user, job=job)
    return redirect(job)


@roles(*EVERYONE)
@require_POST
def retry(request: Request, job_id: int) -> HttpResponse:
    job = get_object_or_404(visible_jobs(request.user), pk=job_id)
    with refusals_on(request):
        retry_job(actor=request.user, job=job)
    return redirect(job)


def _reason(job: Job) -> Message | None:
    return job.step if job.is_postponed else job.error


def _page_to_stay_on(job: Job) -> str:
    return f"{job.get_absolute_url()}?stay"


def _tone(job: Job) -> str:
    return Job.State.RUNNING if job.state == Job.State.SPLIT else job.state
