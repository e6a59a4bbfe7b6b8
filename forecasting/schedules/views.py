from itertools import islice

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from forecasting.schedules.forms import ScheduleForm
from forecasting.schedules.models import Firing
from forecasting.schedules.services import schedule_of, set_schedule
from forecasting.schedules.timetable import times_after, zone_of
from planning.accounts.roles import Role
from planning.portfolios.models import Portfolio
from planning.web.edits import edit_of
from planning.web.views import Request, roles


@roles(Role.PLANNER)
def schedule_settings(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    schedule = schedule_of(portfolio)
    form = ScheduleForm(instance=schedule, initial={"version": schedule.version})
    if request.method == "POST":
        form = ScheduleForm(request.POST)
        if form.is_valid():
            with edit_of(form, schedule.version):
                set_schedule(actor=request.user, portfolio=portfolio, **form.cleaned_data)
                messages.success(request, _("The schedule is saved."))
                return redirect(request.path)
    context = {
        "portfolio": portfolio,
        "form": form,
        "upcoming": list(islice(times_after(schedule, schedule.settled_until), 3)),
        "firings": Firing.objects.filter(schedule_id=portfolio.pk)[:8],
    }
    with timezone.override(zone_of(schedule)):
        return render(request, "forecasting/schedules/settings.html", context)
