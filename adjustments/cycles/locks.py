"""Who waits for whom.

An expert who saves locks only their own place on the panel, so fifty can save at once. Whatever
changes the meaning of their answers, such as closing the round, locks the cycle and then every
place: it waits for saves under way, and later saves see what it did.
"""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext

from adjustments.cycles.models import BEFORE_MEETING, Cycle
from adjustments.panel.models import Panelist
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.text import Conflict, Message

STATE_REASONS = {
    Cycle.State.PREPARING: Message("This cycle is still being prepared."),
    Cycle.State.COLLECTING: Message("This cycle is collecting estimates."),
    Cycle.State.MEETING: Message("This cycle has gone to the meeting."),
    Cycle.State.APPROVED: Message("This cycle has been approved."),
    Cycle.State.CANCELLED: Message("This cycle was cancelled."),
}


def lock_cycle(cycle: Cycle, *allowed: Cycle.State) -> Cycle:
    """The cycle as it is now, held until the transaction ends."""
    # `no_key` lets rows that point at the cycle be written meanwhile, which avoids a deadlock.
    held = Cycle.objects.select_for_update(of=("self",), no_key=True)
    locked = held.select_related("portfolio", "run").get(pk=cycle.pk)
    require_state(locked, *allowed)
    return locked


def lock_cycle_and_panel(cycle: Cycle) -> Cycle:
    locked = lock_cycle(cycle, *BEFORE_MEETING)
    list(locked.panel.select_for_update().values_list("pk"))
    return locked


def lock_panelist(actor: User, cycle_id: int) -> Panelist:
    """The actor's place on the panel, with its cycle read after the wait."""
    actor.require(Role.EXPERT)
    panelist = Panelist.objects.select_for_update().filter(cycle=cycle_id, expert=actor).first()
    if panelist is None:
        raise PermissionDenied(gettext("You are not on the panel of this cycle."))
    panelist.cycle = Cycle.objects.select_related("portfolio", "run").get(pk=cycle_id)
    return panelist


def require_state(cycle: Cycle, *allowed: Cycle.State) -> None:
    if allowed and cycle.state not in allowed:
        raise Conflict(STATE_REASONS[Cycle.State(cycle.state)])


def require_planner(actor: User | None) -> None:
    """No actor is the schedule."""
    if actor is not None:
        actor.require(Role.PLANNER)
