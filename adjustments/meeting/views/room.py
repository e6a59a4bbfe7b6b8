"""What the meeting's pages share: finding the meeting, and following what others do in it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from adjustments.cycles.models import Cycle
from adjustments.meeting.inputs import HELD
from adjustments.meeting.models import Decision
from adjustments.meeting.proposals import summary_of
from adjustments.meeting.state import MeetingState, meeting_state_of
from adjustments.plans.access import DECIDERS
from planning.catalogue.scope import Scope
from planning.portfolios.slices import MONEY
from planning.text import Message
from planning.web.dates import format_span
from planning.web.views import Request, View, is_own_path


def in_the_meeting(view: Callable[[Request, MeetingState], HttpResponse]) -> View:
    """Open pages ask every two seconds, and get no content until something has happened."""

    @wraps(view)
    def found(request: Request, cycle_id: int) -> HttpResponse:
        cycle = get_object_or_404(Cycle.objects.select_related("portfolio"), pk=cycle_id)
        meeting_state = meeting_state_of(cycle)
        if request.headers.get("X-Pulse") == _pulse(meeting_state):
            return HttpResponse(status=204)
        if cycle.state not in HELD:
            return show(request, meeting_state, "not_held", {})
        return view(request, meeting_state)

    return found


def show(
    request: Request, meeting_state: MeetingState, name: str, context: dict[str, Any]
) -> HttpResponse:
    shared: dict[str, Any] = {
        "cycle": meeting_state.cycle,
        "meeting_state": meeting_state,
        "pulse": _pulse(meeting_state),
        "may_decide": meeting_state.is_open and request.user.has_role(*DECIDERS),
    }
    if "X-Pulse" in request.headers:
        # Left for the page that they were meant for.
        shared["messages"] = []
    return render(request, f"adjustments/meeting/{name}.html", shared | context)


def back(request: Request, cycle_id: int) -> HttpResponse:
    address = request.GET.get("next", "")
    if is_own_path(address):
        return redirect(address)
    return redirect("meeting:agenda", cycle_id)


def item_address(
    cycle: Cycle, scope: Scope, periods: range | None = None, *, in_money: bool = False, **more: int
) -> str:
    span = {"first": periods[0], "last": periods[-1]} if periods else {}
    measure = {"in": MONEY} if in_money else {}
    return reverse("meeting:item", args=[cycle.pk], query={**scope.ids, **span, **measure, **more})


def span_of(cycle: Cycle, periods: range | None) -> str:
    return format_span(cycle.grain, periods[0], periods[-1]) if periods else ""


def described(meeting_state: MeetingState, decisions: Iterable[Decision]) -> list[dict[str, Any]]:
    """For `decisions.html`, the latest first. Those that were saved together are one entry."""
    cycle, batches = meeting_state.cycle, defaultdict(list)
    for decision in decisions:
        batches[decision.batch or decision.pk].append(decision)
    entries = []
    for batch in reversed(batches.values()):
        first, last = min(one.first_period for one in batch), max(one.last_period for one in batch)
        shared = set.intersection(*(set(one.scope.ids.items()) for one in batch))
        scope, periods = Scope(**dict(shared)), range(first, last + 1)
        entries.append(
            {
                "decision": batch[0],
                "scope": meeting_state.inputs.index.label(scope),
                "span": span_of(cycle, periods),
                "summary": summary_of(batch),
                "overruled": _overruled(meeting_state, batch),
                "address": item_address(cycle, scope, periods),
            }
        )
    return entries


def _overruled(meeting_state: MeetingState, batch: list[Decision]) -> Message | None:
    remarks = {meeting_state.overruled.get(decision) for decision in batch}
    return remarks.pop() if len(remarks) == 1 else Message("Overruled in part")


def _pulse(meeting_state: MeetingState) -> str:
    return f"{meeting_state.cycle.version}.{meeting_state.meeting.pulse}"
