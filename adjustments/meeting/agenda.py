"""The few things that deserve the meeting's time, ranked by what is at stake."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from adjustments.meeting.arithmetic.ranking import choose
from adjustments.meeting.budgets import budgeted_spans, revenue_of
from adjustments.meeting.doubts import doubts_in, foreseen_series
from adjustments.meeting.finder import Alerts, Finder, Raised
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.reasons import Gap, Point, Reason, Topic, gaps_between
from adjustments.meeting.references import BOOKED, PACE, references_of
from adjustments.meeting.state import MeetingState
from adjustments.meeting.under_way import current_gaps
from adjustments.plans.selectors import numbers_of, plan_before
from adjustments.targets.models import TargetType
from adjustments.targets.selectors import lines_of, lines_of_type, target_stamp
from forecasting.monitoring.selectors import open_alerts_by_series
from planning.arrays import Ints
from planning.caching import CACHE
from planning.catalogue.scope import Scope
from planning.portfolios.slices import MONEY, Slice
from planning.text import Message

# Candidates kept for each place on the agenda, so that an item shows its lesser reasons too.
_CANDIDATES_PER_PLACE = 4
_SETTINGS = (
    "agenda_length",
    "adjustment_limit",
    "disagreement_limit",
    "change_limit",
    "target_limit",
)
_ROLES = {
    Topic.CHANGE: "previous",
    Topic.TARGET: "target",
    Topic.CAPACITY: "capacity",
    Topic.ORDERS: BOOKED,
    Topic.PACE: PACE,
}


@dataclass(frozen=True, eq=False)
class Item:
    """`unit` is what the stakes are counted in, or None for money. The first reason weighs most."""

    scope: Scope
    rows: Ints
    reasons: list[Reason]
    unit: str | None

    @property
    def stake(self) -> float:
        # Reasons overlap, as when one adjustment is also a change, so they are not added.
        return self.reasons[0].stake

    @property
    def periods(self) -> range | None:
        return next((reason.periods for reason in self.reasons if reason.periods), None)


def agenda_of(meeting_state: MeetingState) -> list[Item]:
    """It is drawn up from the consensus and what was carried, so deciding does not reshuffle it."""
    inputs, portfolio = meeting_state.inputs, meeting_state.cycle.portfolio
    alerts = tuple(
        (series_id, found[0].missed, found[0].message)
        for series_id, found in open_alerts_by_series(portfolio).items()
    )
    last_plan = plan_before(meeting_state.cycle)
    sources = (
        *(inputs, meeting_state.opening, meeting_state.carried_consensus, meeting_state.prices),
        *(alerts, last_plan and last_plan.stamp, portfolio.history_stamp),
        *(getattr(meeting_state.settings, name) for name in _SETTINGS),
        *(target_stamp(portfolio), portfolio.first_fiscal_month, meeting_state.current),
    )
    return CACHE.get((agenda_of, *sources), lambda: _agenda(meeting_state, alerts))


def settled(meeting_state: MeetingState, items: list[Item]) -> list[bool]:
    """Whether each item's series have all been decided on, as the item or in finer parts."""
    narrowest = np.full(len(meeting_state.inputs.index), np.inf)
    for move in meeting_state.draft.moves:
        if not move.is_carried:
            narrowest[move.rows] = np.minimum(narrowest[move.rows], len(move.rows))
    return [bool((narrowest[item.rows] <= len(item.rows)).all()) for item in items]


def _agenda(meeting_state: MeetingState, alerts: Alerts) -> list[Item]:
    cycle, inputs, settings = meeting_state.cycle, meeting_state.inputs, meeting_state.settings
    finder = Finder(
        inputs, meeting_state.prices.typical, settings.agenda_length * _CANDIDATES_PER_PLACE
    )
    plan, gaps = (
        meeting_state.opening.plan,
        [*_judged_gaps(meeting_state), *current_gaps(meeting_state)],
    )
    if last_plan := plan_before(cycle):
        planned = numbers_of(last_plan).plan_for(inputs.index.series_ids, inputs.periods)
        gaps += gaps_between(Topic.CHANGE, plan, planned, settings.change_limit)
    targets, capacity = lines_of(cycle.portfolio, inputs.index, inputs.periods)
    # An alert is about the baseline. It is no news where judgment had seen the miss coming.
    foreseen = foreseen_series(meeting_state) if alerts else set()
    raised = [
        *(one for gap in gaps for one in finder.in_gap(gap)),
        *finder.against(Topic.TARGET, plan, targets, settings.target_limit),
        *finder.against(Topic.CAPACITY, plan, capacity, 0),
        *finder.in_alerts(tuple(one for one in alerts if one[0] not in foreseen)),
        *doubts_in(meeting_state),
    ]
    budgets = lines_of_type(
        cycle.portfolio, TargetType(in_money=True), inputs.index, inputs.periods
    )
    if budgets.exists:
        revenue = revenue_of(meeting_state)
        raised += finder.against(
            Topic.TARGET, revenue, budgets, settings.target_limit, in_money=True
        )
    for span in budgeted_spans(meeting_state):
        raised += finder.against_budget(span, settings.target_limit)
    return _ranked(meeting_state, raised)


