from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from adjustments.plans import remaining
from adjustments.plans.access import READERS
from adjustments.plans.selectors import index_of_plan, numbers_of
from planning.catalogue.scope import Scope
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice
from planning.web.listing import Column, Listing
from planning.web.views import Request, roles

TEMPLATE = "adjustments/plans/current.html"


@roles(*READERS)
def page(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    if (plan := remaining.plan_in_force(portfolio)) is None:
        return render(request, TEMPLATE, {"portfolio": portfolio})
    index, periods = index_of_plan(plan), remaining.open_periods(plan)
    part = Slice.from_query(request.GET, index, numbers_of(plan).prices)
    asked = [period for period in periods if str(period) == request.GET.get("period")]
    period = asked[0] if asked else remaining.period_under_way(plan)
    figures = remaining.figures_of(plan, part)
    progress = remaining.progress_of(plan, figures, period)
    further = [one for one in index.dimensions if not getattr(part.scope, one.name)]
    by = (
        [one for one in further if one.name == request.GET.get("by")] or further or index.dimensions
    )[0]
    by_series = np.zeros((len(index), len(figures)))
    by_series[part.rows] = np.transpose(
        [one[:, period - plan.first_period] for one in figures.values()]
    )
    children: list[dict[str, Any]] = []
    for scope, rows in part.children(by.name):
        row = dict(zip(figures, by_series[rows].sum(axis=0).tolist(), strict=True))
        share = np.divide([row["sold"] + row["orders"], row["sold"]], row["plan"] or np.nan)
        pace = share[1] / progress["pace"].share - 1 if progress["pace"] else None
        name = index.name(scope, by.name)
        children.append(row | {"scope": scope, "name": name, "covered": share[0], "pace": pace})
    kept = urlencode({name: request.GET[name] for name in ("in", "period") if name in request.GET})
    columns = [
        Column("name", _("Part"), link=lambda row: f"?{kept}&{row['scope'].query}"),
        Column("plan", _("Plan"), "number"),
        Column("sold", _("Sales to date"), "number"),
        Column("orders", _("Open orders"), "number"),
        Column("remaining", _("Still to sell"), "number"),
        Column("covered", _("Sold or ordered"), "percent"),
        *([Column("pace", _("Pace against plan"), "percent_change")] if progress["pace"] else []),
    ]
    context = {
        "portfolio": portfolio,
        "plan": plan,
        "part": part,
        "drill": drill(index, part.scope),
        "periods": periods,
        "current": remaining.current_for(plan),
        "progress": progress,
        "figure": remaining.progress_chart(plan, part, figures),
        "further": further,
        "by": by,
        "kept": [item for item in request.GET.items() if item[0] != "period"],
    }
    children.sort(key=lambda row: -row["plan"])
    listing = Listing(request, children, columns, "current-period", search=["name"])
    return listing.respond(TEMPLATE, context)


@roles(*READERS)
def download(request: Request, portfolio_id: int) -> HttpResponseBase:
    plan = remaining.plan_to_export(get_object_or_404(Portfolio, pk=portfolio_id))
    return remaining.remaining_csv(plan, Scope.from_query(request.GET))
