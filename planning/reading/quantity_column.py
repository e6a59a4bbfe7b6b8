"""Which column of a sales file is the quantity. Its header and its values must both allow it."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations
from math import prod

import numpy as np

from planning.reading import vocabulary
from planning.reading.cells import combinations
from planning.reading.dates import stamp_of
from planning.reading.findings import Choice
from planning.reading.matching import Matching, surest
from planning.reading.options import DIMENSIONS, KEY_ACROSS, ROWS, SHEET, Layout
from planning.reading.profiles import TOP_ROWS
from planning.text import Message

_DAYS_OF_MONTH_ENDS = 4
_MOST_MULTIPLIED = 12


def find_quantities(matching: Matching, document: str | None) -> None:
    """Settles the layout too: several columns of quantities are each a product's or a site's."""
    numeric = _numeric_columns(matching)
    named = list(matching.found.get("quantity", ()))
    if matching.layout in KEY_ACROSS:
        matching.across = named or numeric
        if not matching.across:
            raise matching.question("quantity", matching.free())
        return
    named = named or _choose(matching, numeric, document)
    if len(named) == 1:
        matching.found["quantity"], matching.layout = (named[0],), Layout.LONG
    else:
        has_product = matching.found.get("product")
        matching.across = named
        matching.layout = Layout.SITES_ACROSS if has_product else Layout.PRODUCTS_ACROSS


def _numeric_columns(matching: Matching) -> list[str]:
    grid = matching.grid
    numeric = [
        name
        for name in matching.free()
        if (matching[name].is_numeric or vocabulary.rank(name, "quantity") in (-2, 0))
        and not (grid.has_header and matching[name].is_row_number)
        and vocabulary.meaning(name) not in vocabulary.PERIOD_PARTS
    ]
    periods = [name for name in matching.found["period"] if name != SHEET]
    if grid.has_header or not periods:
        return numeric
    names = list(grid.columns)  # Numbers before the period are codes.
    return [name for name in numeric if names.index(name) > names.index(periods[-1])] or numeric


def _choose(matching: Matching, numeric: list[str], document: str | None) -> list[str]:
    by_sense = defaultdict(list)
    for name in numeric:
        by_sense[vocabulary.sense(matching[name].heading)].append(name)
    are_lines = bool(document) or _are_lines(matching)
    are_single_sales = are_lines or _are_scattered(matching)
    ranks = {name: vocabulary.rank(name, "quantity") for name in numeric}
    exact = {n: rank for n, rank in ranks.items() if rank is not None and rank < vocabulary.LOOSE}
    likely = surest({name: exact[name] for name in by_sense["goods"] if name in exact})
    if not likely:
        if not are_lines and _may_be_products(matching, numeric):
            return numeric
        goods = by_sense["goods"] or by_sense["count"]
        sales = [name for name in by_sense["sales"] if name in exact] or by_sense["sales"]
        priced = _priced(matching, numeric)
        sales = [n for n in sales if n not in priced.values()]
        sales = [n for n in sales if not _is_money(matching, n, goods, are_single_sales)]
        likely = [*goods, *sales] or [name for name in priced if name in by_sense[None]]
    if len(likely) > 1:
        raise matching.question("quantity", likely)
    if not likely and not are_single_sales:
        amounts = [n for n in by_sense["amount"] if n in exact or vocabulary.fold(n) == "total"]
        likely = amounts or by_sense[None]
        likely = likely if len(likely) == 1 and _may_be_quantity(matching, likely[0]) else []
    if not likely:
        count = Choice(ROWS, Message("None: count each row as one unit"), "--count-rows")
        raise matching.question("quantity", numeric or matching.free(), count)
    return likely


def _are_lines(matching: Matching) -> bool:
    """Single sales have times of day, or come more than once for a product on a day."""
    periods = matching.found["period"]
    if any(matching[name].has_times for name in periods):
        return True
    keys = [name for role in DIMENSIONS for name in matching.found.get(role, ())]
    texts = [name for name in matching.free() if matching[name].is_text]
    labels = [matching[name].top for name in (*periods, *keys, *texts)]
    rows = len(labels[0].codes)
    repeats = rows - len(combinations(labels, rows)[1])
    return matching.grid.has_header and _are_days(matching) and repeats > max(1, rows / 50)


def _are_days(matching: Matching) -> bool:
    stamps = map(stamp_of, matching[matching.found["period"][-1]].top.values)
    return len({stamp.day for stamp in stamps if stamp}) > _DAYS_OF_MONTH_ENDS


def _are_scattered(matching: Matching) -> bool:
    """A table of days has a row for most products on most of its days."""
    products = [matching[name].top for name in matching.found.get("product", ())]
    days = matching[matching.found["period"][-1]].top
    cells = len(days.values) * prod(len(product.values) for product in products)
    return _are_days(matching) and len(days.codes) < 0.6 * cells and len(days.codes) < TOP_ROWS


def _may_be_products(matching: Matching, numeric: list[str]) -> bool:
    if len(numeric) < 2 or matching.found.get("product") or matching.layout:
        return False
    headings = [matching[name].heading for name in numeric]
    named = sum(vocabulary.rank(heading, "quantity") is not None for heading in headings)
    senses = [vocabulary.sense(heading) for heading in headings]
    return (
        all(headings)
        and named != 1
        and not any(map(vocabulary.meaning, headings))
        and senses.count("money") + senses.count("identifier") in (0, *[len(numeric)] * (named > 1))
    )


def _priced(matching: Matching, numeric: list[str]) -> dict[str, str]:
    """The columns that, times a price, give another column: each with that amount."""
    found = {}
    varying = [name for name in numeric if len(matching[name].top.values) > 1]
    for count, amount in permutations(varying[-_MOST_MULTIPLIED:], 2):
        for price in set(numeric[-_MOST_MULTIPLIED:]) - {count, amount}:
            counts, prices, amounts = (matching[n].top_numbers for n in (count, price, amount))
            is_price = matching[price].has_cents or vocabulary.sense(price) == "money"
            is_price |= vocabulary.sense(count) in ("goods", "count")
            fits = np.isclose(counts * prices, amounts, atol=0.01) & (amounts != counts)
            if is_price and not matching[count].has_cents and fits.mean() > 0.8:
                found[count] = amount
    return found


def _is_money(matching: Matching, name: str, goods: list[str], are_single_sales: bool) -> bool:
    """Whether a column of "Sales" shows that it is in money."""
    if not (matching[name].has_currency or matching[name].has_cents):
        return False
    return any(not matching[one].has_cents for one in goods) if goods else are_single_sales


def _may_be_quantity(matching: Matching, name: str) -> bool:
    """For a column whose header says little or nothing."""
    column = matching[name]
    products = [matching[product] for product in matching.found.get("product", ())]
    if not column.heading:
        return True
    if column.has_currency:
        return False
    # A "Value" is any series' figure, but an "Amount" with cents is money.
    is_amount = vocabulary.fold(column.heading) in ("amount", "valor", "total")
    recurring = any(len(p.top.values) < len(p.top.codes) / 2 for p in products)
    is_price = recurring and any(product.determines(column) for product in products)
    if column.has_cents:
        return not (is_amount or is_price)
    # A table with one row for each date may well count up; lines that share dates do not.
    dates = matching[matching.found["period"][-1]].top
    by_line = len(matching.found["period"]) == 1 and len(dates.values) < len(dates.codes)
    return not (by_line and (column.is_serial or column.numbers_lines_of(None)))
