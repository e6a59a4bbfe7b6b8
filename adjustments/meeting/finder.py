"""Finds the series and groups in which a gap is large enough for the agenda."""

from collections.abc import Iterator

import numpy as np

from adjustments.meeting.arithmetic.ranking import Finding, gather
from adjustments.meeting.budgets import BudgetedSpan
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.levels import levels_of
from adjustments.meeting.reasons import Gap, Point, Reason, Topic, budget_message, gaps_between
from adjustments.targets.selectors import Lines
from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.text import Message, counted

Raised = tuple[Scope, Ints, Point | Reason]
Alerts = tuple[tuple[int, float, Message], ...]


class Finder:
    """Stakes are in money where every series has one of the `prices`."""

    def __init__(self, inputs: MeetingInputs, prices: Floats, most: int) -> None:
        self.inputs, self.index, self.prices, self.most = inputs, inputs.index, prices, most
        self.levels = levels_of(self.index)
        self.steps = (10.0**-inputs.start.decimals).astype(np.float64)

    def in_gap(self, gap: Gap, *, in_money: bool = False) -> Iterator[tuple[Scope, Ints, Point]]:
        stakes = gap.stakes(self.steps)
        by_series = stakes.sum(axis=1)
        if in_money:  # Gathering takes quantities, and values them again.
            by_series = by_series / np.where(self.prices > 0, self.prices, np.inf)
        for scope, finding in self._gathered(by_series):
            raised = stakes[finding.rows].sum(axis=0) > 0
            point = Point(gap.topic, gap.sign, gap.limit, finding.stake, raised, in_money)
            yield scope, finding.rows, point

    def against(
        self, topic: Topic, plan: Floats, lines: Lines, percent: float, *, in_money: bool = False
    ) -> Iterator[tuple[Scope, Ints, Point]]:
        """`plan` is in the measure of the `lines`."""
        if not lines.exists:
            return
        for gap in gaps_between(topic, plan, lines.by_series, percent):
            yield from self.in_gap(gap, in_money=in_money)
        for group in lines.groups:
            planned, step = plan[group.rows], self.steps[group.rows].min(keepdims=True)
            for gap in gaps_between(topic, planned.sum(axis=0)[None], group.values[None], percent):
                if (stakes := gap.stakes(step)[0]).any():
                    stake = stakes.sum() * (1 if in_money else group.price(plan, self.prices))
                    point = Point(topic, gap.sign, gap.limit, stake, stakes > 0, in_money)
                    yield group.scope, group.rows, point

    def against_budget(self, span: BudgetedSpan, percent: float) -> Iterator[Raised]:
        grain, periods = span.bucket.grain, span.bucket.periods
        days = grain.start_of(periods[0]), grain.end_of(periods[-1])
        for scope, rows, point in self.against(
            Topic.TARGET, span.outlook, span.budgets, percent, in_money=span.in_money
        ):
            outlook, budget = float(span.outlook[rows].sum()), float(span.budgets.covering(rows)[0])
            if not np.isnan(outlook + budget):
                message = budget_message(outlook, budget, *days)
                yield (
                    scope,
                    rows,
                    Reason(Topic.BUDGET, message, point.stake, span.unsold, 0, span.in_money),
                )

    def in_alerts(self, alerts: Alerts) -> Iterator[Raised]:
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
        for one in gather(stakes, groups, self.prices, self.inputs.start.units, self.most):
            namer = self.index if one.level is None else self.levels[one.level]
            yield namer.scope_of(int(one.rows[0])), one
