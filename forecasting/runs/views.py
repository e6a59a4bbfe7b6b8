from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from forecasting.runs import exports
from forecasting.runs.models import Run
from forecasting.runs.selectors import active_run, baseline_of, latest_run, method_label, rows_in
from forecasting.runs.services import KEPT_RUNS, delete_run, start_run, unused
from forecasting.runs.slices import RunSlice, scope_path
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.portfolios.access import READERS
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.web.dates import format_span
from planning.web.listing import Column, Listing
from planning.web.views import Request, is_own_path, refusals_on, roles

_LONGEST_PATH = 300


@roles(*READERS)
def run_list(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    runs = portfolio.runs.select_related("job", "created_by").annotate(
        is_free=Exists(unused(Run.objects.filter(pk=OuterRef("pk"))))
    )
    columns = [
        Column("id", _("Run"), value=str, link=Run.get_absolute_url),
        Column(
            "state",
            _("State"),
            value=lambda run: run.state.label,
            badge=lambda run: run.state,
            sortable=False,
        ),
        Column("first_period", _("Periods"), value=_span),
        Column("method", _("Method"), value=lambda run: run.source or method_label(run.method)),
        Column("series_count", _("Series"), "number"),
        Column("created_at", _("Started"), "moment"),
        Column("created_by", _("By"), value=lambda run: run.created_by or _("The schedule")),
        Column("is_free", _("In a cycle"), value=lambda run: "" if run.is_free else _("Yes")),
    ]
    empty = _("No runs yet. A run forecasts every series from its history.")
    listing = Listing(request, runs, columns, f"{portfolio.name} runs", empty=empty)
    context = {"portfolio": portfolio, "active": active_run(portfolio), "kept": KEPT_RUNS}
    return listing.respond("forecasting/runs/list.html", context)


@roles(*READERS)
def detail(request: Request, portfolio_id: int, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run, portfolio=portfolio_id, pk=run_id)
    context = {
        "portfolio": run.portfolio,
        "run": run,
        "span": _span(run),
        "method": method_label(run.method),
        "can_delete": not run.is_active and unused(Run.objects.filter(pk=run.pk)).exists(),
    }
    if run.is_finished:
        baseline = baseline_of(run)
        context |= {
            "part": RunSlice(
                index_of(run.portfolio),
                Scope(),
                portfolio=run.portfolio,
                run=run,
                is_old_run=run != latest_run(run.portfolio),
            ),
            "fell_back": int(baseline.fell_back.sum()),
            "beat_naive": int(baseline.beats_naive.sum()),
            "methods": [
                (name, method_label(name), count) for name, count in baseline.method_counts.items()
            ],
        }
    return render(request, "forecasting/runs/detail.html", context)


@roles(Role.PLANNER)
@require_POST
def start(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    with refusals_on(request):
        back = request.GET.get("next", "")
        if not is_own_path(back) or len(back) > _LONGEST_PATH:
            back = scope_path("series:page", portfolio.pk, Scope.from_query(request.GET))
        return redirect(
            start_run(actor=request.user, portfolio=portfolio, next_path=back).progress_path
        )
    return redirect("runs:list", portfolio.pk)


@roles(Role.PLANNER)
@require_POST
def delete(request: Request, portfolio_id: int, run_id: int) -> HttpResponse:
    run = get_object_or_404(Run, portfolio=portfolio_id, pk=run_id)
    with refusals_on(request):
        delete_run(actor=request.user, run=run)
        messages.success(request, _("The run is deleted."))
    return redirect("runs:list", portfolio_id)


@roles(*READERS)
def export(request: Request, portfolio_id: int, run_id: int) -> HttpResponseBase:
    run = get_object_or_404(Run, portfolio=portfolio_id, pk=run_id, finished_at__isnull=False)
    rows = rows_in(run, Scope.from_query(request.GET))
    return exports.download(run, rows, request.GET.get("as", "csv"), request.GET)


def _span(run: Run) -> str:
    return format_span(run.portfolio.grain, run.first_period, run.periods[-1])
