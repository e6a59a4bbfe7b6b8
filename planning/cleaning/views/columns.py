"""Columns that the lists of outliers and of corrections share."""

from collections.abc import Callable
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from planning.accounts.roles import Role
from planning.portfolios.columns import (
    series_columns,
)
from planning.portfolios.models import Portfolio
from planning.web.dates import format_period
from planning.web.listing import Column
from planning.web.views import Request


def series_path(portfolio_id: int, series_id: int, period: int) -> str:
    return f"{reverse('cleaning:series', args=[portfolio_id, series_id])}?period={period}"


def cell_columns(
    request: Request, portfolio: Portfolio, can_tick: Callable[[Any], bool] = lambda row: True
) -> list[Column]:
    """The series' members and the period, after a tick box for planners."""
    exporting = "export" in request.GET

    def box(row: Any) -> str:
        label = f"{row.series}, {format_period(portfolio.grain, row.period)}"
        markup = '<input type="checkbox" name="ticked" value="{}" form="bulk" aria-label="{}">'
        return format_html(markup, row.pk, label) if can_tick(row) else ""

    def period(row: Any) -> Any:
        grain = portfolio.grain
        return grain.start_of(row.period) if exporting else format_period(grain, row.period)

    columns = [
        *series_columns(
            portfolio.dimensions,
            link=lambda row: series_path(portfolio.pk, row.series_id, row.period),
            as_codes=exporting,
        ),
        Column("period", _("Period"), value=period),
    ]
    if exporting or not request.user.has_role(Role.PLANNER):
        return columns
    every = format_html(
        '<input type="checkbox" data-check-all="ticked" aria-label="{}">', _("Tick the whole page")
    )
    return [Column("pk", every, value=box, sortable=False), *columns]
