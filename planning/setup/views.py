from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planning.accounts.access import hidden_portfolios
from planning.drivers.services import use_calendars
from planning.imports.access import imports_for
from planning.portfolios.access import KEEPERS, READERS, visible_portfolios
from planning.portfolios.models import GRAIN_CHOICES, Portfolio
from planning.portfolios.services import (
    change_portfolio,
    create_portfolio,
    delete_portfolio,
    later_work_on,
)
from planning.setup.forms import PortfolioForm, SettingsForm
from planning.setup.summary import Summary
from planning.web.dates import format_period
from planning.web.listing import Column, Filter, Listing
from planning.web.menus import next_steps
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def portfolio_list(request: Request) -> HttpResponse:
    columns = [
        Column("name", _("Portfolio"), link=Portfolio.get_absolute_url),
        Column("grain_name", _("Grain"), value=Portfolio.get_grain_name_display),
        Column("series_count", _("Series"), "number"),
        Column("horizon", _("Horizon"), "number"),
        Column("last_period", _("Sales up to"), value=_last_period, sortable=False),
        Column(
            "is_simulated",
            _("Data"),
            value=lambda row: _("Simulated data") if row.is_simulated else "",
            badge=lambda row: "warn",
        ),
    ]
    portfolios = visible_portfolios(request.user).annotate(series_count=Count("series"))
    listing = Listing(
        request,
        portfolios.order_by("name"),
        columns if portfolios.filter(is_simulated=True).exists() else columns[:-1],
        "portfolios",
        search=["name", "description"],
        filters=[Filter("grain_name", _("Grain"), GRAIN_CHOICES)],
        empty=_("No portfolios yet. A planner gets the first one by importing a sales file."),
    )
    may_join = request.user.is_admin and hidden_portfolios(request.user)
    return listing.respond("planning/setup/list.html", {"may_join": may_join})


@roles(*KEEPERS)
def create(request: Request) -> HttpResponse:
    form = PortfolioForm(request.POST or None)
    if form.is_valid():
        fields = dict(form.cleaned_data)
        with refusals_on(form):
            grain = fields.pop("grain_name")
            return redirect(create_portfolio(actor=request.user, grain=grain, **fields))
    return render(request, "planning/setup/create.html", {"form": form})


@roles(*READERS)
def detail(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    context = {
        "portfolio": portfolio,
        "steps": next_steps(request.user, portfolio),
        "summary": Summary(portfolio, request.GET.get("in")),
        "recent": imports_for(request.user)
        .filter(portfolio=portfolio)
        .defer("reading", "preview")[:3],
    }
    return render(request, "planning/setup/detail.html", context)


@roles(*KEEPERS)
def general_settings(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    form = SettingsForm(request.POST or None, portfolio)
    if form.is_valid():
        actor, typed = request.user, form.cleaned_data
        with refusals_on(form), transaction.atomic():
            change_portfolio(
                actor=actor, portfolio=portfolio, changes=form.edited, seen=typed["seen"]
            )
            use_calendars(actor=actor, portfolio=portfolio, calendars=typed["calendars"])
            messages.success(request, _("The settings are saved."))
            return redirect(request.path)
        form.mark_seen(*form.errors)
        portfolio.refresh_from_db()
    context = {"portfolio": portfolio, "form": form, "may_delete": not later_work_on(portfolio)}
    return render(request, "planning/setup/settings.html", context)


@roles(*KEEPERS)
@require_POST
def delete(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    with refusals_on(request):
        delete_portfolio(actor=request.user, portfolio=portfolio)
        messages.success(request, _("The portfolio was deleted."))
    return redirect("portfolios:list")


def _last_period(portfolio: Portfolio) -> str:
    if portfolio.last_period is None:
        return ""
    return format_period(portfolio.grain, portfolio.last_period)
