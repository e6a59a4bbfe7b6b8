"""A plan, or a part of one, as CSV. The columns are promised, so they are never translated."""

import csv
import io
import math
from collections.abc import Iterable, Iterator

from django.http import StreamingHttpResponse
from django.utils.text import slugify

from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, numbers_of
from adjustments.plans.storage import has_money
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.escaping import escape
from planning.portfolios.index import SeriesIndex
from planning.text import Refusal
from planning.web.spreadsheets import csv_stream

NUMBERS = ("baseline", "consensus", "plan", "unconstrained")
_SERIES_AT_ONCE = 500


def csv_export(plan: Plan, scope: Scope, *, wide: bool = False) -> StreamingHttpResponse:
    """Long has a row for each series and period; wide has the plan alone, periods across."""
    index, numbers = index_of_plan(plan), numbers_of(plan)
    rows = rows_by_code(index, scope)
    money = ["price", "revenue"] if has_money(numbers.prices, index) else []
    starts = [plan.grain.start_of(period).isoformat() for period in plan.periods]

    def lines(row: int) -> str:
        codes, unit = cells_text(index.codes(row).values()), cells_text([index.units[row]])
        if wide:
            cells = ",".join(f"{value:.15g}" for value in numbers.plan[row].tolist())
            return f"{codes},{unit},{cells}\r\n"
        columns = (getattr(numbers, name)[row].round(6).tolist() for name in NUMBERS)
        return "".join(
            f"{codes},{start},{baseline:.15g},{consensus:.15g},{own:.15g},{whole:.15g},{end}\r\n"
            for start, end, baseline, consensus, own, whole in zip(
                starts, ends(row, unit), *columns, strict=True
            )
        )

    def ends(row: int, unit: str) -> list[str]:
        if not money:
            return [unit] * len(starts)
        prices = numbers.prices.planned[row]
        both = (one.round(6).tolist() for one in (prices, prices * numbers.plan[row]))
        return [f"{unit},{number_text(p)},{number_text(r)}" for p, r in zip(*both, strict=True)]

    def pieces() -> Iterator[str]:
        rest = ["unit", *starts] if wide else ["period", *NUMBERS, "unit", *money]
        yield ",".join([*index.trees, *rest]) + "\r\n"
        for first in range(0, len(rows), _SERIES_AT_ONCE):
            yield "".join(map(lines, rows[first : first + _SERIES_AT_ONCE]))

    return csv_stream(f"{file_name(plan)}{'-wide' if wide else ''}", pieces())


def file_name(plan: Plan) -> str:
    return slugify(f"plan {plan.portfolio_name} {plan.cycle_name} r{plan.revision}")


def rows_by_code(index: SeriesIndex, scope: Scope) -> list[int]:
    rows: Ints = index.rows(scope)
    if not len(rows):
        raise Refusal("This cycle has no series in that scope.")
    return sorted(rows.tolist(), key=lambda row: tuple(index.codes(row).values()))


def number_text(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.15g}"


def cells_text(cells: Iterable[str]) -> str:
    """Users' text as CSV cells that no spreadsheet takes for formulas."""
    line = io.StringIO()
    # The extra cell keeps a lone blank from being written as a pair of quotes.
    csv.writer(line).writerow([*(escape(str(cell)) for cell in cells), ""])
    return line.getvalue().removesuffix(",\r\n")
