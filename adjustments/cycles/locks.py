"""Lock order for a cycle, its panel and its rounds.

An expert who saves locks only their own place on the panel, so fifty can save at once. Whatever
changes the meaning of their answers, such as closing the round, locks the cycle and then every
place: it waits for saves under way, and later saves see what it did.
"""

from adjustments.cycles.models import BEFORE_MEETING, Cycle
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


def require_state(cycle: Cycle, *allowed: Cycle.State) -> None:
    if allowed and cycle.state not in allowed:
        raise Conflict(STATE_REASONS[Cycle.State(cycle.state)])


def require_planner(actor: User | None) -> None:
    """No actor is the schedule."""
    if actor is not None:
        actor.require(Role.PLANNER)
