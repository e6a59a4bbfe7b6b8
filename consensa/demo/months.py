"""Plays a simulated portfolio's months through the services that the pages call."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from django.utils import timezone

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.services import add_nothing, save_estimates
from adjustments.factors.models import FactorScope
from adjustments.factors.selectors import asked_scopes, kind_named
from adjustments.factors.services import add_factor
from adjustments.meeting.approval import approve, reopen
from adjustments.meeting.decisions import accept_the_rest, decide
from adjustments.meeting.models import DecisionKind
from adjustments.meeting.notes import add_action, set_attendees
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import meeting_state_of
from adjustments.rounds.models import Round
from adjustments.workflow.services import go_to_meeting, open_cycle
from consensa.demo.experts import CONTRACT_REASONS, HABITS, REASONS
from consensa.demo.finance import set_budget
from consensa.demo.simulation import Business, Happening
from consensa.demo.stage import Cast, finish_jobs, on
from forecasting.runs.services import start_run
from planning.catalogue.models import Customer, Family, Product, Region
from planning.catalogue.scope import Scope
from planning.cleaning.events import mark_event
from planning.imports.recording import import_sales
from planning.portfolios.models import Portfolio

ATTENDEES = ["Sales director", "Supply manager", "Finance controller", "Demand planner"]


@dataclass
class Player:
    cast: Cast
    portfolio: Portfolio
    business: Business
    random: np.random.Generator

    def play_whole_month(self, period: int) -> None:
        with on(self.day(period, 2)):
            cycle = self.begin(period)
            round = self.ask(cycle)
        with on(self.day(period, 4)):
            self.answer(round)
        with on(self.day(period, 7)):
            cycle = go_to_meeting(actor=self.cast["planner"], cycle=cycle)
            self.hold_meeting(cycle)

    def day(self, period: int, number: int) -> date:
        return self.portfolio.grain.start_of(period) + timedelta(days=number - 1)

    def begin(self, period: int) -> Cycle:
        """Import the sales so far, run the baseline, and open a cycle with what is known."""
        planner, is_first = self.cast["planner"], self.portfolio.last_period is None
        self._import_until(period)
        year = self.portfolio.calendar.year_of(period).periods
        if is_first or period == year.start:
            set_budget(planner, self.portfolio, self.business.sales, year)
        start_run(actor=planner, portfolio=self.portfolio)
        finish_jobs()
        cycle = open_cycle(
            actor=planner,
            portfolio=self.portfolio,
            experts=[self.cast[name] for name in HABITS],
            carry=True,
            first_open=period,
            last_open=period + self.portfolio.horizon - 1,
        )
        for happening in self._news(cycle):
            if happening.is_factor:
                add_factor(
                    actor=planner,
                    cycle=cycle,
                    name=happening.name,
                    kind=kind_named(happening.kind),
                    scopes=[scope_of(happening)],
                    first_period=happening.periods[0],
                    last_period=happening.periods[-1],
                    price_change=happening.price_change,
                )
        return cycle

    def ask(self, cycle: Cycle, days: int = 4) -> Round:
        deadline = timezone.now().replace(hour=18, minute=0, second=0) + timedelta(days=days)
        return open_round(actor=self.cast["planner"], cycle=cycle, deadline=deadline)

    def answer(self, round: Round, experts: tuple[str, ...] = tuple(HABITS)) -> None:
        """Each expert estimates what is new, and confirms what they said in earlier cycles."""
        baseline, news = baseline_for(round.cycle), self._news(round.cycle)
        asked = {
            (one.factor.name, one.factor.first_period): one for one in asked_scopes(round.cycle)
        }
        scopes = {one: scope_of(one) for one in news if not one.is_factor}
        is_repeat = round.number > 1
        firm = "I have heard it from the customers myself." if is_repeat else ""
        for at, name in enumerate(experts):
            answers = [Answer.for_the_rest()]
            for number, one in enumerate(news):
                others, period = one.effect if is_repeat else None, one.periods[0]
                low, high = HABITS[name].range_for(one.effect, self.random, others)
                reasons = CONTRACT_REASONS if one.customer else REASONS[one.kind]
                reason = reasons[(at + number) % len(reasons)]
                if one.is_factor:
                    answer = Answer.on_factor(asked[one.name, period], low, high, reason)
                else:
                    level = baseline.mean[
                        baseline.rows(scopes[one]), period - round.cycle.first_period
                    ]
                    quantity = np.round(level.sum() * (1 + (low + high) / 200), -1)
                    answer = Answer.directly(scopes[one], period, float(quantity), reason)
                answers.append(replace(answer, outside_reason=firm))
            save_estimates(actor=self.cast[name], round=round, answers=answers, confirmed=True)
            add_nothing(actor=self.cast[name], round=round)

    def repeat_round(self, round: Round) -> None:
        close_round(actor=self.cast["planner"], round=round)
        self.answer(self.ask(round.cycle))

    def hold_meeting(self, cycle: Cycle) -> None:
        approver = self.cast["approver"]
        happening = self._starting_in(cycle.first_period)[-2]
        # Like many meetings, this one leans toward the budget.
        proposal = Proposal(DecisionKind.PERCENT, scope_of(happening), happening.periods, 4)
        reason = "Sales wants the plan closer to the budget."
        version = meeting_state_of(cycle).meeting.version
        decide(actor=approver, cycle=cycle, proposal=proposal, version=version, reason=reason)
        set_attendees(actor=approver, cycle=cycle, names=ATTENDEES)
        accept_the_rest(actor=approver, cycle=cycle)
        approve(actor=approver, cycle=cycle, fingerprint=meeting_state_of(cycle).fingerprint)

    def revise(self, cycle: Cycle) -> None:
        """Reopen an approved plan to cap it, and leave an action for the next meeting."""
        planner, approver = self.cast["planner"], self.cast["approver"]
        reason = "The bottler has cancelled a production run."
        reopen(actor=approver, plan=cycle.plans.get(), reason=reason)
        cycle.refresh_from_db()
        meeting_state, scope = (
            meeting_state_of(cycle),
            Scope(family=Family.objects.get(name="Juices").pk),
        )
        most = np.round(
            0.9 * meeting_state.draft.plan[meeting_state.inputs.rows(scope), 0].sum(), -2
        )
        cap = Proposal(DecisionKind.CAP, scope, cycle.periods[:1], float(most))
        version = meeting_state.meeting.version
        decide(actor=approver, cycle=cycle, proposal=cap, version=version, reason=reason)
        text, due_on = "Ask the juice bottler for a second shift.", self.day(cycle.periods[1], 28)
        add_action(actor=approver, cycle=cycle, text=text, owner=planner, due_on=due_on)
        approve(actor=approver, cycle=cycle, fingerprint=meeting_state_of(cycle).fingerprint)

    def _import_until(self, period: int) -> None:
        sales, known = self.business.sales, self.portfolio.last_period
        new = sales[sales["period"].between(0 if known is None else known + 1, period - 1)]
        source = f"simulated-sales-{self.day(period - 1, 1):%Y-%m}"
        planner = self.cast["planner"]
        import_sales(actor=planner, portfolio=self.portfolio, frame=new, source=source)
        self.portfolio.refresh_from_db()
        # One of the latest factors is left for the visitor to mark.
        for happening in self._starting_in(period - 1)[int(period == sales["period"].max()) :]:
            mark_event(
                actor=planner,
                portfolio=self.portfolio,
                scope=scope_of(happening),
                first_period=period - 1,
                last_period=period - 1,
                name=happening.name,
                source=self._source_of(happening),
            )
        finish_jobs()

    def _source_of(self, happening: Happening) -> str:
        asked = FactorScope.objects.filter(
            factor__name=happening.name, factor__first_period=happening.periods[0]
        ).last()
        return asked.event_source if asked else ""

    def _starting_in(self, period: int) -> list[Happening]:
        return [one for one in self.business.happenings if one.periods[0] == period]

    def _news(self, cycle: Cycle) -> list[Happening]:
        """What has become known since the cycle before, and is still ahead."""
        now, is_first = cycle.first_period, self.portfolio.cycles.count() == 1
        return [
            one
            for one in self.business.happenings
            if one.known_in == now or (is_first and one.known_in < now <= one.periods[0])
        ]


def scope_of(happening: Happening) -> Scope:
    named = {
        "product": happening.product and Product.objects.get(code=happening.product),
        "family": happening.family and Family.objects.get(name=happening.family),
        "region": happening.region and Region.objects.get(name=happening.region),
        "customer": happening.customer and Customer.objects.get(code=happening.customer),
    }
    return Scope(**{level: one.pk for level, one in named.items() if one})
