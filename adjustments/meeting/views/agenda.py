from typing import Any

import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.meeting.access import READERS
from adjustments.meeting.agenda import agenda_of, settled
from adjustments.meeting.changes import changes_in
from adjustments.meeting.decisions import accept_the_rest, undo_decision
from adjustments.meeting.models import Decision
from adjustments.meeting.notes import actions_at
from adjustments.meeting.state import MeetingState
from adjustments.meeting.views.room import (
    back,
    described,
    in_the_meeting,
    item_address,
    show,
    span_of,
)
from adjustments.plans.access import DECIDERS
from adjustments.plans.outlook_history import outlook_card
from adjustments.track_record.record import last_review
from planning.catalogue.scope import Scope
from planning.portfolios.slices import Measure, Slice
from planning.web.numbers import format_short
from planning.web.views import Request, refusals_on, roles
from planning.web.waterfall import waterfall


@roles(*READERS)
@in_the_meeting
def page(request: Request, meeting_state: MeetingState) -> HttpResponse:
    cycle, index = meeting_state.cycle, meeting_state.inputs.index
    card = outlook_of(request, meeting_state, Scope())
    entries = entries_of(meeting_state)
    unlisted = np.ones(len(index), dtype=bool)
    for entry in entries:
        unlisted[entry["item"].rows] = False
    context = {
        "entries": entries,
        "next_entry": next((entry for entry in entries if not entry["is_decided"]), None),
        "decided_count": sum(entry["is_decided"] for entry in entries),
        "unlisted_count": int(unlisted.sum()),
        "decisions": described(meeting_state, meeting_state.decisions),
        "comments": [
            (comment, index.label(comment.scope), item_address(cycle, comment.scope))
            for comment in cycle.comments.select_related("author")
        ],
        "actions": actions_at(cycle),
        "card": card,
        "changes": _changes(meeting_state, card["part"]),
        "review": last_review(cycle.portfolio) if meeting_state.is_open else None,
    }
    return show(request, meeting_state, "agenda", context)


@roles(*DECIDERS)
@require_POST
@in_the_meeting
def accept(request: Request, meeting_state: MeetingState) -> HttpResponse:
    with refusals_on(request):
        accept_the_rest(actor=request.user, cycle=meeting_state.cycle)
    return redirect("meeting:approval", meeting_state.cycle.pk)


@roles(*DECIDERS)
@require_POST
def undo(request: Request, decision_id: int) -> HttpResponse:
    decision = get_object_or_404(Decision, pk=decision_id)
    with refusals_on(request):
        undo_decision(actor=request.user, decision=decision, with_batch=True)
        messages.success(request, _("The decision is undone."))
    return back(request, decision.cycle_id)


def outlook_of(
    request: Request, meeting_state: MeetingState, scope: Scope, year: str | None = None
) -> dict[str, Any]:
    """The latest actuals plus the draft, with its decisions."""
    cycle, inputs = meeting_state.cycle, meeting_state.inputs
    return outlook_card(
        cycle.portfolio,
        Slice(inputs.index, scope, meeting_state.prices, request.GET.get("in")),
        meeting_state.numbers,
        consensus=inputs.consensus,
        cycle_id=cycle.pk,
        label=cycle.name,
        asked_year=request.GET.get("year", year),
    )


def _changes(meeting_state: MeetingState, part: Slice) -> dict[str, Any] | None:
    """Context for `changes.html`."""
    changes = changes_in(meeting_state, part)
    if changes is None:
        return None
    span = span_of(meeting_state.cycle, changes.periods)
    return {"part": part, "span": span, "bridge": waterfall(changes.steps), "held": changes.held}


def entries_of(meeting_state: MeetingState) -> list[dict[str, Any]]:
    cycle, items = meeting_state.cycle, agenda_of(meeting_state)
    largest = {item.unit: item.stake for item in reversed(items)}
    return [
        {
            "number": number,
            "item": item,
            "label": meeting_state.inputs.index.label(item.scope),
            "measure": Measure(item.unit, cycle.portfolio.currency).label,
            "stake": format_short(round(item.stake) if item.stake >= 100 else item.stake),
            "share": item.stake / largest[item.unit] if item.stake else 0,
            "reasons": [
                (
                    reason,
                    span_of(cycle, reason.named_periods),
                    item_address(
                        cycle, item.scope, reason.periods, in_money=reason.in_money, item=number
                    ),
                )
                for reason in item.reasons
            ],
            "is_decided": is_decided,
            "address": item_address(
                cycle, item.scope, item.periods, in_money=item.reasons[0].in_money, item=number
            ),
        }
        for number, (item, is_decided) in enumerate(
            zip(items, settled(meeting_state, items), strict=True), 1
        )
    ]
