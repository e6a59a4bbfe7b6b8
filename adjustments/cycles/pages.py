"""What the pages of cycles, panels, factors and rounds share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404

from adjustments.cycles.access import LEADERS, visible_cycles, visible_rounds
from adjustments.cycles.models import Cycle
from adjustments.delphi.models import Round
from planning.text import Conflict
from planning.web.views import Request, refusals_on


def find_cycle(request: Request, cycle_id: int) -> Cycle:
    return get_object_or_404(visible_cycles(request.user), pk=cycle_id)


def find_round(request: Request, round_id: int) -> Round:
    return get_object_or_404(visible_rounds(request.user), pk=round_id)


def framed(request: Request, cycle: Cycle) -> dict[str, Any]:
    """Context for a page that experts share with the planner, but without the cycle's tabs."""
    is_leader = request.user.has_role(*LEADERS)
    frame = "web/cycle_page.html" if is_leader else "adjustments/estimates/page.html"
    return {"cycle": cycle, "frame": frame}


def version_field(initial: int = 0) -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, required=False, initial=initial)


@contextmanager
def edit_of(form: forms.BaseForm, version: int) -> Iterator[None]:
    """Show a refusal on the form. After a conflict, saving again is a choice made knowingly."""
    with refusals_on(form):
        try:
            yield
        except Conflict:
            data: Any = form.data
            form.data = data = data.copy()
            data["version"] = version
            raise
