from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from forecasting.runs.figures import time_chart
from forecasting.runs.slices import RunSlice
from forecasting.runs.sums import summary_of
from forecasting.series.spreading import Spread, adopt_spread, spans_ahead, spread_total
from planning.portfolios.access import READERS
from planning.web.charts import Chart
from planning.web.forms import NumberField
from planning.web.views import Request, refusals_on, roles


class SpreadForm(forms.Form):
    def __init__(self, data: Any, spans: list[str]) -> None:
        super().__init__(data)
        choices = [(name, name) for name in spans]
        self.fields["span"] = forms.ChoiceField(label=_("Year or quarter"), choices=choices)
        self.fields["total"] = NumberField(label=_("Total"), min_value=0)


@roles(*READERS)
def spread(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    if not len(part.rows) or part.portfolio.last_period is None:
        return redirect(part.path("series:page"))
    spans = list(spans_ahead(part.portfolio))
    form = SpreadForm(request.POST or None, spans)
    context = part.context(form=form, has_spans=bool(spans))
    if form.is_valid():
        with refusals_on(form):
            result = spread_total(part, form.cleaned_data["span"], form.cleaned_data["total"])
            context |= {"spread": result, "figure": _chart(part, result)}
            if "adopt" in request.POST:
                run = adopt_spread(actor=request.user, part=part, spread=result)
                return redirect(run.progress_path)
    return render(request, "forecasting/series/spread.html", context)


def _chart(part: RunSlice, result: Spread) -> Chart:
    summary = summary_of(part)
    sold = summary.sold
    periods = range(min(sold.first_period, result.periods.start), result.periods.stop)
    chart = time_chart(_("The total by period"), part, periods, y_title=part.unit)
    chart.add("actual", _("Actual"), sold.values[0], start=sold.first_period)
    if part.run and summary.mean is not None:
        chart.add("baseline", _("Baseline"), summary.mean, start=part.run.first_period)
    return chart.add("own", result.name, result.values, start=result.periods.start)
