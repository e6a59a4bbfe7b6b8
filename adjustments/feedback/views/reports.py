"""A portfolio's reports: what each step of the month added."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from adjustments.cycles.models import Cycle
from adjustments.feedback import selectors
from adjustments.feedback.access import REPORT_READERS, sees_names, visible_scorecards
from adjustments.feedback.forms import AdoptionForm
from adjustments.feedback.labels import breakdowns_in, cycle_names
from adjustments.feedback.models import ScoredFile
from adjustments.feedback.services import adopt_refinement, start_scoring
from adjustments.feedback.views import tables
from adjustments.feedback.views.story import verdict_shares
from adjustments.feedback.views.workbooks import portfolio_tables
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.wording import verdict_on
from adjustments.track_record.steps import STEPS, stairs
from planning.accounts.roles import Role
from planning.portfolios.access import visible_portfolios
from planning.portfolios.columns import (
    member_columns,
)
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart
from planning.web.dates import format_period
from planning.web.edits import edit_of
from planning.web.listing import Column, Listing
from planning.web.spreadsheets import xlsx_download
from planning.web.views import Request, View, roles

_FOLDER = "adjustments/feedback"
_MOST_BARS = 12
_REFINEMENT_MEANINGS = {
    "median": _("The middle one of the experts' own forecasts, whatever their weights."),
    "average": _("The mean of the baseline and the consensus."),
    "theil": _("Theil's method: each expert's changes are resized by their own record."),
    "theil_average": _("Theil's method, then the mean with the baseline."),
    "regression": _("Granger and Ramanathan's regression of the actual on both forecasts."),
    "expert_model": _("The expert gives the direction; the size is what they usually say."),
    "track_record": _("Not a refinement: choose it as the weights when you open a cycle."),
}


def with_report(view: Callable[[Request, Portfolio, Figures, dict[str, Any]], Any]) -> View:
    """Hands the view its portfolio, report and context, or says why there is no report yet."""

    @wraps(view)
    def found(request: Request, portfolio_id: int) -> Any:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        # Read first, so that a scoring which ends in between is either seen or waited for.
        job = selectors.scoring_jobs(portfolio.pk).first()
        report = selectors.report_of(portfolio)
        context = {"portfolio": portfolio, "report": report, "job": job}
        if report is None:
            return render(request, f"{_FOLDER}/report_page.html", context)
        return view(request, portfolio, report, context)

    return found


@roles(*REPORT_READERS)
def index(request: Request) -> HttpResponse:
    portfolios = visible_portfolios(request.user).annotate(
        overall=F("scorecard__report__overall"), scored_cycles=F("scorecard__report__cycles")
    )
    context = {"portfolios": portfolios, "files": ScoredFile.objects.only("name", "uploaded_at")}
    return render(request, f"{_FOLDER}/index.html", context)


@roles(*REPORT_READERS)
@with_report
def value_added(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    by = _chosen(request, "by", breakdowns_in(report))
    measure = _chosen(request, "measure", tables.MEASURES)
    table = tables.breakdown_table(report, by, portfolio.grain, measure)
    overall = report["overall"]
    gain = overall["steps"]["consensus"]["gain"]["baseline"]
    context |= {
        "verdict": verdict_on(report | {"gain": gain, "adjusted": overall["adjusted"]}),
        "stairs": stairs(overall),
        "verdicts": verdict_shares(report["verdicts"]),
        "by": by,
        "breakdowns": breakdowns_in(report),
        "measure": measure,
        "measures": tables.MEASURES,
        "figure": _steps_chart(by, list(table.rows), measure),
    }
    listing = table.listing(request, portfolio, empty=gettext("No cycle had a round of estimates."))
    return listing.respond(f"{_FOLDER}/value_added.html", context)


@roles(*REPORT_READERS)
@with_report
def factors(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    context["kinds"] = tables.factor_kinds_table(report, portfolio.grain).rows
    listing = tables.factors_table(report).listing(
        request,
        portfolio,
        search=["factor__name", "factor__kind"],
        empty=gettext("No factor has reached its outcome yet."),
    )
    return listing.respond(f"{_FOLDER}/factors.html", context)


@roles(*REPORT_READERS)
@with_report
def refinements(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    adoption = selectors.adoption_of(portfolio)
    form = AdoptionForm(request.POST or None, initial=vars(adoption))
    if form.is_valid():
        with edit_of(form, adoption.version):
            adopt_refinement(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            messages.success(
                request, gettext("Saved. It applies to rounds that close from now on.")
            )
            return redirect(request.path)
    context |= {"form": form, "candidates": _candidates(report["corrections"], adoption.correction)}
    listing = tables.refinements_table(report).listing(
        request, portfolio, empty=gettext("No adjustment has reached its outcome yet.")
    )
    return listing.respond(f"{_FOLDER}/refinements.html", context)


@roles(Role.PLANNER)
@with_report
def experts(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    if not sees_names(request.user):
        raise PermissionDenied(gettext("Here, each expert's report is private to that expert."))
    cards = visible_scorecards(request.user).filter(portfolio=portfolio)
    table = tables.judged_table(
        _("Experts"),
        (card.report | {"label": str(card.expert), "pk": card.pk} for card in cards),
        Column("label", _("Expert"), link=lambda row: reverse("feedback:expert", args=[row["pk"]])),
        Column("factor_coverage", _("Factors answered"), "percent"),
        Column("coverage", _("Cases answered"), "percent", hint=_("Of all cases in their area.")),
        Column("ranges__held", _("Ranges that held"), "percent"),
    )
    listing = table.listing(
        request, portfolio, search=["label"], empty=gettext("No scored cycle had a panel.")
    )
    return listing.respond(f"{_FOLDER}/experts.html", context)


@roles(*REPORT_READERS)
@with_report
def workbook(
    request: Request, portfolio: Portfolio, report: Figures, context: dict[str, Any]
) -> HttpResponse:
    sheets = (table.sheet for table in portfolio_tables(report, portfolio.grain))
    return xlsx_download(f"{portfolio} {gettext('Value added')}", sheets)


@roles(*REPORT_READERS)
def progress(request: Request, portfolio_id: int) -> HttpResponse:
    """Tells a page that is waiting for a scoring when to load again."""
    job = selectors.scoring_jobs(portfolio_id).first()
    return HttpResponse(status=204) if job and job.is_active else HttpResponseClientRefresh()


@roles(Role.PLANNER)
@require_POST
def score_again(request: Request, portfolio_id: int) -> HttpResponse:
    start_scoring(actor=request.user, portfolio=get_object_or_404(Portfolio, pk=portfolio_id))
    return redirect("feedback:value_added", portfolio_id)


@roles(*REPORT_READERS)
def cases(request: Request, cycle_id: int) -> HttpResponse:
    approved = Cycle.objects.filter(plans__revision=1).select_related("portfolio", "run")
    cycle = get_object_or_404(approved, pk=cycle_id)
    periods = {str(one): format_period(cycle.grain, one) for one in selectors.sold_periods(cycle)}
    period = _chosen(request, "period", periods)
    columns = [
        *member_columns(cycle.portfolio.dimensions),
        Column("unit", _("Unit")),
        *(Column(name, label, "number") for name, label in STEPS.items()),
        Column("actual", _("Actual"), "number"),
        Column("error", _("Plan less actual"), "change"),
    ]
    listing = Listing(
        request,
        selectors.cases_in_period(cycle, int(period)) if period else [],
        columns,
        f"{cycle} {periods.get(period, '')}",
        search=cycle.portfolio.dimension_names,
        empty=gettext("No sales have been imported for this plan's periods yet."),
    )
    context = {"cycle": cycle, "periods": periods, "period": period}
    return listing.respond(f"{_FOLDER}/cases.html", context)


def _candidates(scored: Figures | None, adopted: str) -> list[Figures]:
    if scored is None:
        return []
    led_in = cycle_names(trial["first_led"] for trial in scored["trials"].values())
    return [
        scored["steps"][name]
        | {
            "label": label,
            "meaning": _REFINEMENT_MEANINGS[name],
            "is_clear": scored["is_clear"][name],
            "is_adopted": name == adopted,
            "is_recommended": name == scored["recommended"],
            "trial": (trial := scored["trials"].get(name)),
            "first_led": trial and led_in.get(trial["first_led"]),
        }
        for name, label in tables.refinement_labels().items()
        if name in scored["steps"]
    ]


def _chosen(request: Request, parameter: str, offered: dict[str, Any]) -> str:
    asked = request.GET.get(parameter, "")
    return asked if asked in offered else next(iter(offered), "")


def _steps_chart(by: str, rows: list[Figures], measure: str) -> Chart | None:
    is_line = by in ("lead", "cycle", "period") and len(rows) > 2
    if not is_line and len(rows) > _MOST_BARS:
        largest = sorted(rows, key=lambda row: -row["cases"])[:_MOST_BARS]
        rows = [row for row in rows if row in largest]
    title = gettext("%(measure)s of each step") % {"measure": tables.MEASURES[measure]}
    chart = Chart(title, [row["label"] for row in rows], percent=measure in tables.SHARES)
    for name, label in STEPS.items():
        values = [row["steps"][name][measure] for row in rows]
        chart.add(name, label, values, kind="line" if is_line else "bar")
    return chart if chart.traces else None
