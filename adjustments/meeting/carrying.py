"""The decisions of the last approved plan, carried into the next cycle."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from adjustments.cycles.models import Cycle
from adjustments.meeting.arithmetic.ranking import runs_of
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.meeting.state import meeting_state_of, moving
from adjustments.plans.models import Plan
from adjustments.plans.selectors import minutes_of, numbers_of, plan_before
from planning.arrays import Floats

CARRIED_KINDS = (
    *(DecisionKind.NUMBER, DecisionKind.PERCENT, DecisionKind.LAST_PLAN),
    *(DecisionKind.CAP, DecisionKind.LOCK),
)


def carry_decisions(cycle: Cycle) -> None:
    """The caller holds the cycle's lock.

    Called again once the last plan has been revised, it adds what the revision decided and ends
    what the revision undid.
    """
    plan = plan_before(cycle)
    if plan is None:
        return
    meeting_state = meeting_state_of(cycle)
    meeting, wanted = meeting_state.meeting, list(_copies(plan, cycle))
    present = [one for one in meeting_state.log if one.is_carried]
    wanted_keys, present_keys = set(map(_key, wanted)), set(map(_key, present))
    ended = [one for one in present if one.undone_in is None and _key(one) not in wanted_keys]
    added = [one for one in wanted if _key(one) not in present_keys]
    if ended:
        meeting.version += 1
        for decision in ended:
            decision.undone_in = meeting.version
        Decision.objects.bulk_update(ended, ["undone_in"], batch_size=500)
    for decision in added:
        meeting.version += 1
        decision.made_in, decision.revision = meeting.version, meeting.revision
    if added or ended:
        Decision.objects.bulk_create(added, batch_size=500)
        meeting.pulse += 1
        meeting.save()


def approved_decisions(plan: Plan) -> list[Decision]:
    """Its cycle may have been reopened since, and decided otherwise."""
    numbers = {one["number"] for one in minutes_of(plan)["decisions"]}
    return [one for one in moving(meeting_state_of(plan.cycle).log) if one.made_in in numbers]


def _key(decision: Decision) -> tuple[int | None, range]:
    return decision.carried_from_id, decision.periods


def _copies(plan: Plan, cycle: Cycle) -> Iterator[Decision]:
    """A copy of each decision for every run of periods ahead in which it was not overruled."""
    decisions = approved_decisions(plan)
    # What was for one cycle only does not overrule anything for good.
    lasting = [one for one in decisions if not one.this_cycle_only]
    if not any(one.kind in CARRIED_KINDS for one in lasting):
        return
    last = meeting_state_of(plan.cycle)
    approved, standing = last.replay(decisions), last.replay(lasting).standing_columns()
    positions = {decision: at for at, decision in enumerate(decisions)}
    is_ahead = np.isin(plan.periods, cycle.periods)
    held, locked = np.zeros((2, *approved.plan.shape), dtype=bool)
    for decision, columns in zip(lasting, standing, strict=True):
        move, totals = approved.moves[positions[decision]], None
        if decision.kind in (DecisionKind.RELEASE, DecisionKind.UNLOCK):
            # It goes along only as an exception to something wider that is carried.
            wider = locked if decision.kind == DecisionKind.UNLOCK else held
            columns &= wider[move.rows].any(axis=0)
        elif decision.kind not in CARRIED_KINDS:
            continue
        elif decision.kind != DecisionKind.CAP:
            (locked if decision.kind == DecisionKind.LOCK else held)[move.rows] |= columns
        if decision.kind == DecisionKind.CAP and not decision.per_period:
            totals = numbers_of(plan).plan[move.cells].sum(axis=0)
        elif decision.kind == DecisionKind.NUMBER:
            totals = approved.period_totals.get(positions[decision])
        for run in runs_of(columns & is_ahead):
            carried = _narrowed(decision, plan.periods[run], totals)
            carried.id, carried.cycle = None, cycle
            carried.carried_from_id = decision.carried_from_id or decision.pk
            carried.undone_in = carried.undone_by = None
            if decision.kind == DecisionKind.LOCK:
                carried.plan = plan
            yield carried


def _narrowed(decision: Decision, periods: range, totals: Floats | None) -> Decision:
    """The decision for some of its periods. `totals` are what it came to in each of them all."""
    narrowed = copy(decision)
    narrowed.first_period, narrowed.last_period = periods[0], periods[-1]
    part = slice(periods.start - decision.first_period, periods.stop - decision.first_period)
    narrowed.limits = decision.limits[part]
    if totals is None or decision.per_period or len(decision.periods) == 1:
        return narrowed
    if decision.kind == DecisionKind.CAP:
        used = float(totals.sum() - totals[part].sum())
        narrowed.value = max(round((decision.value or 0) - used, 6), 0)
    else:
        narrowed.value, narrowed.per_period = None, True
        narrowed.limits = totals[part].round(6).tolist()
    return narrowed
