from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from adjustments.consensus.results import Consensus
from adjustments.cycles.access import LEADERS
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.cycles.pages import find_cycle
from adjustments.delphi.access import consensus_for, may_read
from adjustments.delphi.arguments import arguments_in
from adjustments.factors.prices import prices_for
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice
from planning.web.charts import Chart
from planning.web.listing import Column, Listing
from planning.web.views import Request, roles
from planning.web.waterfall import Step, waterfall

_MOST_ARGUMENTS = 30
_TOTALS = ("baseline", "consensus", "pessimistic", "optimistic", "disagreement")
TEMPLATE = "adjustments/delphi/consensus.html"


@roles(*LEADERS)
def page(request: Request, cycle_id: int) -> HttpResponse:
    cycle, user = find_cycle(request, cycle_id), request.user
    rounds = [
        one
        for one in cycle.rounds.all()
        if may_read(user, one) and (one.is_open or one.respondents)
    ]
    if not rounds:
        return render(request, TEMPLATE, {"cycle": cycle})
    chosen = [one for one in rounds if str(one.number) == request.GET.get("round")]
    round = (chosen or [one for one in rounds if one.counts] or rounds)[-1]
    scope = Scope.from_query(request.GET)
    result = consensus_for(user, round)
    part = Slice(baseline_for(cycle).index, scope, prices_for(cycle), request.GET.get("in"))
    if not len(part.rows):
        raise Http404
    open_columns = baseline_for(cycle).columns(cycle.open_periods)
    by_series = np.column_stack(
        [_valued(part, name).by_series(getattr(result, name), open_columns) for name in _TOTALS]
    )
    totals, steps = _totals(by_series), result.bridge(part, open_columns)
    further = [one for one in part.index.dimensions if not getattr(scope, one.name)]
    asked = [one for one in further if one.name == request.GET.get("by")]
    by = (asked or further or part.index.dimensions)[0]
    kept = urlencode({"round": round.number} | ({"in": part.asked} if part.asked else {}))
    columns = [
        Column("label", _("Part"), link=lambda row: f"?{kept}&{row['scope'].query}"),
        Column("baseline", _("Baseline"), "number"),
        Column("consensus", _("Consensus"), "number"),
        Column("change", _("Change"), "percent_change"),
        Column("pessimistic", _("Pessimistic"), "number"),
        Column("optimistic", _("Optimistic"), "number"),
        Column("disagreement", _("Disagreement"), "percent"),
    ]
    arguments = arguments_in(round, user, scope, enough=_MOST_ARGUMENTS)
    context = {
        "cycle": cycle,
        "round": round,
        "rounds": rounds,
        "part": part,
        "totals": totals,
        "figure": _chart(cycle, part, result),
        "steps": [(step, step.amount / (totals["baseline"] or np.nan)) for step in steps],
        "bridge": waterfall(
            [
                Step(_("Baseline"), totals["baseline"], "baseline"),
                *(Step(step.label, step.amount) for step in steps),
                Step(_("Consensus"), totals["consensus"], "consensus"),
            ]
        ),
        "further": further,
        "by": by,
        "drill": drill(part.index, scope),
        "arguments": arguments.shown[:_MOST_ARGUMENTS],
        "more_arguments": len(arguments.shown) > _MOST_ARGUMENTS,
        "withheld": arguments.withheld,
    }
    children = [
        {"scope": child, "label": part.index.label(child)} | _totals(by_series[rows])
        for child, rows in part.children(by.name)
    ]
    listing = Listing(request, children, columns, "consensus", search=["label"])
    return listing.respond(TEMPLATE, context)


def _valued(part: Slice, name: str) -> Slice:
    return part.for_baseline if name == "baseline" else part


def _totals(by_series: Floats) -> dict[str, float]:
    totals = dict(zip(_TOTALS, by_series.sum(axis=0).tolist(), strict=True))
    baseline = totals["baseline"] or np.nan
    return totals | {
        "change": totals["consensus"] / baseline - 1,
        "disagreement": totals["disagreement"] / baseline,
    }


def _chart(cycle: Cycle, part: Slice, result: Consensus) -> Chart:
    line = {name: _valued(part, name).by_period(getattr(result, name)) for name in _TOTALS}
    sold, start = total_sales(cycle.portfolio, part), cycle.first_period
    chart = sales_chart(part.label, cycle.grain, sold, cycle.periods, part.measure)
    ends = line["pessimistic"], line["optimistic"]
    chart.band("scenario", _("Pessimistic to optimistic"), *ends, start=start)
    chart.add("baseline", _("Baseline"), line["baseline"], start=start)
    return chart.add("consensus", _("Consensus"), line["consensus"], start=start)
