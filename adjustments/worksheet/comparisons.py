"""The columns that follow the fiscal year."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from adjustments.worksheet.references import budgets
from adjustments.worksheet.table import Table
from planning.arrays import Floats
from planning.web.dates import format_span


@dataclass(frozen=True, eq=False)
class Comparison:
    """`values` has one for each row: an amount, or else a change as a fraction. NaN is blank."""

    name: str
    label: str
    values: Floats
    is_amount: bool = False
    note: str = ""


def comparisons_of(table: Table) -> list[Comparison]:
    sheet, rows, year, found = table.sheet, table.rows, table.columns[-1], []
    is_addable = np.array([table.is_addable(at) for at in range(len(rows))])

    def change(values: Floats, reference: Floats) -> Floats:
        is_known = is_addable & (reference > 0)
        return np.divide(values, reference, out=np.full(len(rows), np.nan), where=is_known) - 1

    totals, whole = table.values[:, -1], budgets(sheet, rows, year.whole, table.in_money)
    if not np.isnan(whole).all():
        # Where the horizon stops short, the gap is to the budget of the same periods.
        so_far = budgets(sheet, rows, year.periods, table.in_money) if year.is_short else whole
        found.append(Comparison("budget", _("Budget"), whole, is_amount=True))
        found.append(Comparison("gap", _("Gap"), change(totals, so_far), note=year.note))
    growth = change(totals, table.last_year[:, -1])
    found.append(Comparison("growth", _("On last year"), growth))
    if reference := table.reference:
        own = sheet.worth(table.preview.values, table.in_money)[:, sheet.columns(reference.periods)]
        moved = change(table.totals(own), table.totals(reference.values))
        span = format_span(sheet.portfolio.grain, reference.periods[0], reference.periods[-1])
        label = _("On last plan") if sheet.against else _("On baseline")
        found.append(Comparison("change", label, moved, note=span))
    return found
