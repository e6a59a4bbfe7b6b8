"""The few things that deserve the meeting's time, ranked by what is at stake."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from adjustments.meeting.arithmetic.ranking import Finding, choose, gather
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.levels import levels_of
from adjustments.meeting.reasons import Gap, Reason, Topic, disagreement, gaps_between
from adjustments.meeting.state import MeetingState
from adjustments.plans.selectors import PlanNumbers, numbers_of, plan_before
from adjustments.targets.selectors import Lines, lines_of
from forecasting.monitoring.selectors import open_alerts_by_series
from planning.arrays import Floats, Ints
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.text import Message, counted

# Candidates kept for each place on the agenda, so that an item shows its lesser reasons too.
_CANDIDATES_PER_PLACE = 4
_Raised = tuple[Scope, Ints, Reason]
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


@dataclass(frozen=True)
class _Terms:
    length: int
    adjustment: float
    disagreement: float
    change: float
    target: float


def agenda_of(meeting_state: MeetingState) -> list[Item]:
    """It is drawn up from the consensus, so decisions do not reshuffle it."""
    inputs, portfolio, settings = (
        meeting_state.inputs,
        meeting_state.cycle.portfolio,
        meeting_state.settings,
    )
    terms = _Terms(
        settings.agenda_length,
        settings.adjustment_limit,
        settings.disagreement_limit,
        settings.change_limit,
        settings.target_limit,
    )
    alerts = tuple(
        (series_id, found[0].missed, found[0].message)
        for series_id, found in open_alerts_by_series(portfolio).items()
    )
    last_plan = plan_before(meeting_state.cycle)
    last = numbers_of(last_plan) if last_plan else None
    return _agenda(inputs, terms, alerts, last, *lines_of(portfolio, inputs.index, inputs.periods))


def settled(meeting_state: MeetingState, items: list[Item]) -> list[bool]:
    """Whether each item's series have all been decided on, as the item or in finer parts."""
    narrowest = np.full(len(meeting_state.inputs.index), np.inf)
    for move in meeting_state.draft.moves:
        narrowest[move.rows] = np.minimum(narrowest[move.rows], len(move.rows))
    return [bool((narrowest[item.rows] <= len(item.rows)).all()) for item in items]


@cached
def _agenda(
    inputs: MeetingInputs,
    terms: _Terms,
    alerts: _Alerts,
    last: PlanNumbers | None,
    targets: Lines,
    capacity: Lines,
) -> list[Item]:
    finder = _Finder(inputs, terms.length * _CANDIDATES_PER_PLACE)
    consensus = inputs.consensus.consensus
    gaps = [
        *gaps_between(Topic.ADJUSTMENT, consensus, inputs.consensus.baseline, terms.adjustment),
        disagreement(inputs.consensus.disagreement, consensus, terms.disagreement),
    ]
    if last:
        planned = last.plan_for(inputs.index.series_ids, inputs.periods)
        gaps += gaps_between(Topic.CHANGE, consensus, planned, terms.change)
    raised = [
        *(one for gap in gaps for one in finder.in_gap(gap)),
        *finder.against(Topic.TARGET, targets, terms.target),
        *finder.against(Topic.CAPACITY, capacity, 0),
        *finder.in_alerts(alerts),
    ]
    return _ranked(inputs, raised, terms.length)


def _ranked(inputs: MeetingInputs, raised: list[_Raised], length: int) -> list[Item]:
    index = inputs.index
    # By rows, because a family of one product and that product are the same item.
    alike: dict[bytes, list[_Raised]] = defaultdict(list)
    for one in sorted(raised, key=lambda one: -one[2].stake):
        alike[one[1].tobytes()].append(one)
    items = []
    for found in alike.values():
        scope, rows, _ = found[0]
        unit = index.unit(rows) if np.isnan(index.prices[rows]).any() else None
        items.append(Item(scope, rows, [reason for *_, reason in found], unit))
    unpriced = np.isnan(index.prices)
    sizes: Counter[str | None] = Counter(index.units[unpriced].tolist())
    sizes[None] = int((~unpriced).sum())
    places = choose([item.stake for item in items], [item.unit for item in items], sizes, length)
    return [items[at] for at in places]


class _Finder:
    def __init__(self, inputs: MeetingInputs, most: int) -> None:
        self.inputs, self.index, self.most = inputs, inputs.index, most
        self.levels = levels_of(self.index)
        self.steps = (10.0**-inputs.start.decimals).astype(np.float64)

    def in_gap(self, gap: Gap) -> Iterator[_Raised]:
        for scope, finding in self._gathered(gap.stakes(self.steps).sum(axis=1)):
            rows = finding.rows
            weights = self.index.prices[rows] if finding.in_money else np.ones(len(rows))
            message, columns = gap.explain(rows, weights, self.steps)
            yield (
                scope,
                rows,
                Reason(gap.topic, message, finding.stake, self.inputs.periods[columns]),
            )

    def against(self, topic: Topic, lines: Lines, percent: float) -> Iterator[_Raised]:
        consensus = self.inputs.consensus.consensus
        for gap in gaps_between(topic, consensus, lines.by_series, percent):
            yield from self.in_gap(gap)
        for group in lines.groups:
            forecast, step = consensus[group.rows], self.steps[group.rows].min(keepdims=True)
            for gap in gaps_between(topic, forecast.sum(axis=0)[None], group.values[None], percent):
                if stake := gap.stakes(step).sum():
                    message, columns = gap.explain(np.array([0]), np.ones(1), step)
                    stake *= group.price(consensus, self.index.prices)
                    reason = Reason(topic, message, stake, self.inputs.periods[columns])
                    yield group.scope, group.rows, reason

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
