"""What has changed since the last plan, as a bridge over the periods that both plans hold."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from adjustments.consensus.results import Consensus
from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.state import MeetingState
from adjustments.plans.figures import planned_by_series
from adjustments.plans.selectors import PlanNumbers, numbers_of, plan_before
from planning.arrays import Floats
from planning.caching import CACHE
from planning.portfolios.slices import Slice
from planning.web.waterfall import Step


@dataclass(frozen=True)
class Changes:
    periods: range
    steps: list[Step]
    # How far what was carried holds the plan above the baseline.
    held: float


def changes_in(meeting_state: MeetingState, part: Slice) -> Changes | None:
    inputs, last_plan = meeting_state.inputs, plan_before(meeting_state.cycle)
    if last_plan is None:
        return None
    both = inputs.periods, last_plan.periods
    periods = range(max(one.start for one in both), min(one.stop for one in both))
    if not periods:
        return None
    columns = inputs.columns(periods)
    sources = inputs, meeting_state.opening, meeting_state.carried_consensus, numbers_of(last_plan)

    def add_up() -> dict[str, float]:
        totals = {name: part.total(one, columns) for name, one in _amounts(*sources).items()}
        priced = planned_by_series(part, last_plan, periods)
        return totals | {"as_approved": float(np.nansum(priced))}

    totals = CACHE.get((changes_in, *sources, part.identity), add_up)
    plan = part.total(meeting_state.draft.plan, columns)
    repriced = totals["last"] - totals["as_approved"]
    explained = sum(totals[name] for name in ("last", "baseline", "carried", "ended"))
    steps = [
        Step(_("Last plan"), totals["as_approved"], "previous"),
        *([Step(_("Prices"), repriced)] if abs(repriced) > 1e-9 * totals["last"] else []),
        Step(_("New sales and baseline"), totals["baseline"]),
        Step(_("New judgment"), round(plan - explained, 6)),
        Step(_("What was carried"), totals["carried"]),
        Step(_("What ended"), totals["ended"]),
        Step(_("Plan"), plan, "plan"),
    ]
    return Changes(periods, steps, totals["held"])


def _amounts(
    inputs: MeetingInputs, opening: Draft, carried: Consensus | None, last: PlanNumbers
) -> dict[str, Floats]:
    """The experts' and the meeting's parts of the last plan have each been carried, or ended.

    What is carried changes as the baseline moves: a contract for a quantity takes the move back.
    """
    baseline, consensus, rounded, plan = (
        np.nan_to_num(last.placed(one, inputs.index.series_ids, inputs.periods))
        for one in (last.baseline, last.consensus, last.rounded, last.plan)
    )
    now, start = inputs.consensus, inputs.start.rounded("consensus")
    answered = (carried.respondents > 0) & (now.respondents > 0) if carried else np.False_
    decided = np.zeros(plan.shape, dtype=bool)
    for move in opening.moves:
        decided[move.cells] = True
    held = answered * ((carried or now).consensus - now.baseline) + opening.plan - start
    was_held = answered * (consensus - baseline) + decided * (plan - rounded)
    rounding = (start - now.consensus) - (rounded - consensus)
    return {
        "last": plan,
        "baseline": now.baseline - baseline + rounding,
        "carried": held - was_held,
        "ended": was_held - (consensus - baseline) - (plan - rounded),
        "held": held,
    }
