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
from adjustments.meeting.sitting import Sitting, sitting_of
from adjustments.meeting.views.agenda import entries_of
from adjustments.meeting.views.exhibits import Exhibit
from adjustments.meeting.views.room import described, in_the_meeting, show, span_of
from adjustments.plans.access import DECIDERS
from adjustments.plans.breakdown import breakdown
from adjustments.plans.bridge import bridge_of
from adjustments.plans.figures import steps_by_series, totals_in
from adjustments.plans.lens import chosen_lens, lenses_on
from planning.catalogue.scope import Scope
from planning.portfolios.scopes import drill
from planning.text import Refusal
from planning.web.views import Request, refusals_on, roles
from planning.web.waterfall import waterfall


@roles(*READERS)
@in_the_meeting
def page(request: Request, sitting: Sitting) -> HttpResponse:
    scope, cycle = Scope.from_query(request.GET), sitting.cycle
    commenting = "comment" in request.POST
    typed = None if commenting else request.POST or None
    form = DecisionForm(typed, sitting, scope, _periods(request, sitting))
    comment_form = CommentForm(request.POST if commenting else None)
    if comment_form.is_valid():
        with refusals_on(comment_form):
            add_comment(actor=request.user, cycle=cycle, scope=scope, **comment_form.cleaned_data)
            return redirect(request.get_full_path())
    if form.is_valid():
        if _saved(request, sitting, form):
            onward = _place(request, sitting, scope)["next"] if "onward" in request.POST else None
            return redirect(onward or request.get_full_path())
        cycle.refresh_from_db()
        sitting = sitting_of(cycle)
    context = _exhibits(request, sitting, scope) | _place(request, sitting, scope)
    if sitting.is_open and form.has_proposal:
        context |= _effect(request, sitting, form)
    return show(request, sitting, "item", context | {"form": form, "comment_form": comment_form})


@roles(*DECIDERS)
@require_POST
@in_the_meeting
def effect(request: Request, sitting: Sitting) -> HttpResponse:
    cycle = sitting.cycle
    form = DecisionForm(request.POST, sitting, Scope.from_query(request.GET), cycle.periods)
    if form.is_valid():
        return show(request, sitting, "effect", _effect(request, sitting, form))
    return show(request, sitting, "effect", {"obstacle": next(iter(form.errors.values()))[0]})


def _saved(request: Request, sitting: Sitting, form: DecisionForm) -> bool:
    request.user.require(*DECIDERS)
    with refusals_on(form):
        typed, proposal = form.cleaned_data, form.proposal
        if typed["version"] is None or typed["shown"] != proposal.signature:
            effect_of(sitting, proposal)
            raise Refusal("Check the effect, then save.")
        decide(
            actor=request.user,
            cycle=sitting.cycle,
            proposal=proposal,
            reason=typed["reason"],
            version=typed["version"],
        )
        words = {"scope": sitting.basis.layout.label(proposal.scope), "decision": proposal.summary}
        messages.success(request, _("Saved for %(scope)s: %(decision)s.") % words)
        return True
    return False


def _effect(request: Request, sitting: Sitting, form: DecisionForm) -> dict[str, Any]:
    lens = chosen_lens(request.GET, lenses_on(sitting.basis.layout, form.scope))
    try:
        proposal = form.proposal
        shown = Exhibit(sitting, lens).effect(proposal)
    except Refusal as refusal:
        is_new = not any(str(refusal) in errors for errors in form.errors.values())
        return {"obstacle": refusal if is_new else None}
    return {"effect": shown, "lens": lens, "signature": proposal.signature}


def _periods(request: Request, sitting: Sitting) -> range:
    """Those that the figures are for: the ones asked for, or else the whole horizon."""
    whole = sitting.cycle.periods
    known = {str(period): period for period in whole}
    first = known.get(request.GET.get("first", ""), whole[0])
    return range(first, known.get(request.GET.get("last", ""), whole[-1]) + 1) or whole


def _place(request: Request, sitting: Sitting, scope: Scope) -> dict[str, Any]:
    """Where the page stands on the agenda. Drilling from an item keeps that item's place."""
    entries = entries_of(sitting)
    own = next((entry for entry in entries if entry["item"].scope == scope), None)
    here = next((one for one in entries if str(one["number"]) == request.GET.get("item")), own)
    agenda = reverse("meeting:agenda", args=[sitting.cycle.pk])
    addresses = [agenda, *(entry["address"] for entry in entries), f"{agenda}#rest"]
    return {
        "entries": entries,
        "here": here,
        "reasons": own["reasons"] if own else [],
        "previous": addresses[here["number"] - 1] if here else None,
        "next": addresses[here["number"] + 1] if here else None,
    }


def _exhibits(request: Request, sitting: Sitting, scope: Scope) -> dict[str, Any]:
    cycle, basis, numbers = sitting.cycle, sitting.basis, sitting.numbers
    periods, lenses = _periods(request, sitting), lenses_on(basis.layout, scope)
    lens, columns = chosen_lens(request.GET, lenses), basis.columns(periods)
    exhibit = Exhibit(sitting, lens)
    return {
        "label": basis.layout.label(scope),
        "scope": scope,
        "unit": basis.layout.unit(basis.rows(scope)),
        "has_capacity": not np.isnan(limits_of(sitting, scope)).all(),
        "span": span_of(cycle, periods),
        "is_whole_horizon": periods == cycle.periods,
        "lens": lens,
        "lenses": lenses,
        "drill": drill(basis.layout, scope),
        "totals": totals_in(lens, numbers, columns),
        "comparisons": exhibit.comparisons(columns),
        "figure": exhibit.chart(),
        "bridge": waterfall(bridge_of(basis.consensus, numbers, lens, columns)),
        "breakdown": breakdown(request.GET, lens, steps_by_series(lens, numbers, columns)),
        "arguments": arguments_for(request.user, cycle, scope, periods),
        "decisions": described(sitting, decisions_touching(sitting, scope)),
        "comments": cycle.comments.filter(**scope.columns).select_related("author"),
    }
