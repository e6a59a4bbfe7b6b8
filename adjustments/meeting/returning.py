"""Taking a cycle back from a meeting that has not begun, for another round."""

from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import has_meeting_begun
from adjustments.meeting.state import writing_to
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.text import Conflict, Message


def return_to_experts(*, actor: User, cycle: Cycle) -> Cycle:
    actor.require(Role.PLANNER)
    with writing_to(cycle) as meeting_state:
        cycle = meeting_state.cycle
        if has_meeting_begun(cycle):
            raise Conflict("The meeting has already decided on these numbers.")
        # So that no decision can be saved on an effect that was shown before.
        meeting_state.meeting.version += 1
        cycle.move_to(
            Cycle.State.COLLECTING if cycle.rounds.asked().exists() else Cycle.State.PREPARING
        )
        summary = Message("Took %(cycle)s back to the experts", cycle=cycle)
        record(actor, "cycle.return", cycle, summary)
    return cycle
