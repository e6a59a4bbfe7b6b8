import numpy as np
from django.contrib import messages
from django.db.models.functions import Coalesce
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.targets.forms import SPANS, ChoiceForm, QuantitiesForm
from adjustments.targets.models import Target, TargetType
from adjustments.targets.services import WRITERS, check_type, set_target
from forecasting.runs.selectors import baseline_of, latest_run
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.history.selectors import History
from planning.history.totals import total_sales, totals_a_year_before
from planning.periods import Grain
from planning.portfolios.access import READERS
from planning.portfolios.checks import check_scope
from planning.portfolios.columns import (
    SCOPE_SEARCHED,
)
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import MONEY, Measure, Slice
from planning.prices.selectors import prices_of
from planning.text import Refusal
from planning.web.charts import Chart
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def target_list(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    money = portfolio.currency or _("Money")
    columns = [
        Column(
            "sort_name",
            _("Scope"),
            value=lambda row: row.scope_label,
            link=lambda row: _address(portfolio, row.type, row.scope),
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
            value=lambda row: _span(portfolio, row),
        ),
        Column("by", _("One number for each"), value=lambda row: SPANS.get(row.by, _("Period"))),
        Column(
            "in_money", _("Measure"), value=lambda row: money if row.in_money else _("Quantity")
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
    form = ChoiceForm(
        request.POST or None, portfolio=portfolio, scope=Scope.from_query(request.GET)
    )
    if form.is_valid():
        with refusals_on(form):
            check_type(portfolio, form.type)
            check_scope(form.index, form.scope, one_unit=not form.type.in_money)
            return redirect(_address(portfolio, form.type, form.scope))
    return render(
        request, "adjustments/targets/choose.html", {"portfolio": portfolio, "form": form}
    )


@roles(*READERS)
def edit(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    type, scope = _asked_for(request, portfolio)
    stored = _stored(portfolio, type, scope)
    numbers = _numbers(portfolio, type, stored)
    labels = {number: type.label_of(portfolio, number) for number in numbers}
    form = QuantitiesForm(request.POST or None, labels, stored)
    if form.is_valid():
        with refusals_on(form):
            set_target(
                actor=request.user,
                portfolio=portfolio,
                **vars(type),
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
        "kind": Target.Kind(type.kind),
        "label": index.label(scope),
        "unit": Measure(None, portfolio.currency).label
        if type.in_money
        else index.unit(index.rows(scope)),
        "is_stored": bool(stored),
        "figure": _chart(portfolio, type, scope, labels, stored),
        "may_write": request.user.has_role(*WRITERS),
    }
    return render(request, "adjustments/targets/edit.html", context)


@roles(*WRITERS)
@require_POST
def delete(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    type, scope = _asked_for(request, portfolio)
    nothing = dict.fromkeys(_stored(portfolio, type, scope))
    set_target(
        actor=request.user, portfolio=portfolio, scope=scope, quantities=nothing, **vars(type)
    )
    messages.success(request, _("The numbers are deleted."))
    return redirect("targets:list", portfolio.pk)


def _asked_for(request: Request, portfolio: Portfolio) -> tuple[TargetType, Scope]:
    asked = request.GET
    type = TargetType(asked.get("kind", "target"), asked.get("in") == MONEY, asked.get("by", ""))
    try:
        check_type(portfolio, type)
    except Refusal:
        raise Http404 from None
    return type, Scope.from_query(asked)


def _stored(portfolio: Portfolio, type: TargetType, scope: Scope) -> dict[int, float]:
    target = portfolio.targets.filter(**vars(type), **scope.columns).first()
    return target.by_period if target else {}


def _numbers(portfolio: Portfolio, type: TargetType, stored: dict[int, float]) -> range:
    """Whole fiscal years, since a budget is, unless days would make them too many to type."""
    ahead, calendar = portfolio.periods_ahead, portfolio.calendar
    if type.kind == Target.Kind.TARGET and (type.by or portfolio.grain is not Grain.DAY):
        last = calendar.year_of(
            calendar.year_of(ahead.start).periods.stop if type.by else ahead[-1]
        )
        stop = max(last.periods.stop, ahead.stop)
        ahead = range(calendar.year_of(ahead.start).periods.start, stop)
    numbers = type.numbers_in(portfolio, ahead)
    wanted = min(max(stored, default=0) + 1, numbers.stop + len(numbers))
    return range(numbers.start, max(numbers.stop, wanted))


def _chart(
    portfolio: Portfolio,
    type: TargetType,
    scope: Scope,
    labels: dict[int, str],
    stored: dict[int, float],
) -> Chart:
    spans = [type.periods_of(portfolio, number) for number in labels]
    chart = Chart(_("Beside the latest baseline"), list(labels.values()))
    run, index = latest_run(portfolio), index_of(portfolio)
    prices = prices_of(portfolio, index, run.periods if run else portfolio.periods_ahead)
    part = Slice(index, scope, prices if type.in_money else None, MONEY)
    if len(part.rows) == len(part.all_rows) and part.measure.is_money == type.in_money:
        chart.y_title = part.measure.label
        sold = total_sales(portfolio, part)
        chart.add("last_year", _("Last year"), totals_a_year_before(portfolio, sold, spans))
        if run:
            baseline = baseline_of(run)
            rows = baseline.rows_of(part.series_ids)
            ahead = part.by_period(np.where(rows[:, None] >= 0, baseline.mean[rows], 0))
            past = sold.window(spans[0].start, max(run.first_period - spans[0].start, 0))[0]
            known = History(rows, run.first_period - len(past), np.append(past, ahead)[None])
            totals = (known.window(span.start, len(span)).sum() for span in spans)
            chart.add("baseline", _("Actuals, then baseline"), totals)
    return chart.add(type.kind, Target.Kind(type.kind).label, map(stored.get, labels))


def _span(portfolio: Portfolio, target: Target) -> str:
    ends = target.first_period, max(target.by_period)
    return " – ".join(dict.fromkeys(target.type.label_of(portfolio, end) for end in ends))


def _address(portfolio: Portfolio, type: TargetType, scope: Scope) -> str:
    query = {"kind": type.kind, "in": MONEY * type.in_money, "by": type.by, **scope.ids}
    return reverse("targets:edit", args=[portfolio.pk], query={k: v for k, v in query.items() if v})
