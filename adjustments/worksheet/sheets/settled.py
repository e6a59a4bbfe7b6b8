"""Sheets in which nothing can be typed: an approved plan, and a baseline with no cycle."""

from functools import cached_property

from django.utils.translation import gettext_lazy as _

from adjustments.meeting.arithmetic.rounding import MOST_DECIMALS, round_forecast
from adjustments.plans.models import Plan
from adjustments.plans.selectors import PlanNumbers, index_of_plan, numbers_of, prices_of_plan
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

    @cached_property
    def saved(self) -> Preview:
        numbers = self.numbers
        marks = {
            "decided": numbers.unconstrained != numbers.rounded,
            "capped": numbers.plan != numbers.unconstrained,
        }
        return Preview(numbers.plan, marks if "consensus" in self.lines else {})

    def forecast(self, name: str) -> Floats:
        return self.numbers.rounded if name == "consensus" else _rounded(self.numbers, self.index)


class BaselineSheet(Sheet):
    label, role = _("Baseline"), "baseline"
    shows_alerts = True
    lines = ("last_year", "target", "capacity", "orders")
    why_closed = _("Open a cycle to type over the baseline.")

    def __init__(self, user: User, run: Run) -> None:
        self.run, portfolio = run, run.portfolio
        index = _index(index_of(portfolio), baseline_of(run))
        super().__init__(
            user, portfolio, index, run.periods, prices_of(portfolio, index, run.periods)
        )

    @cached_property
    def saved(self) -> Preview:
        return Preview(baseline_of(self.run).mean, {})


@cached
def _rounded(numbers: PlanNumbers, index: SeriesIndex) -> Floats:
    decimals = index.decimals.clip(max=MOST_DECIMALS)
    return round_forecast(numbers.baseline, decimals)


@cached
def _index(whole: SeriesIndex, baseline: Baseline) -> SeriesIndex:
    return whole.take(baseline.series_ids)
