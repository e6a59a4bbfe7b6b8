"""Where the number in one cell came from, and the chart of its row."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _

from adjustments.consensus.selectors import final_consensus
from adjustments.delphi.arguments import arguments_for
from adjustments.estimates.answers import Subject
from adjustments.estimates.statistics import statistics_of
from adjustments.estimates.wording import said
from adjustments.factors.selectors import asked_scopes
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.meeting.proposals import Proposal
from adjustments.plans.bridge import bridge_of
from adjustments.plans.figures import planned_by_series
from adjustments.plans.models import Plan
from adjustments.plans.selectors import all_plans, minutes_of
from adjustments.rounds.selectors import final_round
from adjustments.worksheet.lines import FORECASTS, LINES, chosen_lines, last_plan
from adjustments.worksheet.selection import Selection
from adjustments.worksheet.sheets.base import overlap
from adjustments.worksheet.sheets.draft import DraftSheet
from adjustments.worksheet.sheets.expert import ExpertSheet
from adjustments.worksheet.sheets.settled import BaselineSheet, PlanSheet
from forecasting.runs.selectors import baseline_of, method_label
from planning.arrays import Floats, Mask
from planning.catalogue.scope import Scope
from planning.history.selectors import History
from planning.history.totals import sales_chart, total_sales, totals_a_year_before
from planning.portfolios.slices import Slice, add_up, relative
from planning.web.charts import Chart
from planning.web.dates import format_span
from planning.web.waterfall import Step

_LISTED = 6
# Plans are read whole, so the larger they are, the fewer are looked back on.
_MOST_PLANS, _MOST_NUMBERS = 6, 3_000_000


@dataclass(eq=False)
class Explanation:
    selection: Selection
    scope: Scope
    periods: range

    def __post_init__(self) -> None:
        self.sheet = sheet = self.selection.sheet
        self.part: Slice = self.selection.part(self.scope)
        self.ahead = overlap(self.periods, range(sheet.sold_through + 1, sheet.periods.stop))
        self.columns = sheet.columns(self.ahead)
        # Only those who see the consensus are told how the experts and the meeting moved it.
        self.is_told_why = sheet.cycle is not None and "consensus" in sheet.lines and self.ahead

    def chart(self) -> Chart:
        sheet, part, start = self.sheet, self.part, self.sheet.periods.start
        grain = sheet.portfolio.grain
        chart = sales_chart(part.label, grain, self._sold, sheet.periods, part.measure)
        pending = self._by_period(self.selection.preview.values)
        saved = self._by_period(sheet.saved.values)
        chart.add(sheet.role, sheet.label, pending, start=start)
        if not np.allclose(pending, saved, equal_nan=True):
            chart.add("limit", _("As saved"), saved, start=start)
        for name in chosen_lines(sheet, self.selection.view):
            if (values := self._line(name)) is not None:
                chart.add(LINES[name].role, LINES[name].label, values, start=start)
        chart.focus = [trace.role for trace in chart.traces]
        return chart

    @cached_property
    def steps(self) -> list[Step]:
        """From the baseline to the number in the cell. Totals have a role, and changes none."""
        sheet, part, columns = self.sheet, self.part, self.columns
        sold = range(self.periods.start, min(self.periods.stop, sheet.sold_through + 1))
        actual = float(np.nansum(self._sold.window(sold.start, len(sold)))) if sold else 0
        if not self.ahead:
            return [Step(_("Actual"), actual, "actual")]
        saved, pending = (
            float(self._by_period(one.values)[columns].sum())
            for one in (sheet.saved, self.selection.preview)
        )
        steps = []
        if self.is_told_why and isinstance(sheet, DraftSheet):
            state = sheet.meeting_state
            steps = bridge_of(state.inputs.consensus, state.numbers, part, columns)[:-1]
        elif self.is_told_why and isinstance(sheet, PlanSheet):
            steps = bridge_of(final_consensus(sheet.plan.cycle), sheet.numbers, part, columns)[:-1]
        elif "baseline" in sheet.lines:
            baseline = part.for_baseline.total(sheet.forecast("baseline"), columns)
            steps = [Step(_("Baseline"), baseline, "baseline")]
            steps += [
                Step(_("My answers") if sheet.kind == "own" else _("Experts"), saved - baseline)
            ]
        steps += [Step(_("Not saved yet"), pending - saved), Step(_("Already sold"), actual)]
        steps = [one for one in steps if one.role or abs(one.amount) > 1e-6]
        # The consensus is worth a line only between two changes.
        if len(steps) > 1 and "consensus" in (steps[1].role, steps[-1].role):
            steps = [one for one in steps if one.role != "consensus"]
        return [*steps, Step(str(sheet.label), pending + actual, sheet.role)]

    @cached_property
    def last_year(self) -> dict[str, Any] | None:
        [sold] = totals_a_year_before(self.sheet.portfolio, self._sold, [self.periods]).tolist()
        if np.isnan(sold):
            return None
        change = relative(self.steps[-1].amount, sold)
        return {"sold": sold, "change": None if change is None or np.isnan(change) else change}

    @property
    def method(self) -> str:
        sheet = self.sheet
        cycle_run = sheet.cycle.run if sheet.cycle else None
        run = sheet.run if isinstance(sheet, BaselineSheet) else cycle_run
        if run is None or run.source:
            return run.source if run else ""
        names: list[str] = baseline_of(run).methods[self.part.rows[:2000]].tolist()
        methods = Counter(names).most_common(2)
        label = method_label(methods[0][0])
        return label if len(methods) == 1 else _("mostly %(method)s") % {"method": label}

    @cached_property
    def decisions(self) -> list[dict[str, Any]]:
        """The latest first; those saved together are one entry."""
        sheet = self.sheet
        if not self.is_told_why:
            return []
        if isinstance(sheet, DraftSheet):
            ids = sheet.decision_ids(self.part.rows, self.columns)
            found = Decision.objects.filter(pk__in=list(islice(ids, 200)))
        else:
            assert isinstance(sheet, PlanSheet)
            numbers = [one["number"] for one in minutes_of(sheet.plan)["decisions"]]
            near = Q(first_period__lt=self.ahead.stop, last_period__gte=self.ahead.start)
            approved = sheet.plan.cycle.decisions.filter(near, made_in__in=numbers)
            found = approved.exclude(kind=DecisionKind.REST)
        batches: dict[Any, list[Decision]] = {}
        for one in found.select_related("author", "plan").order_by("-made_in"):
            if self._inside[sheet.rows(one.scope)].any():
                batches.setdefault(one.batch or one.pk, []).append(one)
        return [
            {
                "decision": one,
                "is_batch": bool(others),
                "summary": _("Several changes") if others else Proposal.of(one).summary,
                "place": None if others else sheet.index.label(one.scope),
                "span": format_span(
                    sheet.portfolio.grain,
                    min(own.first_period for own in (one, *others)),
                    max(own.last_period for own in (one, *others)),
                ),
            }
            for one, *others in list(batches.values())[:_LISTED]
        ]

    @cached_property
    def estimates(self) -> list[dict[str, Any]]:
        """The panel's answers by topic, without names, and only where enough of it answered."""
        sheet, cycle = self.sheet, self.sheet.cycle
        if not (cycle and self.is_told_why and isinstance(sheet, DraftSheet)):
            return []
        round = final_round(cycle)
        if round is None or (statistics := statistics_of(round)) is None:
            return []
        keys = {
            one.factor.name: Subject(one.pk).key
            for one in asked_scopes(cycle)
            if overlap(one.factor.open_periods, self.ahead)
            and self._inside[sheet.rows(one.scope)].any()
        }
        if len(self.ahead) == 1:
            rows = self.part.rows
            scope = sheet.index.scope_of(rows[0]) if len(rows) == 1 else self.scope
            keys[sheet.index.label(scope)] = Subject(None, scope, self.ahead[0]).key
        topics: dict[str, dict[str, Any]] = {}
        for topic, key in keys.items():
            if (one := statistics.of(key)) and one.is_anonymous:
                spelled = {name: one.spelled(value) for name, value in one.statistics.items()}
                topics[topic] = {"topic": topic, "count": one.count, **spelled}
        for argument in arguments_for(None, cycle, self.scope, self.ahead).shown:
            own = topics.setdefault(argument.topic, {"topic": argument.topic})
            own.setdefault("arguments", []).append(argument.text)
        return list(topics.values())[:_LISTED]

    @cached_property
    def own_answers(self) -> list[dict[str, Any]]:
        sheet = self.sheet
        if not isinstance(sheet, ExpertSheet) or not self.ahead:
            return []
        expert_round = sheet.expert_round
        near = Q(period__in=self.ahead) | Q(factor_scope__in=list(expert_round.factor_scopes))
        found = []
        for one in expert_round.estimates.given().filter(near).order_by("-pk")[:500]:
            subject = Subject.from_key(one.key)
            is_near = overlap(expert_round.periods(subject), self.ahead)
            if is_near and self._inside[expert_round.rows(subject)].any():
                found.append(
                    {"topic": expert_round.label(subject), "said": said(one), "estimate": one}
                )
            if len(found) == _LISTED:
                break
        return found

    @cached_property
    def comments(self) -> list[Any]:
        sheet, rows = self.sheet, self.sheet.rows(self.scope)
        return [
            one
            for one in sheet.comments
            if overlap(one.periods or sheet.periods, self.periods)
            and np.array_equal(sheet.rows(one.scope), rows)
        ]

    @cached_property
    def earlier(self) -> list[tuple[Plan, float]]:
        """What past cycles planned for the same periods, the oldest first."""
        sheet, periods = self.sheet, self.ahead or self.periods
        if "previous" not in sheet.lines or sheet.cycle is None:
            return []
        plans = all_plans().filter(cycle__portfolio=sheet.portfolio, cycle__lt=sheet.cycle.pk)
        plans = plans.filter(Q(is_current=True), first_period__lte=periods.start)
        most = min(_MOST_PLANS, max(_MOST_NUMBERS // sheet.saved.values.size, 1))
        found = [
            (plan, float(add_up(planned_by_series(self.part, plan, periods)).sum()))
            for plan in plans.order_by("-cycle_id")[:most]
            if periods.stop <= plan.periods.stop
        ]
        return [one for one in reversed(found) if not np.isnan(one[1])]

    @cached_property
    def _sold(self) -> History:
        return total_sales(self.sheet.portfolio, self.part)

    @cached_property
    def _inside(self) -> Mask:
        inside = np.zeros(len(self.sheet.index), dtype=bool)
        inside[self.part.rows] = True
        return inside

    def _by_period(self, values: Floats) -> Floats:
        """Blank wherever any series is, as in the grid."""
        return np.ones(len(self.part.rows)) @ self.part.cells(values)

    def _line(self, name: str) -> Floats | None:
        sheet, part = self.sheet, self.part
        if name in FORECASTS:
            return (part.for_baseline if name == "baseline" else part).by_period(
                sheet.forecast(name)
            )
        if name == "last_year":
            start = sheet.portfolio.grain.year_before(sheet.periods.start)
            return np.asarray(self._sold.window(start, len(sheet.periods))[0])
        if name == "previous" and (layer := last_plan(sheet, part.measure.is_money)):
            known = True if layer.known is None else layer.known[part.rows].any(axis=0)
            return np.where(known, part.own(layer.values).sum(axis=0), np.nan)
        return None
