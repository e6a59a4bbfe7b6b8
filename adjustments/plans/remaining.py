"""The plan in force against sales to date and open orders, and what remains to be sold."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from adjustments.plans.exports import cells_text, file_name, number_text, rows_by_code
from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, numbers_of
from adjustments.plans.storage import has_money
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.current.selectors import Current, current_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.text import Conflict
from planning.web.charts import Chart
from planning.web.spreadsheets import csv_stream

FIGURES = ("plan", "sold", "orders", "remaining")
_SERIES_AT_ONCE = 500


def plan_to_export(portfolio: Portfolio) -> Plan:
    if (plan := plan_in_force(portfolio)) is None:
        raise Conflict("No approved plan covers the period under way.")
    return plan


def plan_in_force(portfolio: Portfolio) -> Plan | None:
    """The latest, if it reaches any period that has no actuals yet."""
    plans = Plan.objects.filter(cycle__portfolio=portfolio).select_related("cycle__portfolio")
    plan = plans.order_by("-cycle_id", "-revision").first()
    return plan if plan and open_periods(plan) else None


def open_periods(plan: Plan) -> range:
    return range(
        max(plan.first_period, plan.cycle.portfolio.periods_ahead.start), plan.periods.stop
    )


def current_for(plan: Plan) -> Current:
    return current_of(plan.cycle.portfolio, index_of_plan(plan), plan.periods)


def period_under_way(plan: Plan) -> int:
    """The latest with sales to date, or else the first that is open."""
    selling = np.flatnonzero(current_for(plan).sold.any(axis=0))
    return plan.periods[selling[-1]] if len(selling) else open_periods(plan).start


def figures_of(plan: Plan, part: Slice) -> dict[str, Floats]:
    """The `FIGURES` of the slice's rows, by period. One series' excess makes up for no other's."""
    current, planned = current_for(plan), numbers_of(plan).plan
    return {
        "plan": part.cells(planned),
        "sold": current.sold_in(part),
        "orders": current.orders_in(part),
        "remaining": part.cells(current.remaining(planned)),
    }


def progress_of(plan: Plan, figures: dict[str, Floats], period: int) -> dict[str, Any]:
    totals: dict[str, Any] = {
        name: float(cells[:, period - plan.first_period].sum()) for name, cells in figures.items()
    }
    pace = current_for(plan).pace
    pace = pace if pace and pace.period == period else None
    heading = pace and totals["sold"] / pace.share
    return totals | {
        "period": period,
        "pace": pace,
        "heading_for": heading,
        "pace_gap": heading / totals["plan"] - 1 if pace and totals["plan"] else None,
        "covered": (totals["sold"] + totals["orders"]) / totals["plan"] if totals["plan"] else None,
    }


def progress_chart(plan: Plan, part: Slice, figures: dict[str, Floats]) -> Chart:
    line = {name: cells.sum(axis=0) for name, cells in figures.items()}
    title, start = _("The plan, and what is sold or ordered"), plan.first_period
    chart = Chart.over_time(title, plan.grain, open_periods(plan), y_title=part.measure.label)
    for role, name, label in (
        ("plan", "plan", _("Plan")),
        ("actual", "sold", _("Sales to date")),
        ("other1", "orders", _("Open orders")),
    ):
        chart.add(
            role, label, np.where(line[name] != 0, line[name], np.nan), start=start, kind="bar"
        )
    return chart


def remaining_csv(plan: Plan, scope: Scope) -> StreamingHttpResponse:
    """A row for each series and open period. Like the plan's, its columns are never translated."""
    index, numbers, current = index_of_plan(plan), numbers_of(plan), current_for(plan)
    rows, periods = rows_by_code(index, scope), open_periods(plan)
    starts = [plan.grain.start_of(period).isoformat() for period in periods]
    remaining, prices = current.remaining(numbers.plan), numbers.prices.planned
    money = [prices, remaining * prices] if has_money(numbers.prices, index) else []
    arrays = [numbers.plan, current.sold, current.orders, remaining, *money]

    def lines(row: int) -> Iterator[str]:
        codes, unit = cells_text(index.codes(row).values()), cells_text([index.units[row]])
        columns = (map(number_text, one[row, -len(periods) :].round(6).tolist()) for one in arrays)
        for start, *cells in zip(starts, *columns, strict=True):
            yield ",".join([codes, start, *cells[:4], unit, *cells[4:]]) + "\r\n"

    def pieces() -> Iterator[str]:
        last = ["price", "revenue"] if money else []
        yield ",".join([*index.trees, "period", *FIGURES, "unit", *last]) + "\r\n"
        for first in range(0, len(rows), _SERIES_AT_ONCE):
            yield "".join(
                line for row in rows[first : first + _SERIES_AT_ONCE] for line in lines(row)
            )

    return csv_stream(f"{file_name(plan)}-remaining", pieces())
