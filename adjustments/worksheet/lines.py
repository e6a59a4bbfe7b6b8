"""The lines that a row opens into."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

import numpy as np
from django.utils.translation import gettext_lazy as _

from adjustments.plans.models import Plan
from adjustments.plans.selectors import numbers_of, plan_before
from adjustments.worksheet.address import View
from adjustments.worksheet.sheets.base import Layer, Sheet, overlap
from planning.caching import cached
from planning.portfolios.index import SeriesIndex


@dataclass(frozen=True)
class Line:
    """`role` is its colour, as in charts."""

    label: Any
    role: str


FORECASTS = ("baseline", "consensus", "pessimistic", "optimistic")
LINES = {
    "actual": Line(_("Actual"), "actual"),
    "baseline": Line(_("Baseline"), "baseline"),
    "consensus": Line(_("Consensus"), "consensus"),
    "pessimistic": Line(_("Pessimistic"), "scenario"),
    "optimistic": Line(_("Optimistic"), "scenario"),
    "disagreement": Line(_("Disagreement"), "naive"),
    "previous": Line(_("Last plan"), "previous"),
    "lagged": Line(_("Plan a period before"), "plan"),
    "last_year": Line(_("Last year"), "last_year"),
    "target": Line(_("Target"), "target"),
    "capacity": Line(_("Capacity"), "capacity"),
    "orders": Line(_("Sold and on order"), "corrected"),
}


def offered_lines(sheet: Sheet) -> list[str]:
    return [name for name in LINES if name in sheet.lines or (name == "actual" and sheet.is_pinned)]


def chosen_lines(sheet: Sheet, view: View) -> list[str]:
    # Until a plan's first period is sold, its rows show every actual themselves.
    actual = ["actual"] if (sheet.portfolio.last_period or 0) >= sheet.periods.start else []
    wanted = (*actual, *sheet.first_lines) if view.lines is None else view.lines
    return [name for name in offered_lines(sheet) if name in wanted]


def last_plan(sheet: Sheet, in_money: bool) -> Layer | None:
    plan = sheet.against or (plan_before(sheet.cycle) if sheet.cycle else None)
    return _planned(plan, plan.stamp, sheet.index, sheet.periods, in_money) if plan else None


def lagged_plans(sheet: Sheet, periods: range, in_money: bool) -> list[Layer]:
    """For each period, the last plan that was approved before its sales were known."""
    plans = Plan.objects.filter(cycle__portfolio=sheet.portfolio).order_by("-cycle_id", "-revision")
    layers, stop = [], periods.stop
    for plan in plans.filter(first_period__lt=stop):
        start = max(periods.start, (plan.known_through or periods.start - 1) + 1)
        if own := overlap(plan.periods, range(start, stop)):
            layers.append(_planned(plan, plan.stamp, sheet.index, own, in_money))
            stop = own.start
    return layers


@cached
def _planned(plan: Plan, _stamp: UUID, index: SeriesIndex, periods: range, in_money: bool) -> Layer:
    numbers = numbers_of(plan)
    values = np.nan_to_num(numbers.revenue) if in_money else numbers.plan
    return Layer.of(periods, numbers.placed(values, index.series_ids, periods))
