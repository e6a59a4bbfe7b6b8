"""Who may read which reports."""

from django.conf import settings
from django.db.models import QuerySet

from adjustments.track_record.models import ExpertScorecard
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role

REPORT_READERS = (Role.PLANNER, Role.APPROVER, Role.VIEWER, Role.ADMIN)
NAMED_READERS = (Role.EXPERT, Role.PLANNER)


def sees_names(user: User) -> bool:
    return user.has_role(Role.PLANNER) and not settings.PRIVATE_FEEDBACK


def visible_scorecards(user: User) -> QuerySet[ExpertScorecard]:
    cards = ExpertScorecard.objects.select_related("portfolio", "expert").defer(
        "recent", "outcomes"
    )
    cards = visible(user, cards)
    return (cards if sees_names(user) else cards.filter(expert=user)).order_by("pk")
