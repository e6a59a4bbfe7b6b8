"""What the pages of cycles, panels, factors and rounds share."""

from typing import Any

from django.shortcuts import get_object_or_404

from adjustments.cycles.access import LEADERS, visible_cycles
from adjustments.cycles.models import Cycle
from planning.web.views import Request


def find_cycle(request: Request, cycle_id: int) -> Cycle:
    return get_object_or_404(visible_cycles(request.user), pk=cycle_id)


def framed(request: Request, cycle: Cycle) -> dict[str, Any]:
    """Context for a page that experts share with the planner, but without the cycle's tabs."""
    is_leader = request.user.has_role(*LEADERS)
    frame = "web/cycle_page.html" if is_leader else "adjustments/answering/page.html"
    return {"cycle": cycle, "frame": frame}
