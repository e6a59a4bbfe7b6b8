from collections.abc import Iterator
from datetime import datetime, time

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.cycles.models import Cycle
from adjustments.meeting.access import actions_for
from adjustments.meeting.models import DecisionKind
from adjustments.meeting.state import meeting_state_of
from adjustments.plans.access import DECIDERS
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.web.menus import Waiting


def items_for(user: User) -> Iterator[Waiting]:
    yield from meetings_for(user, visible(user, Cycle.objects.all()))
    for action in actions_for(user).filter(owner=user, done_at=None):
        yield Waiting(
            action.text,
            _("An action from the meeting of %(cycle)s.") % {"cycle": action.cycle},
            reverse("meeting:action", args=[action.pk]),
            _("Mark as done"),
            due=datetime.combine(action.due_on, time(23, 59), timezone.get_current_timezone()),
            order=20 if action.is_overdue else 60,
        )


def meetings_for(user: User, cycles: QuerySet[Cycle]) -> Iterator[Waiting]:
    if user.has_role(*DECIDERS):
        for cycle in cycles.filter(state=Cycle.State.MEETING).select_related("portfolio"):
            if waiting := _next_step(user, cycle):
                yield waiting


def _next_step(user: User, cycle: Cycle) -> Waiting | None:
    meeting_state, named = meeting_state_of(cycle), {"cycle": cycle}
    # Asked first, to spare the home page from working out the plan.
    approvals = meeting_state.approvals() if cycle.approvals.exists() else []
    if any(approval.approver == user for approval in approvals):
        return None
    # Not `meeting_state.rest_accepted`, which would load every decision for the home page.
    rest_accepted = cycle.decisions.filter(kind=DecisionKind.REST, undone_in=None)
    if user.has_role(Role.APPROVER) and (approvals or rest_accepted.exists()):
        return Waiting(
            _("Approve the plan of %(cycle)s") % named,
            _("The meeting has made its decisions."),
            reverse("meeting:approval", args=[cycle.pk]),
            _("Review and approve"),
            order=15,
        )
    return Waiting(
        _("Hold the meeting for %(cycle)s") % named,
        meeting_state.meeting.reopened_because
        or _("The consensus is in, and the agenda is ready."),
        reverse("meeting:agenda", args=[cycle.pk]),
        _("Open the agenda"),
        order=25,
    )
