"""A plan, or a part of one, as CSV. The columns are promised, so they are never translated."""

import csv
import io
from collections.abc import Iterable, Iterator

from django.http import StreamingHttpResponse
from django.utils.text import slugify

from adjustments.plans.models import Plan
from adjustments.plans.selectors import index_of_plan, numbers_of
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
    starts = [plan.grain.start_of(period).isoformat() for period in plan.periods]

    def lines(row: int) -> str:
        codes, unit = _text(index.codes(row).values()), _text([index.units[row]])
        if wide:
            cells = ",".join(f"{value:.15g}" for value in numbers.plan[row].tolist())
            return f"{codes},{unit},{cells}\r\n"
        columns = (getattr(numbers, name)[row].round(6).tolist() for name in NUMBERS)
        return "".join(
            f"{codes},{start},{baseline:.15g},{consensus:.15g},{own:.15g},{whole:.15g},{unit}\r\n"
            for start, baseline, consensus, own, whole in zip(starts, *columns, strict=True)
        )

    def pieces() -> Iterator[str]:
        rest = ["unit", *starts] if wide else ["period", *NUMBERS, "unit"]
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


def _text(cells: Iterable[str]) -> str:
    """Users' text as CSV cells that no spreadsheet takes for formulas."""
    line = io.StringIO()
    # The extra cell keeps a lone blank from being written as a pair of quotes.
    csv.writer(line).writerow([*(escape(str(cell)) for cell in cells), ""])
    return line.getvalue().removesuffix(",\r\n")
