"""A meeting as it stands: its decisions, and the numbers that they lead to."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from django.db import transaction

from adjustments.consensus.selectors import Consensus, carried_consensus
from adjustments.cycles.locks import lock_cycle
from adjustments.cycles.models import Cycle
from adjustments.factors.prices import prices_for
from adjustments.meeting.arithmetic.draft import Draft
from adjustments.meeting.inputs import MeetingInputs, inputs_of
from adjustments.meeting.models import Approval, Decision, DecisionKind, Meeting, MeetingSettings
from adjustments.meeting.replay import replay
from adjustments.plans.selectors import PlanNumbers, plan_of, prices_of_plan
from adjustments.plans.storage import has_money
from planning.current.selectors import Current, current_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Prices
from planning.text import Message


@dataclass(eq=False)
class MeetingState:
    cycle: Cycle
    meeting: Meeting

    @property
    def is_open(self) -> bool:
        return self.cycle.state == Cycle.State.MEETING

    @property
    def has_lost_sales(self) -> bool:
        """An import that the baseline was made from has been undone."""
        last = self.cycle.portfolio.last_period
        is_behind = last is None or last < self.cycle.first_period - 1
        return is_behind and not self.cycle.run.source

    @cached_property
    def inputs(self) -> MeetingInputs:
        return inputs_of(self.cycle)

    @cached_property
    def prices(self) -> Prices:
        approved = plan_of(self.cycle) if self.cycle.state == Cycle.State.APPROVED else None
        return prices_of_plan(approved) if approved else prices_for(self.cycle, self.inputs.index)

    @cached_property
    def current(self) -> Current:
        return current_of(self.cycle.portfolio, self.inputs.index, self.inputs.periods)

    @cached_property
    def settings(self) -> MeetingSettings:
        return settings_of(self.cycle.portfolio)

    @cached_property
    def log(self) -> list[Decision]:
        """Every decision, undone ones included."""
        return list(self.cycle.decisions.select_related("author", "plan"))

    def standing(self, version: int) -> list[Decision]:
        return [
            one
            for one in self.log
            if one.made_in <= version and (one.undone_in is None or one.undone_in > version)
        ]

    @cached_property
    def decisions(self) -> list[Decision]:
        # By version, so that a decision saved while a page is being read cannot slip into it.
        return self.standing(self.meeting.version)

    @cached_property
    def rest_accepted(self) -> Decision | None:
        return next((one for one in self.decisions if one.kind == DecisionKind.REST), None)

    @cached_property
    def move_ids(self) -> tuple[int, ...]:
        """The id of the decision behind each of the draft's moves."""
        version = self.meeting.version
        made = self.cycle.decisions.filter(made_in__lte=version).exclude(kind=DecisionKind.REST)
        return tuple(made.exclude(undone_in__lte=version).values_list("pk", flat=True))

    @cached_property
    def draft(self) -> Draft:
        return replay(self.inputs, self.move_ids)

    @property
    def carried_decisions(self) -> list[Decision]:
        """Those behind the moves of `opening`."""
        return [one for one in self.decisions if one.is_carried]

    @cached_property
    def opening(self) -> Draft:
        """Where the plan starts: the consensus, with the decisions that were carried."""
        carried = self.cycle.decisions.exclude(carried_from=None).values_list("pk", flat=True)
        ids = set(carried) if self.cycle.carry else set()
        return replay(self.inputs, tuple(pk for pk in self.move_ids if pk in ids) if ids else ())

    @cached_property
    def carried_consensus(self) -> Consensus | None:
        return carried_consensus(self.cycle)

    @cached_property
    def overruled(self) -> dict[Decision, Message]:
        """The decisions that later ones have overruled, and how far, or that cannot be met."""
        decisions = list(moving(self.decisions))
        unmet = {
            decisions[at]: Message("Has no effect: %(cause)s", cause=cause)
            for at, cause in self.draft.unmet.items()
        }
        return unmet | {
            decision: Message("Overruled in part") if share else Message("Overruled")
            for decision, share in zip(decisions, self.draft.standing(), strict=True)
            if share < 1
        }

    def replay(self, decisions: Iterable[Decision]) -> Draft:
        return replay(self.inputs, tuple(one.pk for one in moving(decisions)))

    @property
    def numbers(self) -> PlanNumbers:
        """The plan that approving now would give."""
        inputs = self.inputs
        return PlanNumbers(
            first_period=inputs.periods.start,
            series_ids=inputs.index.series_ids,
            baseline=inputs.consensus.baseline,
            consensus=inputs.consensus.consensus,
            rounded=inputs.start.rounded("consensus"),
            unconstrained=self.draft.unconstrained,
            plan=self.draft.plan,
            prices=self.prices,
            carried=self.opening.unconstrained if self.cycle.carry and self.opening.moves else None,
        )

    @cached_property
    def fingerprint(self) -> str:
        """Names exactly these numbers and prices, in this revision of this cycle."""
        revision = f"{self.cycle.pk}.{self.meeting.revision}".encode()
        prices = self.prices.digest if has_money(self.prices, self.inputs.index) else b""
        return hashlib.sha256(revision + self.draft.digest + prices).hexdigest()

    def approvals(self) -> list[Approval]:
        """Those that count: given for these numbers, by people who may still approve."""
        given = self.cycle.approvals.filter(fingerprint=self.fingerprint)
        able = given.filter(approver__is_active=True, approver__is_approver=True)
        return list(able.select_related("approver"))


def moving(decisions: Iterable[Decision]) -> Iterator[Decision]:
    """Those that are a draft's moves, in the same order."""
    return (one for one in decisions if one.kind != DecisionKind.REST)


def meeting_state_of(cycle: Cycle) -> MeetingState:
    return MeetingState(cycle, Meeting.objects.filter(cycle=cycle).first() or Meeting(cycle=cycle))


def settings_of(portfolio: Portfolio) -> MeetingSettings:
    stored = MeetingSettings.objects.filter(portfolio=portfolio).first()
    return stored or MeetingSettings(portfolio=portfolio)


@contextmanager
def writing_to(cycle: Cycle, *states: Cycle.State) -> Iterator[MeetingState]:
    """One transaction under the cycle's lock. It saves the meeting, and open pages refresh.

    The cycle must be in one of `states`, by default in its meeting.
    """
    with transaction.atomic():
        meeting_state = meeting_state_of(lock_cycle(cycle, *(states or [Cycle.State.MEETING])))
        yield meeting_state
        meeting_state.meeting.pulse += 1
        meeting_state.meeting.save()
