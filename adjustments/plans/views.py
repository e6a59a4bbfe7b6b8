from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from adjustments.consensus.selectors import final_consensus
from adjustments.cycles.access import LEADERS
from adjustments.cycles.models import Cycle
from adjustments.plans.access import DECIDERS, READERS
from adjustments.plans.bridge import bridge_of
from adjustments.plans.comparison import Comparison
from adjustments.plans.exports import csv_export
from adjustments.plans.figures import (
    add_steps,
    planned_by_series,
    totals_in,
    totals_of,
)
from adjustments.plans.large_workbooks import has_workbook, is_large, kept_workbook, order_workbook
from adjustments.plans.minutes import in_runs, readable
from adjustments.plans.models import Plan
from adjustments.plans.outlook_history import minuted_cards, outlook_card
from adjustments.plans.remaining import plan_in_force
from adjustments.plans.selectors import all_plans, index_of_plan, minutes_of, numbers_of, plan_of
from adjustments.plans.workbook import xlsx_export
from planning.accounts.access import visible
from planning.catalogue.scope import Scope
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.access import visible_portfolios
from planning.portfolios.columns import (
    member_columns,
)
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice, add_up, relative
from planning.web.charts import Chart
from planning.web.dates import format_span
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, roles
from planning.web.waterfall import waterfall


@roles(*READERS)
def plan_list(request: Request) -> HttpResponse:
    columns = [
        Column("cycle_name", _("Cycle"), link=Plan.get_absolute_url),
        Column("portfolio_name", _("Portfolio")),
        Column("first_period", _("Periods"), value=_span),
        Column("series_count", _("Series"), "number"),
        Column("revision", _("Revision"), "number"),
        Column("approved_at", _("Approved"), "day"),
        Column(
            "is_current",
            _("State"),
            value=lambda plan: _("Current") if plan.is_current else _("Replaced"),
            badge=lambda plan: "good" if plan.is_current else "",
        ),
    ]
    portfolios = visible_portfolios(request.user).filter(cycles__plans__isnull=False).distinct()
    listing = Listing(
        request,
        visible(request.user, all_plans()),
        columns,
        "plans",
        search=["cycle_name", "portfolio_name"],
        filters=[Filter("cycle__portfolio", _("Portfolio"), portfolios.values_list("pk", "name"))],
        empty=_("No plan has been approved yet. Each cycle's meeting ends with one."),
    )
    return listing.respond("adjustments/plans/list.html")


@roles(*LEADERS)
def of_cycle(request: Request, cycle_id: int) -> HttpResponse:
    cycle = get_object_or_404(Cycle.objects.select_related("portfolio"), pk=cycle_id)
    if plan := plan_of(cycle):
        return redirect(plan)
    return render(request, "adjustments/plans/none.html", {"cycle": cycle})


@roles(*READERS)
def detail(request: Request, plan_id: int) -> HttpResponse:
    plan = plan_or_404(plan_id)
    index, numbers = index_of_plan(plan), numbers_of(plan)
    part = Slice.from_query(request.GET, index, numbers.prices)
    context = {
        **_about(request, plan),
        "part": part,
        "drill": drill(index, part.scope),
        "totals": totals_in(part, numbers),
        "figure": _chart(plan, part),
        "bridge": waterfall(bridge_of(final_consensus(plan.cycle), numbers, part)),
        "card": outlook_card(
            plan.cycle.portfolio,
            part,
            numbers,
            consensus=final_consensus(plan.cycle),
            cycle_id=plan.cycle_id,
            label=plan.cycle_name,
            asked_year=request.GET.get("year"),
            through=plan.known_through,
        ),
        "is_in_force": plan == plan_in_force(plan.cycle.portfolio),
        "others": _others(plan),
        "current": plan_of(plan.cycle),
    }
    return render(request, "adjustments/plans/detail.html", context)


@roles(*READERS)
def minutes(request: Request, plan_id: int) -> HttpResponse:
    plan = plan_or_404(plan_id)
    numbers = numbers_of(plan)
    totals = totals_of(index_of_plan(plan), numbers)
    cards = minuted_cards(plan)
    part = totals[0]["part"].in_measure(cards[0]["outlook"].measure)
    bridge = waterfall(bridge_of(final_consensus(plan.cycle), numbers, part))
    context = {**_about(request, plan), "totals": totals, "part": part, "bridge": bridge}
    return render(request, "adjustments/plans/minutes.html", context | {"cards": cards})


