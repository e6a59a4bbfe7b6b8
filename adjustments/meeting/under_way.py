"""Where sales to date and open orders contradict the plan."""

from collections.abc import Iterator

import numpy as np

from adjustments.meeting.reasons import Gap, Topic
from adjustments.meeting.state import MeetingState
from forecasting.engine import BANDS
from forecasting.runs.selectors import bands_of


def current_gaps(meeting_state: MeetingState) -> Iterator[Gap]:
    current, plan = meeting_state.current, meeting_state.opening.plan
    if not current.exists:
        return
    booked = current.sold + current.orders
    yield Gap(Topic.ORDERS, -1, booked - plan, booked, 0)
    if current.pace is None:
        return
    column, share = current.pace.period - meeting_state.cycle.first_period, current.pace.share
    heading = np.full(plan.shape, np.nan)
    heading[:, column] = current.sold[:, column] / share
    bands = bands_of(meeting_state.cycle.run, np.arange(len(plan)))[:, :, column]
    baseline = meeting_state.inputs.consensus.baseline[:, column]
    # It stands in for a band that is missing, as that of a supplied baseline is.
    limit = plan[:, column] * meeting_state.settings.change_limit / 100
    for sign, edge in ((1, "lower_95"), (-1, "upper_95")):
        reach = np.abs(bands[:, BANDS.index(edge)] - baseline)
        # A few days vary more than a whole period.
        allowed = np.where(reach > 1e-6, reach, limit)[:, None] / np.sqrt(share)
        sizes = sign * (plan - heading)
        # Slow sales are no worry where open orders make up for them.
        is_outside = (sizes > allowed) & ((sign < 0) | (plan - booked > allowed))
        yield Gap(Topic.PACE, sign, np.where(is_outside, sizes, 0), heading, 0)
