"""A plan, or a part of one, as a formatted workbook."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from adjustments.consensus.selectors import final_consensus
from adjustments.plans.bridge import judged_by_series, meeting_steps
from adjustments.plans.exports import file_name, rows_by_code
from adjustments.plans.minutes import readable
from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, minutes_of, numbers_of
from adjustments.plans.storage import has_money
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.web.dates import format_moment, format_period, format_span
from planning.web.spreadsheets import Sheet, xlsx_download

_AMOUNT = "#,##0.00"


def xlsx_export(plan: Plan, scope: Scope) -> HttpResponse:
    numbers, minutes = numbers_of(plan), readable(minutes_of(plan), plan.grain)
    rows = rows_by_code(index_of_plan(plan), scope)
    sheets = [_by_period(_("Plan"), plan, rows, numbers.plan)]
    if (numbers.unconstrained[rows] != numbers.plan[rows]).any():
        sheets.append(_by_period(_("Unconstrained"), plan, rows, numbers.unconstrained))
    if has_money(numbers.prices, index_of_plan(plan)):
        sheets.append(_by_period(_("Revenue"), plan, rows, numbers.revenue, _AMOUNT))
        sheets.append(
            _by_period(_("Prices"), plan, rows, numbers.prices.planned, _AMOUNT, total=False)
        )
    sheets += [_bridge(plan, rows), _decisions(minutes), _about(plan, scope, minutes)]
    return xlsx_download(file_name(plan), sheets)


def _by_period(
    name: str, plan: Plan, rows: list[int], values: Floats, digits: str = "", *, total: bool = True
) -> Sheet:
    index = index_of_plan(plan)
    names = [*(one.label for one in index.dimensions), _("Description")]
    names += [*(one.group_label for one in index.dimensions), _("Unit")]
    periods = [format_period(plan.grain, period) for period in plan.periods]
    digits = digits or f"#,##0.{'0' * int(index.decimals[rows].max())}".rstrip(".")
    return Sheet(
        name,
        [*names, *periods, *[_("Total")] * total],
        (
            [*_described(index, row), *values[row].tolist(), *[values[row].sum()] * total]
            for row in rows
        ),
        formats=dict.fromkeys(range(len(names), len(names) + len(periods) + 1), digits),
        widths={0: 22, len(index.trees): 40, len(index.trees) + 1: 20},
    )


def _described(index: SeriesIndex, row: int) -> Iterator[Any]:
    yield from index.codes(row).values()
    yield index.label(index.scope_of(row))
    yield from (tree.group_names.get(int(tree.group_ids[row])) for tree in index.trees.values())
    yield str(index.units[row]) or None


def _bridge(plan: Plan, rows: list[int]) -> Sheet:
    """Each series over the whole horizon, with a column for each step."""
    index, numbers = index_of_plan(plan), numbers_of(plan)
    totals = {
        name: getattr(numbers, name).sum(axis=1) for name in ("baseline", "consensus", "plan")
    }
    columns = [
        (_("Baseline"), totals["baseline"]),
        *judged_by_series(final_consensus(plan.cycle)),
        (_("Consensus"), totals["consensus"]),
        (_("Rounding"), (numbers.rounded - numbers.consensus).sum(axis=1)),
        *((label, (to - of).sum(axis=1)) for label, (of, to) in meeting_steps(numbers).items()),
        (_("Plan"), totals["plan"]),
    ]
    amounts = np.column_stack([values for _label, values in columns])
    names = [*(one.label for one in index.dimensions), _("Unit")]
    return Sheet(
        _("Bridge"),
        [*names, *(label for label, _values in columns)],
        (
            [*index.codes(row).values(), str(index.units[row]) or None, *amounts[row].tolist()]
            for row in rows
        ),
        formats=dict.fromkeys(range(len(names), len(names) + len(columns)), _AMOUNT),
        widths={0: 22},
    )


def _decisions(minutes: dict[str, Any]) -> Sheet:
    headings = {
        "scope": _("Scope"),
        "span": _("Periods"),
        "summary": _("Decision"),
        "reason": _("Reason"),
        "consensus": _("Consensus"),
        "plan": _("Plan"),
        "unit": _("Unit"),
        "author": _("Entered by"),
        "revision": _("Revision"),
        "overruled": _("State"),
    }
    return Sheet(
        _("Decisions"),
        [*headings.values(), _("Date"), _("Before it"), _("After it")],
        (
            [
                *(one[name] for name in headings),
                timezone.localdate(one["at"]),
                *(one.get("shift") or (None, None)),
            ]
            for one in minutes["decisions"]
        ),
        formats=dict.fromkeys((4, 5, 11, 12), _AMOUNT),
        widths={0: 30, 1: 24, 2: 32, 3: 60},
    )


def _about(plan: Plan, scope: Scope, minutes: dict[str, Any]) -> Sheet:
    facts = {
        _("Cycle"): plan.cycle_name,
        _("Revision"): str(plan.revision),
        _("Scope"): index_of_plan(plan).label(scope),
        _("Periods"): format_span(plan.grain, plan.periods[0], plan.periods[-1]),
        _("Currency"): numbers_of(plan).prices.currency,
        _("Approved"): format_moment(plan.approved_at),
        _("Approved by"): ", ".join(one["author"] for one in minutes["approvals"]),
        _("Reopened because"): plan.reopened_because,
        _("Fingerprint"): plan.fingerprint,
        _("Data"): _("Simulated data") if plan.cycle.portfolio.is_simulated else "",
    }
    given = [fact for fact in facts.items() if fact[1]]
    return Sheet(_("About"), [_("Portfolio"), plan.portfolio_name], given, widths={0: 22, 1: 70})
