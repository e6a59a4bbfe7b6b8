"""The manager's report: accuracy and bias at any level, and what the error costs."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from adjustments.feedback.access import REPORT_READERS
from adjustments.feedback.accuracy import MOST_GROUPS, Accuracy, levels_of
from adjustments.feedback.forms import StockTermsForm
from adjustments.feedback.labels import labelled
from adjustments.feedback.services import set_stock_terms
from adjustments.feedback.views import tables
from adjustments.feedback.views.reports import with_report
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.steps import STEPS
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Measure
from planning.web.charts import Chart
from planning.web.edits import edit_of
from planning.web.listing import Column, Listing
from planning.web.views import Request, roles


@roles(*REPORT_READERS)
@with_report
def accuracy(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    shown = Accuracy.of(portfolio, request.GET)
    context["plans"] = tables.plans_table(report, portfolio.grain).listing(
        request, portfolio, per_page=10_000
    )
    if shown is None:
        return context["plans"].respond("adjustments/feedback/accuracy.html", context)
    form = StockTermsForm(request.POST or None, initial=vars(shown.terms))
    if form.is_valid():
        with edit_of(form, shown.terms.version):
            set_stock_terms(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            messages.success(request, gettext("The settings are saved."))
            return redirect(request.get_full_path())
    levels = levels_of(portfolio)
    context |= {
        "accuracy": shown,
        "part": shown.part,
        "money": Measure(None, portfolio.currency),
        "drill": drill(shown.part.index, shown.part.scope),
        "levels": levels,
        "leads": labelled("lead", [{"key": lead} for lead in shown.leads], portfolio.grain),
        "kept": {**shown.part.scope.ids, "in": shown.part.measure.key},
        "steps": _steps(shown),
        "worth": _roughly(shown.cost["saved"]["experts"]["yearly"]),
        "charts": [
            _trend(shown, "accuracy", gettext("Accuracy by cycle")),
            _trend(shown, "bias", gettext("Bias by cycle")),
        ],
        "form": form,
        "most_groups": MOST_GROUPS,
    }
    columns = _columns(request, shown, levels[shown.level])
    listing = Listing(request, shown.by_group, columns, f"{portfolio} {_('Accuracy')}", ["label"])
    return listing.respond("adjustments/feedback/accuracy.html", context)


def _steps(shown: Accuracy) -> list[Figures]:
    return [
        {"name": name, "label": label, **shown.overall["steps"][name], **shown.cost["steps"][name]}
        for name, label in STEPS.items()
        if shown.overall
    ]


def _roughly(amount: float | None) -> float | None:
    """To two digits, since an estimate must not look exact."""
    return amount and float(f"{amount:.2g}")


def _trend(shown: Accuracy, figure: str, title: str) -> Chart:
    rows = shown.by_cycle
    chart = Chart(title, [row["label"] for row in rows], percent=True, size="small")
    for name in ("baseline", "consensus", "plan"):
        values = [row["steps"][name][figure] for row in rows]
        chart.add(name, STEPS[name], values, kind="line" if len(rows) > 2 else "bar")
    return chart


def _columns(request: Request, shown: Accuracy, level: Any) -> list[Column]:
    def address(row: Figures) -> str | None:
        if row["scope"] == shown.part.scope.ids:
            return None
        query = {"level": shown.level, "lead": shown.lead, "in": shown.part.measure.key}
        return f"{request.path}?{urlencode(row['scope'] | query)}"

    measure = {"measure": shown.part.measure.label}
    return [
        Column("label", level, link=address),
        Column("sold", gettext("Sold (%(measure)s)") % measure, "number"),
        Column("steps__plan__missed", gettext("Plan missed by (%(measure)s)") % measure, "number"),
        *(
            Column(f"steps__{name}__{figure}", label % {"step": STEPS[name]}, kind)
            for figure, label, kind in (
                ("accuracy", gettext("%(step)s accuracy"), "percent"),
                ("bias", gettext("%(step)s bias"), "percent_change"),
            )
            for name in ("baseline", "consensus", "plan")
        ),
    ]
