from typing import Any

import numpy as np
from django.db.models import Count, F, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.classes import services
from planning.classes.filters import class_filters
from planning.classes.forms import RuleForm
from planning.classes.models import PATTERN_NAMES, ClassRule, SeriesRank
from planning.portfolios.access import READERS
from planning.portfolios.columns import (
    SERIES_RELATED,
    SERIES_SEARCHED,
    series_columns,
)
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart
from planning.web.edits import edit_of
from planning.web.listing import Column, Listing
from planning.web.numbers import format_number
from planning.web.views import Request, roles

_MOST_BARS = 100
_MOST_NAMED = 14
_COLOURS = {"A": "other1", "B": "other2", "C": "other3"}


@roles(*READERS)
def pareto(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    if request.method == "POST":
        request.user.require(Role.PLANNER)
        services.queue_classifying(portfolio, request.user)
        return redirect(request.get_full_path())
    rule = services.rule_of(portfolio)
    everything = SeriesRank.objects.filter(series__portfolio=portfolio)
    sizes = everything.values_list("unit").annotate(count=Count("pk")).order_by("-count", "unit")
    units = [unit for unit, _count in sizes]
    unit = next((one for one in units if one == request.GET.get("unit")), units[0] if units else "")
    ranks = everything.filter(unit=unit)
    groups = list(
        ranks.values(abc=F("series__abc"), xyz=F("series__xyz")).annotate(
            count=Count("pk"), total=Sum("share")
        )
    )
    ranked = sum(group["count"] for group in groups if group["abc"])
    context = {
        "portfolio": portfolio,
        "rule": rule,
        "periods": services.periods_counted(portfolio, rule),
        "job": services.active_job(portfolio),
        "stale": portfolio.last_period is not None and not services.is_current(portfolio, rule),
        "units": units,
        "unit": unit,
        "unpriced": sum(group["count"] for group in groups) - ranked,
        "matrix": [_matrix_row(groups, abc) for abc in "ABC"],
        "chart": _chart(ranks, ranked) if ranked else None,
    }
    listing = _listing(request, portfolio, rule, ranks)
    return listing.respond("planning/classes/pareto.html", context)


def _matrix_row(groups: list[dict[str, Any]], abc: str) -> dict[str, Any]:
    own = [group for group in groups if group["abc"] == abc]
    counts = {group["xyz"]: group["count"] for group in own}
    return {
        "abc": abc,
        "count": sum(counts.values()),
        "share": sum(group["total"] for group in own),
        "cells": [(xyz, counts.get(xyz, 0)) for xyz in "XYZ"],
    }


def _chart(ranks: QuerySet[SeriesRank], count: int) -> Chart:
    """With many series, each bar stands for a run of ranks."""
    ends = np.unique(np.ceil(np.linspace(0, count, min(count, _MOST_BARS) + 1)).astype(int))[1:]
    shown = ranks.filter(rank__in=ends.tolist()).order_by("rank")
    points = list(shown.select_related(*SERIES_RELATED))
    labels = [
        f"{point.rank}. {point.series}" if count <= _MOST_NAMED else format_number(point.rank)
        for point in points
    ]
    cumulative = [point.cumulative or 0 for point in points]
    shares = np.diff(cumulative, prepend=0)
    title = _("Pareto chart: share of the total")
    chart = Chart(title, labels, x_title=_("Series, from the largest"), percent=True)
    classes = np.array([point.series.abc for point in points])
    for abc, role in _COLOURS.items():
        if count <= _MOST_NAMED:
            chart.add(role, abc, np.where(classes == abc, shares, np.nan), kind="bar")
        elif abc in classes:
            # Each area reaches back to the last point of the class before, so that they touch.
            own = (classes == abc) | np.append(classes[1:] == abc, False)
            chart.band(role, abc, np.where(own, 0, np.nan), np.where(own, cumulative, np.nan))
    if count > _MOST_NAMED:
        chart.add("other1", _("Share"), shares, kind="bar")
    return chart.add("actual", _("Cumulative share"), cumulative)


def _listing(
    request: Request, portfolio: Portfolio, rule: ClassRule, ranks: QuerySet[SeriesRank]
) -> Listing:
    columns = [
        Column("rank", _("Rank"), "number"),
        *series_columns(
            portfolio.dimensions,
            link=lambda row: reverse("cleaning:series", args=[portfolio.pk, row.series_id]),
        ),
        Column("value", rule.get_basis_display(), "number"),
        Column("share", _("Share"), "percent"),
        Column("cumulative", _("Cumulative share"), "percent"),
        Column("series__abc", _("ABC")),
        Column(
            "variation",
            _("Variation"),
            "number",
            hint=_("Variation is the standard deviation of sales divided by their mean."),
        ),
        Column("series__xyz", _("XYZ")),
        Column(
            "series__pattern", _("Pattern"), value=lambda row: PATTERN_NAMES.get(row.series.pattern)
        ),
    ]
    rows = ranks.select_related(*SERIES_RELATED)
    return Listing(
        request,
        rows.order_by(F("rank").asc(nulls_last=True), "pk"),
        columns,
        name=f"{portfolio} ABC",
        search=SERIES_SEARCHED,
        filters=class_filters("series__"),
        empty=_("Classes appear here once sales are imported."),
    )


@roles(Role.PLANNER)
def rule(request: Request, portfolio_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
    stored = services.rule_of(portfolio)
    form = RuleForm(request.POST or None, initial=vars(stored))
    if form.is_valid():
        with edit_of(form, stored.version):
            services.set_rule(actor=request.user, portfolio=portfolio, **form.cleaned_data)
            return redirect("classes:pareto", portfolio.pk)
    return render(request, "planning/classes/rule.html", {"portfolio": portfolio, "form": form})
