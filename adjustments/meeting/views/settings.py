from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from adjustments.meeting.forms import SettingsForm
from adjustments.meeting.settings import change_meeting_settings
from adjustments.meeting.state import settings_of
from planning.portfolios.access import KEEPERS
from planning.portfolios.models import Portfolio
from planning.web.views import Request, refusals_on, roles


@roles(*KEEPERS)
def page(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    form = SettingsForm(request.POST or None, settings_of(portfolio))
    if form.is_valid():
        with refusals_on(form):
            change_meeting_settings(
                actor=request.user,
                portfolio=portfolio,
                changes=form.edited,
                seen=form.cleaned_data["seen"],
            )
            messages.success(request, _("The settings are saved."))
            return redirect(request.path)
        form.mark_seen(*form.errors)
    return render(
        request, "adjustments/meeting/settings.html", {"portfolio": portfolio, "form": form}
    )
