from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from forecasting.causal.effects import describe
from forecasting.causal.forms import FutureValuesForm
from forecasting.causal.selectors import coverages
from forecasting.policy.services import use_driver
from forecasting.runs.batches import averaged
from forecasting.runs.figures import time_chart
from forecasting.runs.slices import RunSlice, scope_path
from forecasting.studies.pages import study_page
from planning.accounts.roles import Role
from planning.drivers.models import Driver
from planning.drivers.selectors import load_drivers
from planning.drivers.services import delete_driver, set_driver_values
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import ScopeFields
from planning.web.charts import Chart
from planning.web.views import Request, refusals_on, roles


@roles(*READERS)
def driver_list(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    context = {"portfolio": portfolio, "coverages": coverages(portfolio)}
    return render(request, "forecasting/causal/list.html", context)


@roles(*READERS)
def effects(request: Request, portfolio_id: int) -> HttpResponse:
    part = RunSlice.of(request, portfolio_id)
    if not part.portfolio.drivers.exists():
        return render(request, "forecasting/causal/no_drivers.html", part.context())
    show = partial(describe, part, request.GET)
    return study_page(request, part, "drivers", "forecasting/causal/effects.html", show)


@roles(Role.PLANNER)
@require_POST
def change(request: Request, portfolio_id: int, driver_id: int) -> HttpResponse:
    driver = get_object_or_404(Driver, portfolio=portfolio_id, pk=driver_id)
    with refusals_on(request):
        if "delete" in request.POST:
            delete_driver(actor=request.user, driver=driver)
        else:
            use_driver(actor=request.user, driver=driver, used="use" in request.POST)
        messages.success(request, _("Saved. It takes effect with the next run."))
    return redirect("causal:list", portfolio_id)


@roles(Role.PLANNER)
def future_values(request: Request, portfolio_id: int, driver_id: int) -> HttpResponse:
    driver = get_object_or_404(Driver, portfolio=portfolio_id, pk=driver_id, calendar="")
    part = RunSlice.of(request, portfolio_id)
    scope = part.scope
    picker = ScopeFields(
        request.GET if "go" in request.GET else None, index=part.index, scope=scope
    )
    if picker.is_valid():
        return redirect(f"{request.path}?{picker.scope.query}")
    form = FutureValuesForm(request.POST or None, driver, scope)
    if form.is_valid():
        with refusals_on(form):
            if form.edited:
                set_driver_values(
                    actor=request.user,
                    portfolio=part.portfolio,
                    name=driver.name,
                    scope=scope,
                    **form.changes,
                )
            messages.success(request, _("Saved. It takes effect with the next run."))
            if scope.ids:
                return redirect(scope_path("causal:effects", portfolio_id, scope))
            return redirect("causal:list", portfolio_id)
        form.mark_seen(*form.stored)
    context = part.context(
        picker=picker, driver=driver, form=form, figure=_values_chart(part, driver)
    )
    return render(request, "forecasting/causal/values.html", context)


def _values_chart(part: RunSlice, driver: Driver) -> Chart:
    portfolio = part.portfolio
    first = (portfolio.last_period or 0) + 1
    periods = range(first - max(2 * portfolio.grain.season, 24), first + portfolio.horizon)
    ids = part.index.series_ids[part.all_rows]
    values = load_drivers(portfolio, ids, periods.start, len(periods))[driver.name]
    title = (
        _("Known values") if values.ndim == 1 or len(ids) == 1 else _("Mean of the known values")
    )
    chart = time_chart(title, part, periods, size="small", shown=None)
    return chart.add("other1", driver, averaged(values))
