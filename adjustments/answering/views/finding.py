from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from adjustments.estimates.expert_round import ExpertRound
from adjustments.rounds.access import find_round
from planning.web.views import Request

_TYPED = ("low_", "value_", "high_", "justification", "outside_reason", "doubts")


def find_expert_round(request: Request, round_id: int) -> ExpertRound:
    round = find_round(request, round_id)
    panelist = get_object_or_404(round.cycle.panel, expert=request.user)
    panelist.expert = request.user
    return ExpertRound.of(round, panelist)


def keeping_what_was_typed(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The planner may withdraw a question while an expert is typing an answer to it."""

    @wraps(view)
    def keeping(request: Request, **ids: Any) -> HttpResponse:
        try:
            return view(request, **ids)
        except Http404:
            posted = request.POST.dict().items()
            typed = [text for name, text in posted if text and name.startswith(_TYPED)]
            if not typed:
                raise
            return render(request, "adjustments/answering/gone.html", {"typed": typed}, status=404)

    return keeping
