from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRedirect

from planning.accounts.roles import EVERYONE
from planning.jobs.models import Job
from planning.web.views import Request, roles


@roles(*EVERYONE)
def detail(request: Request, job_id: int) -> HttpResponse:
    jobs = Job.objects.all() if request.user.is_planner else Job.objects.filter(actor=request.user)
    job = get_object_or_404(jobs, pk=job_id)
    if job.state == Job.State.DONE and job.next_path:
        return (HttpResponseClientRedirect if request.htmx else redirect)(job.next_path)
    template = "progress.html" if request.htmx else "detail.html"
    return render(request, f"planning/jobs/{template}", {"job": job})
