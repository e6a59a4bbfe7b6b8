from typing import Any

import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.delphi.arguments import arguments_for
from adjustments.meeting.access import READERS
from adjustments.meeting.capacity import limits_of
from adjustments.meeting.decisions import decide, decisions_touching, effect_of
from adjustments.meeting.forms import CommentForm, DecisionForm
from adjustments.meeting.notes import add_comment
from adjustments.meeting.reasons import Topic
from adjustments.meeting.state import MeetingState, meeting_state_of
from adjustments.meeting.views.agenda import entries_of, outlook_of
from adjustments.meeting.views.exhibits import Exhibit
from adjustments.meeting.views.room import described, in_the_meeting, show, span_of
from adjustments.plans.access import DECIDERS
from adjustments.plans.bridge import bridge_of
from adjustments.plans.figures import totals_in
from planning.catalogue.scope import Scope
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice
from planning.text import Refusal
from planning.web.views import Request, refusals_on, roles
from planning.web.waterfall import waterfall


@roles(*READERS)
@in_the_meeting
def page(request: Request, meeting_state: MeetingState) -> HttpResponse:
    scope, cycle = Scope.from_query(request.GET), meeting_state.cycle
    commenting = "comment" in request.POST
    typed = None if commenting else request.POST or None
    place, periods = _place(request, meeting_state, scope), _periods(request, meeting_state)
    topics = [reason.topic for reason, *_where in place["reasons"]]
    form = DecisionForm(typed, meeting_state, scope, periods, is_changed=Topic.CHANGE in topics)
    comment_form = CommentForm(request.POST if commenting else None)
    if comment_form.is_valid():
        with refusals_on(comment_form):
            add_comment(actor=request.user, cycle=cycle, scope=scope, **comment_form.cleaned_data)
            return redirect(request.get_full_path())
    if form.is_valid():
        if _saved(request, meeting_state, form):
            onward = place["next"] if "onward" in request.POST else None
            return redirect(onward or request.get_full_path())
        cycle.refresh_from_db()
        meeting_state = meeting_state_of(cycle)
    context = _exhibits(request, meeting_state, scope, topics) | place
    if meeting_state.is_open and form.has_proposal:
        context |= _effect(request, meeting_state, form)
    return show(
        request, meeting_state, "item", context | {"form": form, "comment_form": comment_form}
    )


@roles(*DECIDERS)
@require_POST
@in_the_meeting
def effect(request: Request, meeting_state: MeetingState) -> HttpResponse:
    cycle = meeting_state.cycle
    form = DecisionForm(request.POST, meeting_state, Scope.from_query(request.GET), cycle.periods)
    if form.is_valid():
        return show(request, meeting_state, "effect", _effect(request, meeting_state, form))
    return show(request, meeting_state, "effect", {"obstacle": next(iter(form.errors.values()))[0]})


def _saved(request: Request, meeting_state: MeetingState, form: DecisionForm) -> bool:
    request.user.require(*DECIDERS)
    with refusals_on(form):
        typed, proposal = form.cleaned_data, form.proposal
        if typed["version"] is None or typed["shown"] != proposal.signature:
            effect_of(meeting_state, proposal)
            raise Refusal("Check the effect, then save.")
        decide(
            actor=request.user,
            cycle=meeting_state.cycle,
            proposal=proposal,
            reason=typed["reason"],
            version=typed["version"],
            this_cycle_only=typed["this_cycle_only"],
        )
        words = {
            "scope": meeting_state.inputs.index.label(proposal.scope),
            "decision": proposal.summary,
        }
        messages.success(request, _("Saved for %(scope)s: %(decision)s.") % words)
        return True
    return False


def _effect(request: Request, meeting_state: MeetingState, form: DecisionForm) -> dict[str, Any]:
    part = Slice.from_query(request.GET, meeting_state.inputs.index, meeting_state.prices)
    try:
        proposal = form.proposal
        shown = Exhibit(meeting_state, part).effect(proposal)
    except Refusal as refusal:
        is_new = not any(str(refusal) in errors for errors in form.errors.values())
        return {"obstacle": refusal if is_new else None}
    return {"effect": shown, "part": part, "signature": proposal.signature}


def _periods(request: Request, meeting_state: MeetingState) -> range:
    """Those that the figures are for: the ones asked for, or else the whole horizon."""
    whole = meeting_state.cycle.periods
    known = {str(period): period for period in whole}
    first = known.get(request.GET.get("first", ""), whole[0])
    return range(first, known.get(request.GET.get("last", ""), whole[-1]) + 1) or whole


def _place(request: Request, meeting_state: MeetingState, scope: Scope) -> dict[str, Any]:
    """Where the page stands on the agenda. Drilling from an item keeps that item's place."""
    entries = entries_of(meeting_state)
    own = next((entry for entry in entries if entry["item"].scope == scope), None)
    here = next((one for one in entries if str(one["number"]) == request.GET.get("item")), own)
    agenda = reverse("meeting:agenda", args=[meeting_state.cycle.pk])
    addresses = [agenda, *(entry["address"] for entry in entries), f"{agenda}#rest"]
    return {
        "entries": entries,
        "here": here,
        "reasons": own["reasons"] if own else [],
        "previous": addresses[here["number"] - 1] if here else None,
        "next": addresses[here["number"] + 1] if here else None,
    }


def _exhibits(
    request: Request, meeting_state: MeetingState, scope: Scope, topics: list[Topic]
) -> dict[str, Any]:
    cycle, inputs, numbers = meeting_state.cycle, meeting_state.inputs, meeting_state.numbers
    part = Slice.from_query(request.GET, inputs.index, meeting_state.prices)
    periods = _periods(request, meeting_state)
    columns = inputs.columns(periods)
    exhibit = Exhibit(meeting_state, part)
    is_about_budget = {Topic.BUDGET, Topic.TARGET} & set(topics)
    year = str(cycle.portfolio.calendar.year_of(periods.start).number)
    card = outlook_of(request, meeting_state, scope, year) if is_about_budget else None
    return {
        "card": card if card and card["outlook"].budget is not None else None,
        "label": inputs.index.label(scope),
        "scope": scope,
        "unit": inputs.index.unit(inputs.rows(scope)),
        "has_capacity": not np.isnan(limits_of(meeting_state, scope)).all(),
        "span": span_of(cycle, periods),
        "is_whole_horizon": periods == cycle.periods,
        "part": part,
        "drill": drill(inputs.index, scope),
        "totals": totals_in(part, numbers, columns),
        "comparisons": exhibit.comparisons(columns),
        "figure": exhibit.chart(topics),
        "bridge": waterfall(bridge_of(inputs.consensus, numbers, part, columns)),
        "worksheet": f"sort=change&over={periods[0]}:{periods[-1]}",
        "arguments": arguments_for(request.user, cycle, scope, periods),
        "decisions": described(meeting_state, decisions_touching(meeting_state, scope)),
        "comments": cycle.comments.filter(**scope.columns).select_related("author"),
    }
