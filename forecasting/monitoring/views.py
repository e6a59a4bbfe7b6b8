from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from forecasting.monitoring.control import control_of
from forecasting.monitoring.forms import LimitsForm
from forecasting.monitoring.models import Alert
from forecasting.monitoring.selectors import alert_after, alerts_at, limits_of
from forecasting.monitoring.services import acknowledge, set_limits
from forecasting.runs.slices import RunSlice, scope_path
from planning.accounts.access import visible
from planning.accounts.roles import Role
from planning.classes.filters import class_filters
from planning.portfolios.access import READERS, visible_portfolios
from planning.portfolios.columns import (
    SERIES_RELATED,
    SERIES_SEARCHED,
)
from planning.portfolios.models import Portfolio, Series
from planning.web.edits import edit_of
from planning.web.listing import Column, Filter, Listing
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def alert_list(request: Request) -> HttpResponse:
    if request.method == "POST":
        _acknowledge(request)
        return redirect(request.get_full_path())
    is_open = request.GET.get("state") != "acknowledged"
    alerts = visible(request.user, Alert.objects.filter(acknowledged_at__isnull=is_open))
    portfolios = visible_portfolios(request.user)
    listing = Listing(
        request,
        alerts.prefetch_related("portfolio", *SERIES_RELATED, "acknowledged_by"),
        _columns(request, is_open),
        "alerts",
        search=[*SERIES_SEARCHED, "group_name"],
        filters=[
            Filter("portfolio", _("Portfolio"), list(portfolios.values_list("pk", "name"))),
            Filter("kind", _("Kind"), Alert.Kind.choices),
            *class_filters("series__"),
        ],
        empty=_("Nothing to look at. Baselines are checked whenever new sales arrive."),
    )
    return listing.respond("forecasting/monitoring/alerts.html", {"is_open": is_open})


@roles(*READERS)
def control(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    if request.method == "POST":
        _acknowledge(request)
        return redirect(request.get_full_path())
    context = part.context(**control_of(part))
    context["alerts"] = alerts = alerts_at(part.portfolio, part.scope, part.series_id)
    context["next_alert"] = alert_after(part.portfolio, alerts[0] if alerts else None)
    return render(request, "forecasting/monitoring/control.html", context)


@roles(*READERS)
def series(request: Request, portfolio_id: int, series_id: int) -> HttpResponse:
    found = get_object_or_404(Series, portfolio=portfolio_id, pk=series_id)
    return redirect(scope_path("monitoring:control", portfolio_id, found.scope))


@roles(Role.PLANNER)
def settings(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    limits = limits_of(portfolio)
    form = LimitsForm(request.POST or None, initial=vars(limits))
    if form.is_valid():
        with edit_of(form, limits.version):
            set_limits(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            messages.success(request, _("The settings are saved."))
            return redirect(request.path)
    context = {"portfolio": portfolio, "form": form}
    return render(request, "forecasting/monitoring/settings.html", context)


def _acknowledge(request: Request) -> None:
    ticked = [
        int(one) for one in request.POST.getlist("alert") if one.isdecimal() and len(one) < 19
    ]
    note = request.POST.get("note", "").replace("\0", "")
    with refusals_on(request):
        count = acknowledge(actor=request.user, alert_ids=ticked, note=note)
        done = ngettext("Acknowledged %(count)s alert.", "Acknowledged %(count)s alerts.", count)
        messages.success(request, done % {"count": count})


def _columns(request: Request, is_open: bool) -> list[Column]:
    columns = [
        Column(
            "series__product__code",
            _("Where"),
            value=lambda alert: alert.subject,
            link=Alert.get_absolute_url,
        ),
        Column("portfolio__name", _("Portfolio")),
        Column("kind", _("Kind"), value=Alert.get_kind_display, badge=lambda alert: "warn"),
        Column("message", _("What happened"), sortable=False),
        Column(
            "missed",
            _("Missed by"),
            "number",
            hint=_("The mean error per period, in units."),
        ),
        Column("raised_at", _("Since"), "day"),
    ]
    if not is_open:
        return [
            *columns,
            Column("acknowledged_by", _("Acknowledged by")),
            Column("note", _("Note")),
        ]
    if request.user.is_planner and "export" not in request.GET:
        return [Column("tick", _("Select"), value=_tick, sortable=False), *columns]
    return columns


def _tick(alert: Alert) -> str:
    return format_html(
        '<input type="checkbox" name="alert" value="{}" form="acknowledge" aria-label="{}: {}">',
        str(alert.pk),
        alert.subject,
        alert.get_kind_display(),
    )
