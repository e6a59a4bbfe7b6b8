import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from adjustments.consensus.results import Consensus
from adjustments.consensus.rounded import as_planned, rounded_steps
from adjustments.cycles.access import LEADERS
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.cycles.pages import find_cycle
from adjustments.delphi.access import consensus_for, may_read
from adjustments.delphi.arguments import arguments_in
from adjustments.factors.prices import prices_for
from planning.catalogue.scope import Scope
from planning.history.totals import sales_chart, total_sales
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice
from planning.web.charts import Chart
from planning.web.views import Request, roles
from planning.web.waterfall import Step, waterfall

_MOST_ARGUMENTS = 30
_FORECASTS = ("baseline", "consensus", "pessimistic", "optimistic")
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
    totals = {
        name: _valued(part, name).total(as_planned(getattr(result, name), part.index), open_columns)
        for name in _FORECASTS
    }
    steps = rounded_steps(result, part, open_columns, totals["consensus"] - totals["baseline"])
    # Shares are of the experts' own numbers, which rounding would distort for a small series.
    baseline = part.for_baseline.total(result.baseline, open_columns) or np.nan
    totals["change"] = part.total(result.consensus, open_columns) / baseline - 1
    totals["disagreement"] = part.total(result.disagreement, open_columns) / baseline
    arguments = arguments_in(round, user, scope, enough=_MOST_ARGUMENTS)
    context = {
        "cycle": cycle,
        "round": round,
        "rounds": rounds,
        "part": part,
        "totals": totals,
        "figure": _chart(cycle, part, result),
        "steps": steps,
        "bridge": waterfall(
            [
                Step(_("Baseline"), totals["baseline"], "baseline"),
                *(Step(step.label, step.amount) for step in steps),
                Step(_("Consensus"), totals["consensus"], "consensus"),
            ]
        ),
        "worksheet": f"sort=change&over={cycle.first_open}:{cycle.last_open}",
        "drill": drill(part.index, scope),
        "arguments": arguments.shown[:_MOST_ARGUMENTS],
        "more_arguments": len(arguments.shown) > _MOST_ARGUMENTS,
        "withheld": arguments.withheld,
    }
    return render(request, TEMPLATE, context)


def _valued(part: Slice, name: str) -> Slice:
    return part.for_baseline if name == "baseline" else part


def _chart(cycle: Cycle, part: Slice, result: Consensus) -> Chart:
    line = {
        name: _valued(part, name).by_period(as_planned(getattr(result, name), part.index))
        for name in _FORECASTS
    }
    sold, start = total_sales(cycle.portfolio, part), cycle.first_period
    chart = sales_chart(part.label, cycle.grain, sold, cycle.periods, part.measure)
    ends = line["pessimistic"], line["optimistic"]
    chart.band("scenario", _("Pessimistic to optimistic"), *ends, start=start)
    chart.add("baseline", _("Baseline"), line["baseline"], start=start)
    return chart.add("consensus", _("Consensus"), line["consensus"], start=start)
