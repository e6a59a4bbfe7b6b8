"""The few things that deserve the meeting's time, ranked by what is at stake."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from adjustments.meeting.arithmetic.ranking import Finding, choose, gather
from adjustments.meeting.doubts import doubts_in
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.levels import levels_of
from adjustments.meeting.reasons import Gap, Point, Reason, Topic, gaps_between
from adjustments.meeting.references import references_of
from adjustments.meeting.state import MeetingState
from adjustments.plans.selectors import numbers_of, plan_before
from adjustments.targets.selectors import Lines, lines_of
from forecasting.monitoring.selectors import open_alerts_by_series
from planning.arrays import Floats, Ints
from planning.caching import CACHE
from planning.catalogue.scope import Scope
from planning.portfolios.slices import Slice
from planning.text import Message, counted

# Candidates kept for each place on the agenda, so that an item shows its lesser reasons too.
_CANDIDATES_PER_PLACE = 4
_SETTINGS = (
    "agenda_length",
    "adjustment_limit",
    "disagreement_limit",
    "change_limit",
    "target_limit",
)
_ROLES = {Topic.CHANGE: "previous", Topic.TARGET: "target", Topic.CAPACITY: "capacity"}
_Raised = tuple[Scope, Ints, Point | Reason]
_Alerts = tuple[tuple[int, float, Message], ...]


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
        *lines_of(portfolio, inputs.index, inputs.periods),
    )
    return CACHE.get((agenda_of, *sources), lambda: _agenda(meeting_state, alerts))


def settled(meeting_state: MeetingState, items: list[Item]) -> list[bool]:
    """Whether each item's series have all been decided on, as the item or in finer parts."""
    narrowest = np.full(len(meeting_state.inputs.index), np.inf)
    for move in meeting_state.draft.moves:
        if not move.is_carried:
            narrowest[move.rows] = np.minimum(narrowest[move.rows], len(move.rows))
    return [bool((narrowest[item.rows] <= len(item.rows)).all()) for item in items]


def _agenda(meeting_state: MeetingState, alerts: _Alerts) -> list[Item]:
    cycle, inputs, settings = meeting_state.cycle, meeting_state.inputs, meeting_state.settings
    finder = _Finder(inputs, settings.agenda_length * _CANDIDATES_PER_PLACE)
    plan, gaps = meeting_state.opening.plan, _judged_gaps(meeting_state)
    if last_plan := plan_before(cycle):
        planned = numbers_of(last_plan).plan_for(inputs.index.series_ids, inputs.periods)
        gaps += gaps_between(Topic.CHANGE, plan, planned, settings.change_limit)
    targets, capacity = lines_of(cycle.portfolio, inputs.index, inputs.periods)
    raised = [
        *(one for gap in gaps for one in finder.in_gap(gap)),
        *finder.against(Topic.TARGET, plan, targets, settings.target_limit),
        *finder.against(Topic.CAPACITY, plan, capacity, 0),
        *finder.in_alerts(alerts),
        *doubts_in(meeting_state),
    ]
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


def _ranked(meeting_state: MeetingState, raised: list[_Raised]) -> list[Item]:
    index = meeting_state.inputs.index
    # By rows, because a family of one product and that product are the same item.
    alike: dict[bytes, list[_Raised]] = defaultdict(list)
    for one in sorted(raised, key=lambda one: -one[2].stake):
        alike[one[1].tobytes()].append(one)
    candidates = list(alike.values())
    unpriced = np.isnan(index.prices)
    sizes: Counter[str | None] = Counter(index.units[unpriced].tolist())
    sizes[None] = int((~unpriced).sum())
    units = [index.unit(rows) if unpriced[rows].any() else None for (_, rows, _), *_ in candidates]
    stakes, items = [found[0][2].stake for found in candidates], []
    for at in choose(stakes, units, sizes, meeting_state.settings.agenda_length):
        scope, rows, _ = candidates[at][0]
        reasons = _explained(meeting_state, scope, [point for *_, point in candidates[at]])
        items.append(Item(scope, rows, list(reasons), units[at]))
    return items


