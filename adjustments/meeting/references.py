"""What a part of the plan is compared with. The agenda and the tiles read the same lines."""

from adjustments.meeting.state import MeetingState
from adjustments.plans.figures import planned_by_series
from adjustments.plans.selectors import plan_before
from adjustments.targets.models import Target
from adjustments.targets.selectors import target_line
from planning.arrays import Floats
from planning.portfolios.slices import Slice, add_up


def references_of(meeting_state: MeetingState, part: Slice) -> dict[str, Floats]:
    """By chart role, a number for each period or NaN."""
    cycle, references = meeting_state.cycle, {}
    if last_plan := plan_before(cycle):
        references["previous"] = add_up(planned_by_series(part, last_plan, cycle.periods))
    mix = meeting_state.inputs.consensus.consensus
    for kind in Target.Kind.values:
        references[kind] = target_line(cycle.portfolio, part, cycle.periods, kind, mix)
    return references
