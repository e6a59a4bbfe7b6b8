"""Sheets in which nothing can be typed: an approved plan, a round's consensus, a baseline."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from adjustments.consensus.rounded import as_planned
from adjustments.cycles.baseline import baseline_for
from adjustments.delphi.access import consensus_for
from adjustments.factors.prices import prices_for
from adjustments.meeting.models import Comment
from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, numbers_of, prices_of_plan
from adjustments.rounds.models import Round
from adjustments.worksheet.edits import Preview
from adjustments.worksheet.sheets.base import Sheet
from forecasting.runs.models import Run
from forecasting.runs.selectors import Baseline, baseline_of
from planning.accounts.models import User
from planning.arrays import Floats
from planning.caching import cached
from planning.portfolios.index import SeriesIndex, index_of
from planning.prices.selectors import prices_of


class PlanSheet(Sheet):
    kind = "plan"
    why_closed = _("This is the approved plan, so nothing can be typed.")

    def __init__(
        self, user: User, plan: Plan, coverage: dict[str, list[int]] | None = None
    ) -> None:
        """`coverage` is an expert's, who is shown no baseline and nothing outside it."""
        self.plan, self.cycle, self.numbers = plan, plan.cycle, numbers_of(plan)
        portfolio = plan.cycle.portfolio
        super().__init__(user, portfolio, index_of_plan(plan), plan.periods, prices_of_plan(plan))
        self.lines = ("previous", "last_year", "target")
        if coverage is None:
            self.lines = ("baseline", "consensus", *self.lines, "capacity", "orders", "lagged")
        else:
            self.visible = self.index.covered_by(coverage)
            self.why_closed = _("No round is open, so nothing can be typed.")

    @cached_property
    def comments(self) -> list[Comment]:
        """Not those made since it was reopened."""
        return [one for one in super().comments if one.made_at <= self.plan.approved_at]

    @cached_property
    def saved(self) -> Preview:
        numbers = self.numbers
        marks = {
            "decided": numbers.unconstrained != numbers.rounded,
            "capped": numbers.plan != numbers.unconstrained,
        }
        return Preview(numbers.plan, marks if "consensus" in self.lines else {})

    def forecast(self, name: str) -> Floats:
        numbers = self.numbers
        return numbers.rounded if name == "consensus" else as_planned(numbers.baseline, self.index)


class ConsensusSheet(Sheet):
    kind, label, role = "consensus", _("Consensus"), "consensus"
    lines = ("baseline", "pessimistic", "optimistic", "disagreement", "previous", "last_year")
    first_lines = lines[:4]
    is_pinned = True

    def __init__(self, user: User, round: Round) -> None:
        self.consensus, self.cycle = consensus_for(user, round), round.cycle
        cycle, index = round.cycle, baseline_for(round.cycle).index
        super().__init__(user, cycle.portfolio, index, cycle.periods, prices_for(cycle))

    @cached_property
    def saved(self) -> Preview:
        consensus = self.forecast("consensus")
        return Preview(consensus, {"answered": self.consensus.respondents > 0})

    def forecast(self, name: str) -> Floats:
        values: Floats = getattr(self.consensus, name)
        return values if name == "disagreement" else as_planned(values, self.index)


class BaselineSheet(Sheet):
    kind, label, role = "baseline", _("Baseline"), "baseline"
    shows_alerts = True
    lines = ("last_year", "target", "capacity", "orders")
    why_closed = _("Open a cycle to type over the baseline.")

    def __init__(self, user: User, run: Run, *, is_pinned: bool) -> None:
        self.run, self.is_pinned, portfolio = run, is_pinned, run.portfolio
        index = _index(index_of(portfolio), baseline_of(run))
        super().__init__(
            user, portfolio, index, run.periods, prices_of(portfolio, index, run.periods)
        )

    @cached_property
    def saved(self) -> Preview:
        return Preview(baseline_of(self.run).mean, {})


@cached
def _index(whole: SeriesIndex, baseline: Baseline) -> SeriesIndex:
    return whole.take(baseline.series_ids)
