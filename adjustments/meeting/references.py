"""What a part of the plan is compared with. The agenda and the tiles read the same lines."""

import numpy as np

from adjustments.meeting.state import MeetingState
from adjustments.plans.figures import planned_by_series
from adjustments.plans.selectors import plan_before
from adjustments.targets.models import Target
from adjustments.targets.selectors import target_line
from planning.arrays import Floats
from planning.portfolios.slices import Slice, add_up

# The chart roles of what is sold or ordered, and of where the pace of sales leads.
BOOKED, PACE = "other1", "other2"


def references_of(meeting_state: MeetingState, part: Slice) -> dict[str, Floats]:
    """By chart role, a number for each period or NaN."""
    cycle, references = meeting_state.cycle, {}
    if last_plan := plan_before(cycle):
        references["previous"] = add_up(planned_by_series(part, last_plan, cycle.periods))
    mix = meeting_state.inputs.consensus.consensus
    for kind in Target.Kind.values:
        references[kind] = target_line(cycle.portfolio, part, cycle.periods, kind, mix)
    if (current := meeting_state.current).exists:
        sold = add_up(current.sold_in(part))
        booked = sold + add_up(current.orders_in(part))
        references[BOOKED] = np.where(booked != 0, booked, np.nan)
        if pace := current.pace:
            references[PACE] = np.where(
                np.equal(cycle.periods, pace.period), sold / pace.share, np.nan
            )
    return references
