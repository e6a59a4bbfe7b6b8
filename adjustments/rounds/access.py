"""Who may see which rounds."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from adjustments.cycles.access import LEADERS, own_cycles
from adjustments.rounds.models import Round
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.web.views import Request


def visible_rounds(user: User) -> QuerySet[Round]:
    rounds = visible(user, Round.objects.select_related("cycle__portfolio", "cycle__run"))
    return rounds if user.has_role(*LEADERS) else rounds.filter(cycle__in=own_cycles(user))


def find_round(request: Request, round_id: int) -> Round:
    return get_object_or_404(visible_rounds(request.user), pk=round_id)
