"""The worksheet's page, its saved views, and the addresses that lead to it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from adjustments.cycles.access import LEADERS
from adjustments.cycles.models import UNFINISHED, Cycle
from adjustments.cycles.selectors import cycle_under_way, last_cycle
from adjustments.rounds.access import find_round
from adjustments.workflow.services import open_cycle
from adjustments.worksheet.access import EVERYONE, open_place, sheet_for, worksheet_portfolios
from adjustments.worksheet.address import EVERY_ROW, View, with_scope
from adjustments.worksheet.controls import controls_of
from adjustments.worksheet.saved_views import save_view, saved_views
from adjustments.worksheet.sheets.expert import ExpertSheet
from adjustments.worksheet.table import MOST_CELLS_IN_A_FILE, Table
from adjustments.worksheet.views.script import FOLDER, find_portfolio, grid_of
from adjustments.worksheet.workbook import workbook_download
from forecasting.runs.selectors import latest_run
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.portfolios.models import Portfolio
from planning.web.views import Request, refusals_on, roles


@roles(*EVERYONE)
def choose(request: Request) -> HttpResponse:
    portfolios = list(worksheet_portfolios(request.user))
    if len(portfolios) == 1:
        return redirect("worksheet:page", portfolios[0].pk)
    return render(request, f"{FOLDER}/choose.html", {"portfolios": portfolios})


@roles(*EVERYONE)
def page(request: Request, portfolio_id: int) -> HttpResponse:
    """With `embed`, just the grid, for another page to put inside its own."""
    user, portfolio = request.user, find_portfolio(request, portfolio_id)
    sheet = sheet_for(user, portfolio, request.GET)
    context: dict[str, Any] = {"portfolio": portfolio, "is_leader": user.has_role(*LEADERS)}
    context["menu_path"] = reverse("worksheet:choose")
    if sheet is None:
        return render(request, f"{FOLDER}/empty.html", context)
    query = request.GET.copy()
    if sheet.is_blind:
        # With no baseline to start from, each row needs last year beside it.
        query.setdefault("show", EVERY_ROW)
    view = View.from_query(query)
    if query.get("export"):
        return workbook_download(Table(sheet, view, sheet.saved, MOST_CELLS_IN_A_FILE))
    table = Table(sheet, view, sheet.saved)
    grid, cycle = grid_of(table, []), sheet.cycle
    context |= {
        "sheet": sheet,
        "view": table.view,
        "grid": grid,
        "head": mark_safe(grid["head"]),
        "body": mark_safe("".join(grid["rows"])),
        "controls": controls_of(table),
        "is_expert": isinstance(sheet, ExpertSheet),
        "reopens": bool(sheet.open_periods and cycle and cycle.state not in UNFINISHED),
        "query": with_scope(query, view.scope),
        "own_page": with_scope(query, view.scope, "embed"),
        "unscoped": with_scope(query, Scope()),
    }
    if view.embed is not None:
        return render(request, f"{FOLDER}/sheet.html", context)
    context |= {
        "saved_views": saved_views(user, portfolio),
        "may_answer": user.has_role(*LEADERS, Role.VIEWER) and open_place(user, portfolio),
        "may_open": user.is_planner and _has_new_baseline(portfolio),
    }
    return render(request, f"{FOLDER}/page.html", context)


@roles(*EVERYONE)
@require_POST
def keep_view(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio, query = find_portfolio(request, portfolio_id), request.GET.urlencode()
    with refusals_on(request):
        if "delete" in request.POST:
            name = request.POST["delete"]
            saved_views(request.user, portfolio).filter(name=name).delete()
        else:
            name = request.POST.get("name", "")
            save_view(actor=request.user, portfolio=portfolio, name=name, query=query)
            messages.success(request, _("The view is saved."))
    return redirect(f"{reverse('worksheet:page', args=[portfolio_id])}?{query}")


@roles(Role.PLANNER)
@require_POST
def new_cycle(request: Request, portfolio_id: int) -> HttpResponse:
    with refusals_on(request):
        open_cycle(actor=request.user, portfolio=find_portfolio(request, portfolio_id), carry=True)
    return redirect("worksheet:page", portfolio_id)


@roles(Role.EXPERT)
def of_round(request: Request, round_id: int) -> HttpResponse:
    """Where an expert's grid and workbook used to be."""
    cycle: Cycle = find_round(request, round_id).cycle
    get_object_or_404(cycle.panel, expert=request.user)
    query = {**request.GET.dict(), "as": "expert"}
    return redirect(reverse("worksheet:page", args=[cycle.portfolio_id], query=query))


def _has_new_baseline(portfolio: Portfolio) -> bool:
    run, last = latest_run(portfolio), last_cycle(portfolio)
    return bool(run and not cycle_under_way(portfolio) and (not last or last.run_id != run.pk))