def _explained(
    meeting_state: MeetingState, scope: Scope, points: list[Point | Reason]
) -> Iterator[Reason]:
    """Each point once, in the totals and the measure that the item's page opens with."""
    inputs, consensus = meeting_state.inputs, meeting_state.inputs.consensus
    part = Slice(inputs.index, scope, meeting_state.prices)
    references, plan = (
        references_of(meeting_state, part),
        part.by_period(meeting_state.opening.plan),
    )
    agreed, baseline = (
        part.by_period(consensus.consensus),
        part.for_baseline.by_period(consensus.baseline),
    )
    is_carried = not np.array_equal(plan, part.by_period(inputs.start.rounded("consensus")))
    said = set()
    for point in points:
        key = point.message if isinstance(point, Reason) else (point.topic, point.sign)
        if key in said:
            continue
        said.add(key)
        if isinstance(point, Reason):
            yield point
            continue
        if point.topic == Topic.DISAGREEMENT:
            sizes, reference = part.by_period(consensus.disagreement), agreed
        elif point.topic == Topic.ADJUSTMENT:
            sizes, reference = point.sign * (agreed - baseline), baseline
        else:
            reference = references[_ROLES[point.topic]]
            sizes = point.sign * (plan - reference)
        reason = point.explain(
            sizes, reference, inputs.periods, len(part.rows), is_carried=is_carried
        )
        yield reason
        if point.topic == Topic.ADJUSTMENT and _rests_on_one(inputs, part, reason):
            message = Message("Most of this change rests on one person.")
            yield replace(reason, topic=Topic.ONE_PERSON, message=message, elsewhere=0)


def _rests_on_one(inputs: MeetingInputs, part: Slice, reason: Reason) -> bool:
    consensus, columns = inputs.consensus, inputs.columns(reason.periods or inputs.periods)
    moved = np.abs(part.own(consensus.consensus) - part.own(consensus.baseline))
    return part.total(moved * part.own(consensus.is_lone), columns) > part.total(moved, columns) / 2


class _Finder:
    def __init__(self, inputs: MeetingInputs, most: int) -> None:
        self.inputs, self.index, self.most = inputs, inputs.index, most
        self.levels = levels_of(self.index)
        self.steps = (10.0**-inputs.start.decimals).astype(np.float64)

    def in_gap(self, gap: Gap) -> Iterator[_Raised]:
        stakes = gap.stakes(self.steps)
        for scope, finding in self._gathered(stakes.sum(axis=1)):
            raised = stakes[finding.rows].any(axis=0)
            yield scope, finding.rows, Point(gap.topic, gap.sign, gap.limit, finding.stake, raised)

    def against(
        self, topic: Topic, plan: Floats, lines: Lines, percent: float
    ) -> Iterator[_Raised]:
        for gap in gaps_between(topic, plan, lines.by_series, percent):
            yield from self.in_gap(gap)
        for group in lines.groups:
            planned, step = plan[group.rows], self.steps[group.rows].min(keepdims=True)
            for gap in gaps_between(topic, planned.sum(axis=0)[None], group.values[None], percent):
                if (stakes := gap.stakes(step)[0]).any():
                    stake = stakes.sum() * group.price(plan, self.index.prices)
                    yield (
                        group.scope,
                        group.rows,
                        Point(topic, gap.sign, gap.limit, stake, stakes > 0),
                    )

    def in_alerts(self, alerts: _Alerts) -> Iterator[_Raised]:
        """What is at stake in an alert is the baseline's usual miss in one period."""
        stakes, messages = np.zeros(len(self.index)), {}
        for series_id, missed, message in alerts:
            for row in np.flatnonzero(self.index.series_ids == series_id).tolist():
                stakes[row], messages[row] = missed, message
        for scope, finding in self._gathered(stakes):
            rows = finding.rows
            summary = counted(
                "%(count)s series here has an open alert.",
                "%(count)s series here have open alerts.",
                int(np.count_nonzero(stakes[rows])),
            )
            message = messages[rows[0]] if len(rows) == 1 else summary
            yield scope, rows, Reason(Topic.ALERT, message, finding.stake)

    def _gathered(self, stakes: Floats) -> Iterator[tuple[Scope, Finding]]:
        if not stakes.any():
            return
        groups = [level.groups for level in self.levels]
        for one in gather(stakes, groups, self.index.prices, self.inputs.start.units, self.most):
            namer = self.index if one.level is None else self.levels[one.level]
            yield namer.scope_of(int(one.rows[0])), one
