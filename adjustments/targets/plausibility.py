"""A file of targets beside last year's sales, which tell a quantity from money."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from adjustments.targets.models import TargetType
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.history.totals import sales_by_series
from planning.imports.previews import Line, Preview
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.prices.selectors import prices_of
from planning.reading import Choice, Question, Table
from planning.reading.vocabulary import sense
from planning.text import Message

Cells = Mapping[Scope, Mapping[int, float]]
# A target within this factor of last year's sales is of their size.
_LIKE = 3


def ask_if_money(portfolio: Portfolio, type: TargetType, table: Table, cells: Cells) -> None:
    """Targets are quantities, unless the file or their size suggests money."""
    index = index_of(portfolio)
    heading = " ".join(table.options.columns_of("target") or ())
    (given, sold), (priced, earned) = (
        _totals(portfolio, replace(type, in_money=in_money), cells)[1:].sum(axis=1)
        for in_money in (False, True)
    )
    off_units, off_money = _distance(given, sold), _distance(priced, earned)
    if table.currency or (heading and sense(heading) == "money"):
        doubt = Message("The file marks these numbers as money.")
    elif off_money < np.log(_LIKE) < off_units:
        doubt = Message("They are of the size of last year's revenue.")
    elif sold > 0 and given > _LIKE**2 * sold:
        doubt = Message("They are far larger than last year's quantities.")
    elif any(index.unit(index.rows_quickly(scope)) is None for scope in cells):
        doubt = Message("They cover products that are counted in different units.")
    else:
        return
    if sold:
        doubt = Message(
            "%(doubt)s They add up to %(given)s, where a quantity of %(sold)s sold a year before.",
            doubt=doubt,
            given=round(given),
            sold=round(sold),
        )
    raise Question(
        Message("Are these targets in money or in units? %(doubt)s", doubt=doubt),
        "measure",
        [Choice("money", Message("In money"), ""), Choice("units", Message("In units"), "")],
    )


def beside_last_year(portfolio: Portfolio, type: TargetType, cells: Cells) -> Preview:
    numbers = _numbers(cells)
    first, last = (type.periods_of(portfolio, number) for number in (numbers[0], numbers[-1]))
    whole, given, before = _totals(portfolio, type, cells)
    preview = Preview(grain=portfolio.grain, periods=range(first.start, last.stop))
    measure = (portfolio.currency or Message("money")) if type.in_money else Message("units")
    preview.notes.append(Message("The numbers are read in %(measure)s.", measure=measure))
    if type.by and type.by != Grain.MONTH:
        preview.notes.append(
            Message(
                "They follow the fiscal year, and cover %(first)s to %(last)s.",
                first=portfolio.grain.start_of(first.start),
                last=portfolio.grain.end_of(last[-1]),
            )
        )
    preview.figures.append((Message("Total in the file"), whole.sum()))
    if before.any():
        preview.figures.append((Message("Sold a year before"), before.sum()))
        if _distance(given.sum(), before.sum()) > np.log(_LIKE):
            preview.warnings.append(
                Message(
                    "These numbers are %(times)s times what sold a year before. Check their "
                    "measure, and whether they are written in thousands.",
                    times=float(given.sum() / before.sum()),
                )
            )
    # The chart is by period, so a longer span is drawn as its mean.
    widths = [len(type.periods_of(portfolio, number)) for number in numbers]
    lines = [
        (type.kind, Message("In the file"), whole),
        ("last_year", Message("Sold a year before"), np.where(before != 0, before, np.nan)),
    ]
    preview.lines = [
        Line(role, name, first.start, np.repeat(values / widths, widths))
        for role, name, values in lines
    ]
    return preview


def _numbers(cells: Cells) -> range:
    given = {number for numbers in cells.values() for number in numbers}
    return range(min(given), max(given) + 1) if given else range(0)


def _totals(portfolio: Portfolio, type: TargetType, cells: Cells) -> Floats:
    """For each number: the file's total, its total where the measure has sales, and those sales.

    A span whose year before is not over yet is compared with the latest year that is.
    """
    numbers, index = _numbers(cells), index_of(portfolio)
    totals, sold = np.zeros((3, len(numbers))), np.zeros((len(index), len(numbers)))
    whole = Slice(index, Scope(), prices_of(portfolio, index, portfolio.periods_ahead))
    parts = [whole.in_measure(one) for one in whole.measures if one.is_money == type.in_money]
    for column, number in enumerate(numbers):
        span = type.periods_of(portfolio, number)
        start = portfolio.grain.year_before(span.start)
        while start + len(span) > portfolio.periods_ahead.start:
            start = portfolio.grain.year_before(start)
        for one in parts:
            earlier = sales_by_series(portfolio, one, range(start, start + len(span)))
            sold[one.rows, column] = np.nansum(earlier, axis=1)
    for scope, values in cells.items():
        columns, own = np.array(list(values)) - numbers.start, np.array(list(values.values()))
        before = sold[index.rows_quickly(scope)].sum(axis=0)[columns]
        totals[:, columns] += own, own * (before != 0), before
    return totals


def _distance(given: float, sold: float) -> float:
    return abs(float(np.log(given / sold))) if given > 0 and sold > 0 else np.inf
