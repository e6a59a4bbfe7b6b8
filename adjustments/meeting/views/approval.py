from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.meeting.access import READERS
from adjustments.meeting.approval import approve, keep_approved_plan, reopen
from adjustments.meeting.capacity import over_capacity
from adjustments.meeting.forms import ReopenForm
from adjustments.meeting.state import MeetingState
from adjustments.meeting.views.agenda import entries_of
from adjustments.meeting.views.exhibits import Exhibit
from adjustments.meeting.views.room import described, in_the_meeting, show, span_of
from adjustments.plans.access import DECIDERS
from adjustments.plans.figures import totals_of
from adjustments.plans.models import Plan
from adjustments.plans.selectors import numbers_of, plan_of
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
@in_the_meeting
def page(request: Request, meeting_state: MeetingState) -> HttpResponse:
    cycle = meeting_state.cycle
    if request.method == "POST":
        with refusals_on(request):
            plan = approve(
                actor=request.user, cycle=cycle, fingerprint=request.POST.get("fingerprint", "")
            )
            if plan:
                messages.success(request, _("The plan is approved."))
                return redirect(plan)
            messages.success(request, _("Your approval is recorded."))
        return redirect(request.path)
    standing = plan_of(cycle)
    if standing and not meeting_state.is_open and not request.htmx:
        return redirect(standing)
    totals, approvals = (
        totals_of(meeting_state.inputs.index, meeting_state.numbers),
        meeting_state.approvals(),
    )
    missing = meeting_state.settings.approvals_required - len(approvals)
    has_approved = any(approval.approver == request.user for approval in approvals)
    saw = (
        request.GET.get("saw", meeting_state.fingerprint)
        if request.htmx
        else meeting_state.fingerprint
    )
    context = {
        "span": span_of(cycle, cycle.periods),
        "totals": totals,
        "figure": Exhibit(meeting_state, totals[0]["part"]).chart(),
        "decisions": described(meeting_state, meeting_state.decisions),
        "undecided": sum(not entry["is_decided"] for entry in entries_of(meeting_state)),
        "over_capacity": over_capacity(meeting_state, meeting_state.draft.plan, Scope()),
        "approvals": approvals,
        "missing": missing,
        # With none missing, the portfolio has since lowered its demand: one more click publishes.
        "may_approve": request.user.has_role(Role.APPROVER) and (not has_approved or missing <= 0),
        "has_approved": has_approved,
        "is_outdated": saw != meeting_state.fingerprint,
        "saw": saw,
        "standing": standing,
    }
    if standing:
        context["changed"] = int(
            (numbers_of(standing).plan != meeting_state.draft.plan).any(axis=1).sum()
        )
    return show(request, meeting_state, "approval", context)


@roles(*DECIDERS)
def reopening(request: Request, plan_id: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("cycle__portfolio"), pk=plan_id)
    form = ReopenForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            reopen(actor=request.user, plan=plan, **form.cleaned_data)
            return redirect("meeting:agenda", plan.cycle_id)
    context = {"plan": plan, "cycle": plan.cycle, "form": form}
    return render(request, "adjustments/meeting/reopen.html", context)


@roles(*DECIDERS)
@require_POST
@in_the_meeting
def keep(request: Request, meeting_state: MeetingState) -> HttpResponse:
    if plan := plan_of(meeting_state.cycle):
        with refusals_on(request):
            keep_approved_plan(actor=request.user, plan=plan)
            return redirect(plan)
    return redirect("meeting:agenda", meeting_state.cycle.pk)