def _judged_gaps(meeting_state: MeetingState) -> list[Gap]:
    """The experts' adjustments and disagreement, except as far as they were only carried."""
    now, old = meeting_state.inputs.consensus, meeting_state.carried_consensus
    settings = meeting_state.settings
    consensus, spread, limit = now.consensus, now.disagreement, settings.disagreement_limit / 100
    if old:
        is_news = np.abs(consensus - old.consensus) > now.baseline * settings.adjustment_limit / 100
        consensus = np.where(is_news | (old.respondents == 0), consensus, now.baseline)
        is_news = spread - old.disagreement > now.consensus * limit
        spread = np.where(is_news | (old.respondents == 0), spread, 0)
    return [
        *gaps_between(Topic.ADJUSTMENT, consensus, now.baseline, settings.adjustment_limit),
        Gap(Topic.DISAGREEMENT, 1, spread, now.consensus, limit),
    ]


def _ranked(meeting_state: MeetingState, raised: list[Raised]) -> list[Item]:
    index = meeting_state.inputs.index
    # By rows, because a family of one product and that product are the same item.
    alike: dict[bytes, list[Raised]] = defaultdict(list)
    for one in sorted(raised, key=lambda one: -one[2].stake):
        alike[one[1].tobytes()].append(one)
    candidates = list(alike.values())
    unpriced = np.isnan(meeting_state.prices.typical)
    sizes: Counter[str | None] = Counter(index.units[unpriced].tolist())
    sizes[None] = int((~unpriced).sum())
    units = [
        index.unit(rows) if unpriced[rows].any() and not point.in_money else None
        for (_, rows, point), *_ in candidates
    ]
    stakes, items = [found[0][2].stake for found in candidates], []
    for at in choose(stakes, units, sizes, meeting_state.settings.agenda_length):
        scope, rows, _ = candidates[at][0]
        reasons = _explained(meeting_state, scope, [point for *_, point in candidates[at]])
        items.append(Item(scope, rows, list(reasons), units[at]))
    return items


def _explained(
    meeting_state: MeetingState, scope: Scope, points: list[Point | Reason]
) -> Iterator[Reason]:
    """Each point once, in the totals and the measure that its link opens the item's page with."""
    said = set()
    for point in points:
        key = point.message if isinstance(point, Reason) else (point.topic, point.sign)
        if key not in said:
            said.add(key)
            yield from (
                [point] if isinstance(point, Reason) else _reasons(meeting_state, scope, point)
            )


def _reasons(meeting_state: MeetingState, scope: Scope, point: Point) -> Iterator[Reason]:
    inputs, consensus = meeting_state.inputs, meeting_state.inputs.consensus
    part = Slice(inputs.index, scope, meeting_state.prices, MONEY if point.in_money else None)
    plan, agreed = part.by_period(meeting_state.opening.plan), part.by_period(consensus.consensus)
    if point.topic == Topic.DISAGREEMENT:
        sizes, reference = part.by_period(consensus.disagreement), agreed
    elif point.topic == Topic.ADJUSTMENT:
        reference = part.for_baseline.by_period(consensus.baseline)
        sizes = point.sign * (agreed - reference)
    else:
        reference = references_of(meeting_state, part)[_ROLES[point.topic]]
        sizes = point.sign * (plan - reference)
    is_carried = not np.array_equal(plan, part.by_period(inputs.start.rounded("consensus")))
    reason = point.explain(sizes, reference, inputs.periods, len(part.rows), is_carried=is_carried)
    yield reason
    if point.topic == Topic.ADJUSTMENT and _rests_on_one(inputs, part, reason):
        message = Message("Most of this change rests on one person.")
        yield replace(reason, topic=Topic.ONE_PERSON, message=message, elsewhere=0)


def _rests_on_one(inputs: MeetingInputs, part: Slice, reason: Reason) -> bool:
    consensus, columns = inputs.consensus, inputs.columns(reason.periods or inputs.periods)
    moved = np.abs(part.own(consensus.consensus) - part.own(consensus.baseline))
    return (
        part.total(moved * consensus.is_lone[part.rows], columns) > part.total(moved, columns) / 2
    )
