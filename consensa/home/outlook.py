"""The latest approved plans, each drawn beside the sales that led up to it."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, latest_plans, numbers_of
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.slices import Slice
from planning.web.charts import Chart

_MOST_PLANS = 4


@dataclass(frozen=True)
class Outlook:
    plan: Plan
    chart: Chart


def latest_outlooks(user: User) -> list[Outlook]:
    plans = visible(user, latest_plans())
    shown = plans.select_related("cycle__portfolio").order_by("-pk")[:_MOST_PLANS]
    return [Outlook(plan, _chart(plan)) for plan in shown]


def _chart(plan: Plan) -> Chart:
    portfolio, numbers = plan.cycle.portfolio, numbers_of(plan)
    part = Slice(index_of_plan(plan), Scope(), numbers.prices)
    sold = total_sales(portfolio, part)
    chart = sales_chart(portfolio.name, plan.grain, sold, plan.periods, part.measure, size="small")
    baseline = part.for_baseline.by_period(numbers.baseline)
    chart.add("baseline", _("Baseline"), baseline, start=plan.first_period)
    return chart.add("plan", _("Plan"), part.by_period(numbers.plan), start=plan.first_period)
