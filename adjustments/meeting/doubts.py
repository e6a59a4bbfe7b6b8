"""How earlier judgment has fared. What was carried comes to the agenda only if it is in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from adjustments.cycles.baseline import rows_in
from adjustments.estimates.answers import Kind
from adjustments.estimates.models import Estimate
from adjustments.factors.models import FactorScope
from adjustments.meeting.arithmetic.ranking import value_of
from adjustments.meeting.carrying import CARRIED_KINDS, approved_decisions
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.meeting.reasons import Reason, Topic
from adjustments.meeting.state import MeetingState
from adjustments.plans.models import Plan
from adjustments.plans.selectors import all_plans, index_of_plan, numbers_of, plan_before
from adjustments.rounds.selectors import final_round
from planning.arrays import Floats, Ints
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.text import Message

_ANSWERS, _DECISIONS, _CAPS = "answers", "decisions", "caps"


class _Judgment(NamedTuple):
    """All that one cycle said of one scope in one way."""

    scope: Scope
    source: str
    first_cycle: int


_Periods = dict[_Judgment, set[int]]


def doubts_in(meeting_state: MeetingState) -> Iterator[tuple[Scope, Ints, Reason]]:
    cycle = meeting_state.cycle
    last_plan = plan_before(cycle) if cycle.carry else None
    if last_plan is None:
        return
    carried = Estimate.objects.filter(
        round=final_round(cycle), carried_from__round__cycle__lt=cycle.pk
    )
    decisions = meeting_state.carried_decisions
    evidence = _Evidence(meeting_state, last_plan)
    unmet = {decisions[at].scope: cause for at, cause in meeting_state.opening.unmet.items()}
    for judgment, periods in (_of_answers(carried) | _of_decisions(decisions)).items():
        cause = None if judgment.source == _ANSWERS else unmet.get(judgment.scope)
        yield from evidence.against(judgment, periods, cause)


def foreseen_series(meeting_state: MeetingState) -> set[int]:
    """The ids of those that sold as the last plan said, where its baseline had said otherwise."""
    last_plan, inputs = plan_before(meeting_state.cycle), meeting_state.inputs
    if last_plan is None or last_plan.first_period >= inputs.periods.start:
        return set()
    ids, passed = inputs.index.series_ids, range(last_plan.first_period, inputs.periods.start)
    sold = cached_history(meeting_state.cycle.portfolio, ids).window(passed.start, len(passed))
    last = numbers_of(last_plan)
    plan, baseline = (last.placed(one, ids, passed) for one in (last.plan, last.baseline))
    missed, unjudged = (np.abs(sold - one).sum(axis=1) for one in (plan, baseline))
    limit = plan.sum(axis=1) * meeting_state.settings.change_limit / 100
    return set(ids[(missed <= limit) & (missed < unjudged / 2)].tolist())


class _Evidence:
    def __init__(self, meeting_state: MeetingState, last_plan: Plan) -> None:
        self.meeting_state, self.last_plan = meeting_state, last_plan
        self.inputs, self.index = meeting_state.inputs, meeting_state.inputs.index
        self.passed = range(last_plan.first_period, self.inputs.periods.start)
        self.as_given = cache(self._as_given)

    def against(
        self, judgment: _Judgment, periods: set[int], unmet: Message | None
    ) -> Iterator[tuple[Scope, Ints, Reason]]:
        scope, index, whole = judgment.scope, self.index, self.inputs.periods
        span = range(max(min(periods), whole.start), min(max(periods) + 1, whole.stop))
        rows = rows_in(index, scope)
        if not len(rows):
            message = Message(
                "What was carried for “%(scope)s” has no series left to act on.",
                scope=index_of_plan(self.last_plan).label(scope),
            )
            yield (
                Scope(),
                rows_in(index, Scope()),
                Reason(Topic.CARRIED, message, self._lost(scope), span),
            )
            return
        counted = self._of_one_unit(rows)
        found = [
            unmet and Message("A carried decision has no effect. %(cause)s", cause=unmet),
            self._regrouped(scope, rows),
            self._missed(judgment, counted),
            self._absorbed(judgment, counted, span),
        ]
        for message in filter(None, found):
            yield scope, counted, Reason(Topic.CARRIED, message, self._stake(counted, span), span)

    def _regrouped(self, scope: Scope, rows: Ints) -> Message | None:
        if self.index.is_series(scope) or not scope.ids:
            return None
        before = index_of_plan(self.last_plan)
        then, now = before.series_ids[rows_in(before, scope)], self.index.series_ids[rows]
        if np.array_equal(then, now):
            return None
        return Message(
            "What was carried now covers other series: %(joined)s joined, and %(left)s left.",
            joined=len(np.setdiff1d(now, then)),
            left=len(np.setdiff1d(then, now)),
        )

    def _missed(self, judgment: _Judgment, rows: Ints) -> Message | None:
        columns = [
            p - self.passed.start for p in self._covered.get(judgment, ()) if p in self.passed
        ]
        if not columns:
            return None
        sold, planned, demand = (one[rows][:, columns] for one in self._outcomes)
        known = ~np.isnan(sold + planned)
        actual, plan = float(sold[known].sum()), float(planned[known].sum())
        miss = abs(actual - plan)
        if judgment.source == _CAPS:  # Only selling more than a cap allowed speaks against it.
            miss = actual - plan if demand[known].sum() > plan else 0
        if miss <= plan * self.meeting_state.settings.change_limit / 100:
            return None
        return Message(
            "Since the last plan, sales here were %(sold)s where it expected %(planned)s.",
            sold=_readable(actual),
            planned=_readable(plan),
        )

    def _absorbed(self, judgment: _Judgment, rows: Ints, span: range) -> Message | None:
        if judgment.source == _CAPS:
            return None
        columns = self.inputs.columns(span)
        arrays = (
            *self.as_given(judgment.first_cycle, judgment.source),
            self.inputs.consensus.baseline,
        )
        cells = np.array([one[rows, columns] for one in arrays])
        then, given, now = cells[:, ~np.isnan(cells).any(axis=0)].sum(axis=1).tolist()
        # A judgment that hardly differed from the baseline is overtaken by any new run.
        least = then * self.meeting_state.settings.adjustment_limit / 200
        if abs(given - then) <= least or (now - then) / (given - then) <= 0.5:
            return None
        return Message(
            "The baseline has moved from %(then)s to %(now)s, over half way to the %(given)s that "
            "was carried. It may now count twice.",
            then=_readable(then),
            now=_readable(now),
            given=_readable(given),
        )

    def _stake(self, rows: Ints, span: range) -> float:
        """What the plan owes to judgment here, or what it did in the last plan."""
        columns = self.inputs.columns(span)
        baseline = self.inputs.consensus.baseline[rows, columns]
        moved = np.fmax(
            np.abs(self.meeting_state.opening.plan[rows, columns] - baseline),
            np.abs(self._last[rows, columns] - baseline),
        )
        return value_of(moved.sum(axis=1), self.meeting_state.prices.typical[rows])[0]

    def _lost(self, scope: Scope) -> float:
        before = index_of_plan(self.last_plan)
        rows = rows_in(before, scope)
        ahead = numbers_of(self.last_plan).plan[rows, len(self.passed) :]
        return value_of(ahead.sum(axis=1), numbers_of(self.last_plan).prices.typical[rows])[0]

    def _of_one_unit(self, rows: Ints) -> Ints:
        units = self.inputs.start.units[rows]
        return rows[units == np.bincount(units).argmax()]

    def _as_given(self, cycle_id: int, source: str) -> tuple[Floats, Floats]:
        """The baseline and the judged number in the first plan that held a judgment."""
        plans = all_plans().filter(cycle__portfolio=self.meeting_state.cycle.portfolio_id)
        first = plans.filter(cycle__gte=cycle_id).order_by("cycle_id", "-revision").first()
        numbers = numbers_of(first or self.last_plan)
        judged = numbers.consensus if source == _ANSWERS else numbers.unconstrained
        place = self.index.series_ids, self.inputs.periods
        return numbers.placed(numbers.baseline, *place), numbers.placed(judged, *place)

    @cached_property
    def _last(self) -> Floats:
        return numbers_of(self.last_plan).plan_for(self.index.series_ids, self.inputs.periods)

    @cached_property
    def _covered(self) -> _Periods:
        """The judgments of the last plan, with the periods that have passed since."""
        answers = Estimate.objects.filter(round=final_round(self.last_plan.cycle))
        answers = answers.exclude(period__gte=self.passed.stop)
        return _of_answers(answers) | _of_decisions(approved_decisions(self.last_plan))

    @cached_property
    def _outcomes(self) -> tuple[Floats, Floats, Floats]:
        """Sales, the last plan, and that plan before caps, in the periods that have passed."""
        ids, passed, last = self.index.series_ids, self.passed, numbers_of(self.last_plan)
        sold = cached_history(self.meeting_state.cycle.portfolio, ids)
        return (
            sold.window(passed.start, len(passed)),
            last.plan_for(ids, passed),
            last.placed(last.unconstrained, ids, passed),
        )


def _of_answers(estimates: QuerySet[Estimate]) -> _Periods:
    numeric = estimates.filter(replaced_at=None, kind__in=[Kind.FACTOR, Kind.DIRECT]).order_by()
    scopes = FactorScope.objects.filter(pk__in=numeric.values("factor_scope"))
    on_factors = scopes.select_related("factor__cycle").in_bulk()
    columns = ("carried_from__round__cycle", "round__cycle", "factor_scope", "period", *LEVELS)
    found: _Periods = defaultdict(set)
    for first, own, factor_scope, period, *ids in numeric.values_list(*columns).distinct():
        one = on_factors.get(factor_scope)
        judgment = _Judgment(one.scope if one else Scope(*ids), _ANSWERS, first or own)
        found[judgment].update(one.factor.open_periods if one else [period])
    return {judgment: periods for judgment, periods in found.items() if periods}


def _of_decisions(decisions: Iterable[Decision]) -> _Periods:
    lasting = [one for one in decisions if one.kind in CARRIED_KINDS]
    firsts = Decision.objects.only("cycle_id").in_bulk(
        {one.carried_from_id for one in lasting} - {None}
    )
    found: _Periods = defaultdict(set)
    for one in lasting:
        source = _CAPS if one.kind == DecisionKind.CAP else _DECISIONS
        first = firsts.get(one.carried_from_id, one)
        found[_Judgment(one.scope, source, first.cycle_id)].update(one.periods)
    return found


def _readable(quantity: float) -> float:
    return round(quantity, 0 if quantity >= 100 else 2)
