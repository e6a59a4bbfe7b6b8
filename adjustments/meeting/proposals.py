"""A decision as someone asks for it, before anything is saved."""

import math
from dataclasses import dataclass, replace
from typing import Self

from adjustments.cycles.baseline import rows_in
from adjustments.meeting.arithmetic.moves import Move
from adjustments.meeting.inputs import MeetingInputs
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.plans.models import Plan
from adjustments.plans.selectors import numbers_of
from planning.arrays import Floats
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.text import Message, Refusal, counted

WITH_A_VALUE = (DecisionKind.NUMBER, DecisionKind.PERCENT, DecisionKind.CAP)
QUANTITIES = (DecisionKind.NUMBER, DecisionKind.CAP)


@dataclass(frozen=True)
class Proposal:
    """`value` is a quantity for the whole range, or for each period, or else a percentage."""

    kind: str
    scope: Scope
    periods: range
    value: float | None = None
    per_period: bool = False
    limits: tuple[float | None, ...] = ()
    plan: Plan | None = None
    is_carried: bool = False
    per_series: bool = False
    is_saved: bool = False

    @classmethod
    def of(cls, decision: Decision) -> Self:
        terms = decision.value, decision.per_period, tuple(decision.limits), decision.plan
        flags = decision.is_carried, decision.per_series, True
        return cls(decision.kind, decision.scope, decision.periods, *terms, *flags)

    def check(self, inputs: MeetingInputs) -> None:
        if self.kind not in DecisionKind.values:
            raise Refusal("“%(kind)s” is not a kind of decision.", on="kind", kind=self.kind)
        if not self.periods:
            raise Refusal("The last period comes before the first.", on="last_period")
        if self.periods[0] not in inputs.periods or self.periods[-1] not in inputs.periods:
            raise Refusal("These periods lie outside the cycle.", on="first_period")
        if self.per_period and self.kind not in QUANTITIES:
            raise Refusal("Only a number or a cap can be given per period.", on="per_period")
        if self.kind == DecisionKind.REST and (self.scope.ids or self.periods != inputs.periods):
            raise Refusal("Accepting everything else takes no scope and no periods.", on="kind")
        if self.kind == DecisionKind.LAST_PLAN and self.plan is None:
            raise Refusal("There is no earlier plan to keep.", on="kind")
        self._check_value()

    def move(self, inputs: MeetingInputs) -> Move:
        # Master data may have emptied the scope of a decision made before the meeting.
        is_lenient = self.is_saved or self.is_carried
        rows = rows_in(inputs.index, self.scope) if is_lenient else inputs.rows(self.scope)
        columns = inputs.columns(self.periods)
        kept = _planned(self.plan, inputs)[rows, columns] if self.plan else None
        terms = self.value or 0, self.per_period, self.limits
        return Move(
            self.kind, rows, columns, *terms, kept, is_lenient, self.is_carried, self.per_series
        )

    @property
    def signature(self) -> str:
        """Lets a page tell whether the effect on the screen is this proposal's."""
        return repr((self.kind, self.periods, self.value, self.per_period, self.limits))

    @property
    def summary(self) -> Message:
        value, each = self.value or 0, self.per_period and len(self.periods) > 1
        match self.kind:
            case DecisionKind.NUMBER if self.limits:
                return Message("Set to %(value)s", value=sum(filter(None, self.limits)))
            case DecisionKind.NUMBER if each:
                return Message("Set to %(value)s in each period", value=value)
            case DecisionKind.NUMBER:
                return Message("Set to %(value)s", value=value)
            case DecisionKind.CAP if self.limits:
                return Message("Capped at capacity")
            case DecisionKind.CAP if each:
                return Message("Capped at %(value)s in each period", value=value)
            case DecisionKind.CAP:
                return Message("Capped at %(value)s", value=value)
            case DecisionKind.PERCENT if value < 0:
                return Message("Lowered by %(value)s%%", value=-value)
            case DecisionKind.PERCENT:
                return Message("Raised by %(value)s%%", value=value)
        return _SUMMARIES[self.kind]

    def _check_value(self) -> None:
        if self.kind not in WITH_A_VALUE or self.limits:
            if self.value is not None:
                raise Refusal("This kind of decision takes no number.", on="value")
        elif self.value is None or not math.isfinite(self.value):
            raise Refusal("This kind of decision needs a number.", on="value")
        elif abs(self.value) >= 1e15:
            raise Refusal("This number is too large to plan with.", on="value")
        elif self.kind == DecisionKind.PERCENT and self.value < -100:
            raise Refusal("A plan cannot fall by more than 100%%.", on="value")
        elif self.kind in QUANTITIES and self.value < 0:
            raise Refusal("A plan cannot be below zero.", on="value")


def summary_of(batch: list[Decision]) -> Message:
    """Of decisions that were saved together. A run of cells in one row reads as one decision."""
    first, *others = sorted(map(Proposal.of, batch), key=lambda one: one.periods.start)
    covered = [period for one in (first, *others) for period in one.periods]
    whole = replace(first, periods=range(covered[0], covered[0] + len(covered)))
    is_run = covered == list(whole.periods) and len(covered) == len(batch)
    if not others:
        return first.summary
    if is_run and all((one.kind, one.scope) == (first.kind, first.scope) for one in others):
        if all(one.value == first.value for one in others):
            return replace(whole, per_period=True).summary
        if first.kind == DecisionKind.NUMBER:
            total = sum(one.value or 0 for one in (first, *others))
            return replace(whole, value=total, per_period=False).summary
    return counted("%(count)s decision", "%(count)s decisions", len(batch))


@cached
def _planned(plan: Plan, inputs: MeetingInputs) -> Floats:
    return numbers_of(plan).plan_for(inputs.index.series_ids, inputs.periods)


_SUMMARIES: dict[str, Message] = {
    DecisionKind.CONSENSUS: Message("Took the consensus"),
    DecisionKind.BASELINE: Message("Took the baseline"),
    DecisionKind.PESSIMISTIC: Message("Took the pessimistic scenario"),
    DecisionKind.OPTIMISTIC: Message("Took the optimistic scenario"),
    DecisionKind.LAST_PLAN: Message("Kept the last plan"),
    DecisionKind.LOCK: Message("Locked"),
    DecisionKind.RELEASE: Message("Freed from earlier decisions"),
    DecisionKind.UNLOCK: Message("Unlocked"),
    DecisionKind.REST: Message("Accepted everything else as it stands"),
}
