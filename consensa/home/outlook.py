"""Each portfolio's latest approved plan: the year's outlook, and the period under way."""

from typing import Any

from django.utils.translation import gettext as _

from adjustments.consensus.selectors import final_consensus
from adjustments.plans.models import Plan
from adjustments.plans.outlook_history import outlook_card
from adjustments.plans.remaining import (
    current_for,
    figures_of,
    open_periods,
    period_under_way,
    progress_of,
)
from adjustments.plans.selectors import index_of_plan, latest_plans, numbers_of
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.slices import Slice
from planning.web.charts import Chart

_MOST_PLANS = 4


def latest_outlooks(user: User) -> list[dict[str, Any]]:
    plans = visible(user, latest_plans())
    shown = plans.select_related("cycle__portfolio").order_by("-pk")[:_MOST_PLANS]
    return [_card(plan) for plan in shown]


def _card(plan: Plan) -> dict[str, Any]:
    portfolio, numbers = plan.cycle.portfolio, numbers_of(plan)
    whole = Slice(index_of_plan(plan), Scope(), numbers.prices)
    if not open_periods(plan):
        return {"plan": plan, "is_past": True, "chart": _chart(plan, whole)}
    card = outlook_card(
        portfolio,
        whole,
        numbers,
        consensus=final_consensus(plan.cycle),
        cycle_id=plan.cycle_id,
        label=plan.cycle_name,
    )
    part = card["part"]
    if "chart" not in card:
        card["chart"] = _chart(plan, part)
    if current_for(plan).exists:
        card["progress"] = progress_of(plan, figures_of(plan, part), period_under_way(plan))
    return card | {"plan": plan}


def _chart(plan: Plan, part: Slice) -> Chart:
    portfolio, numbers = plan.cycle.portfolio, numbers_of(plan)
    sold = total_sales(portfolio, part)
    chart = sales_chart(
        _("Sales and plan"), plan.grain, sold, plan.periods, part.measure, size="small"
    )
    baseline = part.for_baseline.by_period(numbers.baseline)
    chart.add("baseline", _("Baseline"), baseline, start=plan.first_period)
    return chart.add("plan", _("Plan"), part.by_period(numbers.plan), start=plan.first_period)
