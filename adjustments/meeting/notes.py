"""Comments, attendees and actions: what a meeting leaves behind besides its numbers."""

from collections.abc import Iterable
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from adjustments.cycles.models import UNFINISHED, Cycle
from adjustments.meeting.decisions import require_scope
from adjustments.meeting.models import Action, Comment
from adjustments.meeting.state import writing_to
from adjustments.plans.access import DECIDERS
from adjustments.plans.selectors import plan_before
from planning.accounts.access import require_admitted
from planning.accounts.models import User
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.inbox.services import notify
from planning.text import Conflict, Message, Refusal


def add_comment(
    *, actor: User, cycle: Cycle, scope: Scope, text: str, periods: range | None = None
) -> Comment:
    actor.require(*DECIDERS)
    if not text.strip():
        raise Refusal("Type the comment.", on="text")
    span = {"first_period": periods[0], "last_period": periods[-1]} if periods else {}
    with writing_to(cycle, *(UNFINISHED if periods else ())) as meeting_state:
        require_scope(meeting_state, scope)
        comment = cycle.comments.create(text=text.strip(), author=actor, **scope.columns, **span)
        record(actor, "meeting.comment", comment, Message("Commented in %(cycle)s.", cycle=cycle))
    return comment


def set_attendees(
    *, actor: User, cycle: Cycle, names: Iterable[str], seen: list[str] | None = None
) -> None:
    """Attendees are names, not accounts: few of the managers in the room need to log in."""
    actor.require(*DECIDERS)
    attendees = list(dict.fromkeys(name.strip() for name in names if name.strip()))
    with writing_to(cycle) as meeting_state:
        stored = meeting_state.meeting.attendees
        if seen is not None and stored not in (seen, attendees):
            raise Conflict(
                "Someone else has just listed: %(names)s. Save again to replace that with yours.",
                names=stored,
            )
        meeting_state.meeting.attendees = attendees
        summary = Message("Listed the attendees of %(cycle)s.", cycle=cycle)
        record(actor, "meeting.attendees", cycle, summary, details={"attendees": attendees})


def add_action(*, actor: User, cycle: Cycle, text: str, owner: User, due_on: date) -> Action:
    actor.require(*DECIDERS)
    if not text.strip():
        raise Refusal("Say what is to be done.", on="text")
    if not owner.is_active:
        raise Refusal("%(name)s can no longer log in.", on="owner", name=owner)
    require_admitted(owner, cycle.portfolio_id, on="owner")
    with writing_to(cycle):
        action = cycle.actions.create(text=text.strip(), owner=owner, due_on=due_on)
        summary = Message("Gave %(owner)s an action in %(cycle)s.", owner=owner, cycle=cycle)
        record(actor, "meeting.action", action, summary)
        notify(
            [owner] if owner != actor else [],
            Message("An action for you, due on %(day)s", day=due_on),
            body=Message("%(cycle)s: %(text)s", cycle=cycle, text=action.text),
            path=reverse("meeting:action", args=[action.pk]),
        )
    return action


@transaction.atomic
def finish_action(*, actor: User, action: Action, outcome: str = "") -> Action:
    if actor.pk != action.owner_id and not actor.has_role(*DECIDERS):
        raise PermissionDenied(gettext("This action belongs to someone else."))
    action = Action.objects.select_for_update().get(pk=action.pk)
    if action.done_at:
        raise Conflict("This action is already marked as done.")
    action.done_at, action.outcome = timezone.now(), outcome.strip()
    action.save(update_fields=["done_at", "outcome"])
    record(actor, "meeting.action_done", action, Message("Finished: %(text)s", text=action.text))
    return action


def actions_at(cycle: Cycle) -> QuerySet[Action]:
    """Its own, and earlier meetings' that are still open or were done since the last plan."""
    last_plan = plan_before(cycle)
    recent = Q(done_at__gte=last_plan.approved_at) if last_plan else Q(done_at__isnull=False)
    earlier = Action.objects.filter(cycle__portfolio=cycle.portfolio_id, cycle__lte=cycle.pk)
    due = earlier.filter(Q(cycle=cycle) | Q(done_at=None) | recent)
    return due.select_related("owner", "cycle")
