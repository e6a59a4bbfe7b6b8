from django.http import HttpResponse
from django.shortcuts import render

from forecasting.causal.selectors import lacking_future
from forecasting.monitoring.selectors import alerts_at
from forecasting.policy.models import Pin
from forecasting.runs.figures import baseline_chart
from forecasting.runs.selectors import active_run, method_label, why_out_of_date
from forecasting.runs.slices import RunSlice
from forecasting.runs.sums import summary_of
from forecasting.series.effects import describe_effects
from forecasting.series.explanations import explain
from forecasting.series.listing import series_listing
from planning.portfolios.access import READERS
from planning.web.dates import format_span
from planning.web.views import Request, roles


@roles(*READERS)
def page(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id, priced=True)
    portfolio, run = part.portfolio, part.run
    context = part.context(
        active=active_run(portfolio), lacking=[] if run else lacking_future(portfolio)
    )
    if len(part.rows):
        summary = summary_of(part)
        context |= explain(part) | {"summary": summary, "figure": baseline_chart(part, summary)}
        if run and context.get("record") and not part.measure.is_money:
            context |= describe_effects(context["record"], run, summary, context["figure"])
        if run:
            last = run.first_period + summary.compared - 1
            context["span"] = format_span(portfolio.grain, run.first_period, last)
            context["out_of_date"] = why_out_of_date(run, portfolio)
    if part.series_id:
        pin = Pin.objects.select_related("author", "like").filter(pk=part.series_id).first()
        context |= {"pin": pin, "pinned_method": pin and method_label(pin.method)}
        context["alerts"] = alerts_at(portfolio, part.scope, part.series_id)
    return render(request, "forecasting/series/page.html", context)


@roles(*READERS)
def series_list(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id, priced=True)
    context = part.context(money=next((one for one in part.measures if one.is_money), None))
    return series_listing(request, part).respond("forecasting/series/list.html", context)
