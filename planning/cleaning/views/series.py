"""One series: its limits on a chart, and the correction of any one period."""

import numpy as np
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.cleaning.corrections import correct, undo_corrections
from planning.cleaning.events import KINDS
from planning.cleaning.forms import CorrectionForm, ticked
from planning.cleaning.models import Outlier, Treatment
from planning.cleaning.outlier_scan import Survey, survey
from planning.cleaning.outliers import keep_outliers
from planning.cleaning.selectors import rule_of, uncorrected_outliers
from planning.cleaning.views.columns import series_path
from planning.history.models import Correction
from planning.portfolios.access import READERS
from planning.portfolios.models import Series
from planning.text import Message, Refusal
from planning.web.charts import Chart
from planning.web.views import Request, refusals_on, roles

_COMPUTED = (Treatment.FIT, Treatment.CAP, Treatment.NEIGHBOURS, Treatment.SEASON)
_FEWEST_SHOWN = 72


@roles(*READERS)
def detail(request: Request, portfolio_id: int, series_id: int) -> HttpResponse:
    if request.method == "POST":
        request.user.require(Role.PLANNER)
    everything = Series.objects.select_related("portfolio", *DIMENSION_NAMED, "actuals")
    series = get_object_or_404(everything, pk=series_id, portfolio=portfolio_id)
    portfolio, rule = series.portfolio, rule_of(series.portfolio)
    seen = survey(portfolio, rule, np.array([series.pk]))
    if not seen.actuals.periods:
        messages.info(request, str(Message("This series has no sales yet. Import them first.")))
        return redirect("classes:pareto", portfolio.pk)
    period = _chosen_period(request, seen)
    at = seen.cells(np.array([series.pk]), np.array([period]))
    corrections = {one.period: one for one in series.corrections.select_related("author")}
    current = corrections.get(period)
    proposals = {treatment: float(seen.propose(treatment, at)[0]) for treatment in _COMPUTED}
    form = CorrectionForm(
        request.POST if "reason" in request.POST else None,
        proposals={name: value for name, value in proposals.items() if not np.isnan(value)},
        initial={"replaces": current and current.pk},
    )
    if request.method == "POST":
        with refusals_on(form if form.is_bound else request):
            if not form.is_bound or form.is_valid():
                _act(request, series, period, form)
                return redirect(series_path(portfolio.pk, series.pk, period))
        # Having been told of the other correction, the planner may now replace it.
        form.data = {**request.POST.dict(), "replaces": current and current.pk}
    waiting = uncorrected_outliers(portfolio).filter(kept=False)
    context = {
        "portfolio": portfolio,
        "series": series,
        "rule": rule,
        "chart": _chart(series, seen, corrections, period),
        "period": period,
        "periods": reversed(seen.actuals.periods),
        "actual": seen.actuals.values[at][0],
        "lower": max(seen.limits.lower[at][0], 0),
        "upper": seen.limits.upper[at][0],
        "outlier": waiting.filter(series=series, period=period).first(),
        "current": current,
        "of_event": current and current.cause in KINDS,
        "form": form,
        "odd_periods": _odd_periods(seen, corrections),
        "next_path": _next_path(waiting, series, period),
    }
    return render(request, "planning/cleaning/series.html", context)


def _next_path(waiting: QuerySet[Outlier], series: Series, period: int) -> str | None:
    """Walks down the waiting list, and starts again at its top."""
    others = waiting.exclude(series=series, period=period)
    following = None
    if here := series.outliers.filter(period=period).first():
        size = abs(here.deviations)
        following = others.filter(deviations__gt=-size, deviations__lt=size).first()
    following = following or others.first()
    return (
        series_path(series.portfolio_id, following.series_id, following.period)
        if following
        else None
    )


def _act(request: Request, series: Series, period: int, form: CorrectionForm) -> None:
    actor, portfolio = request.user, series.portfolio
    if form.is_bound:
        asked = form.cleaned_data
        if asked["quantity"] is not None:
            asked["treatment"] = Treatment.TYPED
        correct(actor=actor, series=series, period=period, **asked)
        messages.success(request, _("Corrected. The next run will use it."))
    elif ids := ticked(request.POST, "keep"):
        keep_outliers(actor=actor, portfolio=portfolio, outlier_ids=ids)
        messages.success(request, _("Kept as sold."))
    else:
        ids = ticked(request.POST, "undo")
        undo_corrections(actor=actor, portfolio=portfolio, correction_ids=ids)
        messages.success(request, _("The correction was undone."))


def _chosen_period(request: Request, seen: Survey) -> int:
    """The one asked for, or else the latest outlier, or else the latest of all."""
    periods = seen.actuals.periods
    asked = [period for period in periods if str(period) == request.GET.get("period")]
    if not asked and request.method == "POST":
        raise Refusal("This series has no history in that period.")
    outlying = np.flatnonzero(seen.limits.outlying[0])
    return asked[0] if asked else periods[outlying[-1] if len(outlying) else -1]


def _odd_periods(seen: Survey, corrections: dict[int, Correction]) -> list[dict[str, object]]:
    return [
        {
            "period": period,
            "actual": seen.actuals.values[0, at],
            "expected": seen.limits.expected[0, at],
            "correction": corrections.get(period),
        }
        for at, period in reversed(list(enumerate(seen.actuals.periods)))
        if seen.limits.outlying[0, at] or period in corrections
    ]


def _chart(series: Series, seen: Survey, corrections: dict[int, Correction], period: int) -> Chart:
    periods, actuals, limits = seen.actuals.periods, seen.actuals.values[0], seen.limits
    chart = Chart.over_time(
        _("Sales and their limits"),
        series.portfolio.grain,
        periods,
        y_title=series.product.unit,
        shown=max(_FEWEST_SHOWN, periods.stop - period + 12),
        size="large",
    )
    if not np.isnan(limits.upper).all():
        chart.band("limit", _("Ordinary range"), np.maximum(limits.lower[0], 0), limits.upper[0])
    chart.add("limit", _("Expected"), limits.expected[0])
    chart.add("actual", _("Actual"), actuals)
    chart.add("alert", _("Outlier"), np.where(limits.outlying[0], actuals, np.nan), kind="points")
    corrected = [corrections[one].quantity if one in corrections else None for one in periods]
    return chart.add("corrected", _("Correction"), corrected, kind="points")
