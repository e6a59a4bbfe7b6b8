"""Where a plan asks for more than can be supplied, and the cap that mends it."""

from dataclasses import dataclass

import numpy as np

from adjustments.meeting.models import DecisionKind
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import MeetingState
from adjustments.targets.selectors import lines_of
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.text import Refusal

_SLACK = 1e-6
_NAMED = 3


@dataclass(frozen=True)
class Excess:
    count: int
    first_names: list[str]


def limits_of(meeting_state: MeetingState, scope: Scope) -> Floats:
    """The scope's own limit in each of the cycle's periods, or NaN."""
    inputs = meeting_state.inputs
    _, limits = lines_of(meeting_state.cycle.portfolio, inputs.index, inputs.periods)
    return limits.own(inputs.rows(scope))


def cap_at_capacity(meeting_state: MeetingState, scope: Scope, periods: range) -> Proposal:
    by_period = dict(
        zip(meeting_state.cycle.periods, limits_of(meeting_state, scope).tolist(), strict=True)
    )
    known = {period: limit for period, limit in by_period.items() if not np.isnan(limit)}
    if periods and not any(period in periods for period in known):
        raise Refusal("Type a number: there is no capacity limit here to cap at.", on="value")
    return Proposal(DecisionKind.CAP, scope, periods, None, True, tuple(map(known.get, periods)))


def over_capacity(meeting_state: MeetingState, plan: Floats, near: Scope) -> Excess:
    """The scopes that are over their limit and share a series with `near`."""
    inputs, index = meeting_state.inputs, meeting_state.inputs.index
    _, limits = lines_of(meeting_state.cycle.portfolio, index, inputs.periods)
    inside = index.mask(near)
    groups = [
        group.scope
        for group in limits.groups
        if inside[group.rows].any() and (plan[group.rows].sum(axis=0) > group.values + _SLACK).any()
    ]
    series = np.flatnonzero(inside & (plan > limits.by_series + _SLACK).any(axis=1))
    first = [*groups, *map(index.scope_of, series[:_NAMED].tolist())][:_NAMED]
    return Excess(len(groups) + len(series), [index.label(scope) for scope in first])
