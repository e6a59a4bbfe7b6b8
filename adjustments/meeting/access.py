"""Who takes part in a meeting. A planner may enter decisions, but only an approver approves."""

from django.db.models import QuerySet

from adjustments.meeting.models import Action
from adjustments.plans.access import DECIDERS
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role

READERS = (*DECIDERS, Role.ADMIN)


def actions_for(user: User) -> QuerySet[Action]:
    actions = visible(user, Action.objects.select_related("owner", "cycle__portfolio"))
    return actions if user.has_role(*READERS) else actions.filter(owner=user)
