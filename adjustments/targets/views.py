from django.contrib import messages
from django.db.models.functions import Coalesce
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.targets.forms import ChoiceForm, QuantitiesForm
from adjustments.targets.models import Target
from adjustments.targets.services import WRITERS, check_scope, set_target
from forecasting.runs.selectors import baseline_of, latest_run
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.access import READERS
from planning.portfolios.columns import (
    SCOPE_SEARCHED,
)
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart
from planning.web.dates import format_span
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def target_list(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    columns = [
        Column(
            "sort_name",
            _("Scope"),
            value=lambda row: row.scope_label,
            link=lambda row: _address(portfolio, row.kind, row.scope),
        ),
        Column(
            "kind",
            _("Kind"),
            value=Target.get_kind_display,
            badge=lambda row: "warn" if row.kind == Target.Kind.CAPACITY else "info",
        ),
        Column(
            "first_period",
            _("Periods"),
            value=lambda row: format_span(portfolio.grain, row.first_period, max(row.by_period)),
        ),
        Column(
            "sum", _("Total"), "number", lambda row: sum(row.by_period.values()), sortable=False
        ),
    ]
    targets = portfolio.targets.select_related(*LEVELS)
    listing = Listing(
        request,
        targets.annotate(sort_name=Coalesce("product__code", "family__name")),
        columns,
        "targets",
        search=SCOPE_SEARCHED,
        filters=[Filter("kind", _("Kind"), Target.Kind.choices)],
        empty=_(
            "No targets or capacity limits yet. Type or import some to see gaps in the meeting."
        ),
    )
    context = {"portfolio": portfolio, "may_write": request.user.has_role(*WRITERS)}
    return listing.respond("adjustments/targets/list.html", context)


@roles(*WRITERS)
def choose(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    index = index_of(portfolio)
    form = ChoiceForm(request.POST or None, index=index, scope=Scope.from_query(request.GET))
    if form.is_valid():
        with refusals_on(form):
            check_scope(index, form.scope)
            return redirect(_address(portfolio, form.cleaned_data["kind"], form.scope))
    return render(
        request, "adjustments/targets/choose.html", {"portfolio": portfolio, "form": form}
    )


@roles(*READERS)
def edit(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    kind, scope = _asked_for(request)
    stored = _stored(portfolio, kind, scope)
    periods = _periods(portfolio, stored)
    form = QuantitiesForm(request.POST or None, portfolio.grain, periods, stored)
    if form.is_valid():
        with refusals_on(form):
            set_target(
                actor=request.user,
                portfolio=portfolio,
                kind=kind,
                scope=scope,
                quantities=form.quantities,
                seen=form.seen_quantities,
            )
            messages.success(request, _("The numbers are saved."))
            return redirect(request.get_full_path())
        form.mark_seen(*form.errors)
    index = index_of(portfolio)
    context = {
        "portfolio": portfolio,
        "form": form,
        "kind": kind,
        "label": index.label(scope),
        "unit": index.unit(index.rows(scope)),
        "is_stored": bool(stored),
        "figure": _chart(portfolio, kind, scope, periods, stored),
        "may_write": request.user.has_role(*WRITERS),
    }
    return render(request, "adjustments/targets/edit.html", context)


@roles(*WRITERS)
@require_POST
def delete(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    kind, scope = _asked_for(request)
    nothing = dict.fromkeys(_stored(portfolio, kind, scope))
    set_target(actor=request.user, portfolio=portfolio, kind=kind, scope=scope, quantities=nothing)
    messages.success(request, _("The numbers are deleted."))
    return redirect("targets:list", portfolio.pk)


def _asked_for(request: Request) -> tuple[Target.Kind, Scope]:
    kind = request.GET.get("kind", Target.Kind.TARGET)
    if kind not in Target.Kind.values:
        raise Http404
    return Target.Kind(kind), Scope.from_query(request.GET)


def _stored(portfolio: Portfolio, kind: str, scope: Scope) -> dict[int, float]:
    target = portfolio.targets.filter(kind=kind, **scope.columns).first()
    return target.by_period if target else {}


def _periods(portfolio: Portfolio, stored: dict[int, float]) -> range:
    """The horizon, and up to as many periods again where numbers are already there."""
    first = portfolio.current_period if portfolio.last_period is None else portfolio.last_period + 1
    wanted = max(stored, default=first) + 1 - first
    return range(first, first + min(max(wanted, portfolio.horizon), 2 * portfolio.horizon))


def _chart(
    portfolio: Portfolio, kind: Target.Kind, scope: Scope, periods: range, stored: dict[int, float]
) -> Chart:
    chart = Chart.over_time(_("Beside the latest baseline"), portfolio.grain, periods)
    if run := latest_run(portfolio):
        baseline = baseline_of(run)
        index = index_of(portfolio).take(baseline.series_ids)
        if len(rows := index.rows(scope)) and index.unit(rows) is not None:
            chart.add(
                "baseline", _("Baseline"), baseline.mean[rows].sum(axis=0), start=run.first_period
            )
    return chart.add(kind.value, kind.label, map(stored.get, periods))


def _address(portfolio: Portfolio, kind: str, scope: Scope) -> str:
    return reverse("targets:edit", args=[portfolio.pk], query={"kind": kind, **scope.ids})
