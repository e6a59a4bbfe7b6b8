"""A factor, with what the panel made of it."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from adjustments.cycles.access import PARTICIPANTS
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.pages import framed
from adjustments.delphi.results import Results
from adjustments.factors import evidence
from adjustments.factors.forms import EvidenceForm, MergeForm
from adjustments.factors.models import Factor
from adjustments.factors.views import TONES, find_factor
from adjustments.rounds.selectors import final_round
from planning.web.views import Request, roles


@roles(*PARTICIPANTS)
def factor_page(request: Request, cycle_id: int, factor_id: int) -> HttpResponse:
    factor = find_factor(request, cycle_id, factor_id)
    label = baseline_for(factor.cycle).index.label
    context: dict[str, Any] = {
        "factor": factor,
        "scopes": [label(one.scope) for one in factor.scopes.all()],
        "tone": TONES.get(factor.state, ""),
    }
    if (round := final_round(factor.cycle)) and round.number:
        context |= {"result_of": round, "outcome": Results(round, request.user).outcome_of(factor)}
    if factor.cycle.takes_judgment and factor.state != Factor.State.MERGED:
        if evidence.may_attach(request.user, factor):
            context["evidence_form"] = EvidenceForm()
        if request.user.is_planner:
            context["merge_form"] = MergeForm(None, factor)
            context["last_round"] = factor.cycle.rounds.asked().last()
    return render(
        request, "adjustments/delphi/factor.html", framed(request, factor.cycle) | context
    )