@roles(*READERS)
def download(request: Request, plan_id: int, form: str) -> HttpResponseBase:
    plan, scope = plan_or_404(plan_id), Scope.from_query(request.GET)
    if form != "xlsx":
        return csv_export(plan, scope, wide=form == "wide")
    if not is_large(plan, scope):
        return xlsx_export(plan, scope)
    page = reverse("plans:workbook", args=[plan.pk], query=scope.ids)
    return kept_workbook(plan, scope) or redirect(page)


@roles(*READERS)
def workbook(request: Request, plan_id: int) -> HttpResponse:
    plan, scope = plan_or_404(plan_id), Scope.from_query(request.GET)
    is_ready = not is_large(plan, scope) or has_workbook(plan, scope)
    if request.method == "POST" and not is_ready:
        return redirect(order_workbook(actor=request.user, plan=plan, scope=scope))
    return render(request, "adjustments/plans/workbook.html", {"plan": plan, "is_ready": is_ready})


@roles(*READERS)
def compare(request: Request, plan_id: int) -> HttpResponse:
    plan = plan_or_404(plan_id)
    others = _others(plan)
    if not others:
        return redirect(plan)
    before = next((one for one in others if one.pk < plan.pk), others[-1])
    other = next((one for one in others if str(one.pk) == request.GET.get("with")), before)
    comparison = Comparison(plan, other)
    part = Slice.from_query(request.GET, comparison.index, numbers_of(comparison.later).prices)
    plans = {"previous": comparison.earlier, "plan": comparison.later}
    chart = Chart.over_time(
        _("The two plans"), plan.grain, comparison.periods, y_title=part.measure.label
    )
    for role, one in plans.items():
        chart.add(role, one.name, add_up(planned_by_series(part, one, comparison.periods)))
    earlier, later = (float(one.sum()) for one in comparison.by_series(part))
    context = {
        "plan": plan,
        "other": other,
        "others": others,
        "comparison": comparison,
        "span": comparison.shared
        and format_span(plan.grain, comparison.shared[0], comparison.shared[-1]),
        "part": part,
        "drill": drill(comparison.index, part.scope),
        "earlier": earlier,
        "later": later,
        "difference": later - earlier,
        "change": relative(later, earlier),
        "split": comparison.split(part),
        "figure": chart,
        "worksheet": f"sort=change&lines=previous&against={comparison.earlier.pk}",
    }
    return _changes(request, comparison, part).respond("adjustments/plans/compare.html", context)


def plan_or_404(plan_id: int) -> Plan:
    return get_object_or_404(all_plans().select_related("cycle__portfolio"), pk=plan_id)


def _about(request: Request, plan: Plan) -> dict[str, Any]:
    minutes = readable(minutes_of(plan), plan.grain)
    return {
        "plan": plan,
        "cycle": plan.cycle,
        "span": _span(plan),
        "minutes": minutes,
        "decisions": in_runs(minutes["decisions"], plan.grain),
        "in_the_meeting": request.user.has_role(*LEADERS),
        "may_reopen": request.user.has_role(*DECIDERS),
    }


def _span(plan: Plan) -> str:
    return format_span(plan.grain, plan.periods[0], plan.periods[-1])


def _others(plan: Plan) -> list[Plan]:
    others = Plan.objects.filter(cycle__portfolio=plan.cycle.portfolio_id).exclude(pk=plan.pk)
    return list(others.select_related("cycle"))


def _chart(plan: Plan, part: Slice) -> Chart:
    sold = total_sales(plan.cycle.portfolio, part)
    chart = sales_chart(_("Sales and plan"), plan.grain, sold, plan.periods, part.measure)
    return add_steps(chart, part, numbers_of(plan))


def _changes(request: Request, comparison: Comparison, part: Slice) -> Listing:
    columns = [
        Column("name", _("Series")),
        *member_columns(part.index.dimensions),
        Column("unit", _("Unit")),
        Column("earlier", _("Earlier"), "number"),
        Column("later", _("Later"), "number"),
        Column("difference", _("Difference"), "change"),
        Column("change", _("Change"), "percent_change"),
    ]
    return Listing(
        request,
        comparison.changed_series(part),
        columns,
        "plan-changes",
        search=["name", *part.index.trees],
        empty=_("No series differs between the two plans."),
        per_page=15,
    )
