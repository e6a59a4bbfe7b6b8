"""The chart, the figures and the effect of a decision, for one part of the plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from adjustments.meeting.capacity import over_capacity
from adjustments.meeting.decisions import effect_of
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.reasons import Topic
from adjustments.meeting.references import BOOKED, PACE, references_of
from adjustments.meeting.state import MeetingState
from adjustments.plans.figures import add_steps
from adjustments.targets.models import Target
from planning.arrays import Floats
from planning.history.selectors import History
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.slices import Slice, relative
from planning.web.charts import Chart
from planning.web.dates import format_period

_PARTS_SHOWN = 4
# The lines that each topic is about, beside sales and the plan. By default, the baseline.
_LINES = {
    Topic.DISAGREEMENT: ("scenario",),
    Topic.CHANGE: ("previous",),
    Topic.TARGET: ("target",),
    Topic.BUDGET: ("last_year",),
    Topic.ORDERS: (BOOKED,),
    Topic.PACE: (BOOKED, PACE),
    Topic.CAPACITY: ("capacity", "limit"),
}


@dataclass(eq=False)
class Exhibit:
    meeting_state: MeetingState
    part: Slice

    def chart(self, topics: Iterable[Topic] = ()) -> Chart:
        cycle, part, consensus = (
            self.meeting_state.cycle,
            self.part,
            self.meeting_state.inputs.consensus,
        )
        chart = sales_chart(
            _("Sales and forecasts"), cycle.grain, self._sales, cycle.periods, part.measure
        )
        about = [role for topic in topics for role in _LINES.get(topic, ("baseline",))]
        chart.focus = ["actual", "plan", "own", *(about or ["baseline"])]
        start = cycle.first_period
        low, high = part.by_period(consensus.pessimistic), part.by_period(consensus.optimistic)
        if (low != high).any():
            chart.band("scenario", _("Scenarios"), low, high, start=start)
        for role, (label, values) in self._references.items():
            chart.add(role, label, values, start=start)
        return add_steps(chart, part, self.meeting_state.numbers)

    def comparisons(self, columns: slice) -> list[dict[str, Any]]:
        """The plan against each reference, over those of these periods in which it has a number."""
        plan = self.part.by_period(self.meeting_state.draft.plan)[columns]
        found = []
        for role, (label, values) in self._references.items():
            if (known := ~np.isnan(values[columns])).any():
                total = float(values[columns][known].sum())
                gap = relative(float(plan[known].sum()), total)
                share = None if known.all() else {"known": int(known.sum()), "asked": len(known)}
                found.append(
                    {"role": role, "label": label, "total": total, "gap": gap, "part": share}
                )
        return found

    def effect(self, proposal: Proposal) -> dict[str, Any]:
        effect, part = effect_of(self.meeting_state, proposal), self.part
        columns = effect.move.columns
        before, after = (part.total(one.plan, columns) for one in (effect.before, effect.after))
        unconstrained = part.total(effect.after.unconstrained, columns)
        line = part.by_period(effect.after.plan)
        return {
            "before": before,
            "after": after,
            "change": relative(after, before),
            "unconstrained": unconstrained if unconstrained != after else None,
            "changed": effect.changed,
            "left_alone": effect.left_alone,
            "overrules": effect.overrules,
            "parts": self._parts(effect.before.plan, effect.after.plan, proposal, columns),
            "over_capacity": over_capacity(self.meeting_state, effect.after.plan, part.scope),
            "line": {"name": _("If saved"), "values": line.tolist() if effect.changed else []},
        }

    def _parts(
        self, before: Floats, after: Floats, proposal: Proposal, columns: slice
    ) -> list[tuple[str, float, float]]:
        """The children that move most or, where there are none, the periods."""
        part = self.part
        old, new = part.by_series(before, columns), part.by_series(after, columns)
        if np.array_equal(before, after):
            return []
        moved = np.abs(new - old)
        for dimension in part.index.trees:
            if len(parts := part.children(dimension)) > 1:
                parts.sort(key=lambda child: -moved[child[1]].sum())
                return [
                    (part.index.name(scope, dimension), old[rows].sum(), new[rows].sum())
                    for scope, rows in parts[:_PARTS_SHOWN]
                ]
        labels = (
            format_period(self.meeting_state.cycle.grain, period) for period in proposal.periods
        )
        olds, news = (part.by_period(one)[columns].tolist() for one in (before, after))
        periods = list(zip(labels, olds, news, strict=True))
        return periods[:_PARTS_SHOWN] if len(periods) > 1 else []

    @cached_property
    def _sales(self) -> History:
        return total_sales(self.meeting_state.cycle.portfolio, self.part)

    @cached_property
    def _references(self) -> dict[str, tuple[str, Floats]]:
        cycle, part = self.meeting_state.cycle, self.part
        last_year = self._sales.window(cycle.grain.year_before(cycle.first_period), cycle.horizon)
        labels = {"last_year": _("Last year"), "previous": _("Last plan")}
        labels |= {BOOKED: _("Sold or ordered"), PACE: _("At this pace")}
        labels |= {kind: str(label) for kind, label in Target.Kind.choices}
        lines = {"last_year": last_year[0]} | references_of(self.meeting_state, part)
        return {role: (labels[role], values) for role, values in lines.items()}
