from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from adjustments.meeting.access import actions_for
from adjustments.meeting.forms import ActionForm, AttendeesForm, OutcomeForm
from adjustments.meeting.notes import add_action, finish_action, set_attendees
from adjustments.meeting.state import MeetingState
from adjustments.meeting.views.room import back, in_the_meeting, show
from adjustments.plans.access import DECIDERS
from adjustments.plans.selectors import minutes_of, plan_before
from planning.accounts.roles import EVERYONE
from planning.web.views import Request, refusals_on, roles


@roles(*DECIDERS)
@in_the_meeting
def attendees(request: Request, meeting_state: MeetingState) -> HttpResponse:
    listed, last_plan = meeting_state.meeting.attendees, plan_before(meeting_state.cycle)
    offered = listed or (minutes_of(last_plan)["attendees"] if last_plan else [str(request.user)])
    form = AttendeesForm(request.POST or None, {"listed": listed}, names="\n".join(offered))
    if form.is_valid():
        with refusals_on(form):
            set_attendees(
                actor=request.user,
                cycle=meeting_state.cycle,
                names=form.cleaned_data["names"].splitlines(),
                seen=form.cleaned_data["seen"].get("listed"),
            )
            return back(request, meeting_state.cycle.pk)
        form.mark_seen("listed")
    return show(request, meeting_state, "attendees", {"form": form})


@roles(*DECIDERS)
@in_the_meeting
def new_action(request: Request, meeting_state: MeetingState) -> HttpResponse:
    about = request.GET.get("about", "")
    form = ActionForm(request.POST or None, initial={"text": about and f"{about}: "})
    if form.is_valid():
        with refusals_on(form):
            add_action(actor=request.user, cycle=meeting_state.cycle, **form.cleaned_data)
            messages.success(request, _("The action is saved. It comes back at the next meeting."))
            return back(request, meeting_state.cycle.pk)
    return show(request, meeting_state, "new_action", {"form": form})


@roles(*EVERYONE)
def action(request: Request, action_id: int) -> HttpResponse:
    found = get_object_or_404(actions_for(request.user), pk=action_id)
    form = OutcomeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            finish_action(actor=request.user, action=found, **form.cleaned_data)
            messages.success(request, _("The action is marked as done."))
            return back(request, found.cycle_id) if "next" in request.GET else redirect("/")
    may_finish = found.owner == request.user or request.user.has_role(*DECIDERS)
    context = {"action": found, "form": form, "may_finish": may_finish}
    return render(request, "adjustments/meeting/action.html", context)
