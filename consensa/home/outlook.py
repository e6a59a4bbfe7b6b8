"""The latest approved plans, each drawn beside the sales that led up to it."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, latest_plans, numbers_of
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.setup.summary import Summary
from planning.web.charts import Chart

_MOST_PLANS = 4


@dataclass(frozen=True)
class Outlook:
    plan: Plan
    chart: Chart | None


def latest_outlooks(user: User) -> list[Outlook]:
    plans = visible(user, latest_plans())
    shown = plans.select_related("cycle__portfolio").order_by("-pk")[:_MOST_PLANS]
    return [Outlook(plan, _chart(plan)) for plan in shown]


def _chart(plan: Plan) -> Chart | None:
    portfolio, index = plan.cycle.portfolio, index_of_plan(plan)
    sales, unit = Summary(portfolio).totals, index.unit(np.arange(len(index)))
    if sales is None or sales.is_partial or unit is None:
        return None
    first = max(sales.periods.start, plan.first_period - 2 * plan.horizon)
    periods = range(min(first, plan.first_period), plan.periods.stop)
    chart = Chart.over_time(portfolio.name, portfolio.grain, periods, y_title=unit, size="small")
    chart.add("actual", _("Actual"), sales.by_period, start=sales.periods.start)
    numbers = numbers_of(plan)
    chart.add("baseline", _("Baseline"), numbers.baseline.sum(axis=0), start=plan.first_period)
    return chart.add("plan", _("Plan"), numbers.plan.sum(axis=0), start=plan.first_period)
