from typing import Any

from django.dispatch import receiver

from adjustments.meeting.models import Action
from planning.accounts.models import User
from planning.portfolios.models import Portfolio
from planning.setup.members import asking_for_participants


@receiver(asking_for_participants)
def owners_of_open_actions(portfolio: Portfolio, **_signal: Any) -> list[User]:
    actions = Action.objects.filter(cycle__portfolio=portfolio, done_at=None)
    return [action.owner for action in actions.select_related("owner")]
