"""Which columns of a sales file hold what, also where its headers do not say."""

from planning.reading import vocabulary
from planning.reading.cells import combinations
from planning.reading.dates import unit_of
from planning.reading.fields import GROUPS, PERIOD, SALES_FIELDS
from planning.reading.findings import Findings, some
from planning.reading.grid import Grid
from planning.reading.key_columns import guess_keys, keys_by_header
from planning.reading.matching import FIELD_NAMES, Matching
from planning.reading.members import outer_first, propose_customer_and_money, propose_details
from planning.reading.options import KEY_ACROSS, PERIODS, ROLES, Layout, ReadingOptions
from planning.reading.period_columns import find_period, find_periods_across, period_parts
from planning.reading.quantity_column import find_quantities
from planning.reading.treatments import is_answered
from planning.text import Message, Refusal


def match_sales(grid: Grid, options: ReadingOptions, findings: Findings) -> Matching:
    matching = Matching(grid, options, SALES_FIELDS)
    matching.found["drivers"] = tuple(grid.find(name, "drivers") for name in options.drivers)
    if PERIODS in grid.columns and matching.layout is Layout.PERIODS_ACROSS:
        matching.layout = None
    named = matching.found.get("quantity") and matching.layout is not Layout.PERIODS_ACROSS
    totals = [] if named else find_periods_across(matching)
    find_period(matching, PERIOD)
    if not matching.found.get("period") and not matching.across:
        raise matching.question("period", [n for n in matching.free() if matching[n].is_dated])
    document = _document_column(matching)
    keys_by_header(matching, document)
    if not matching.across:
        find_quantities(matching, document)
    spent = [*totals, *filter(None, [document])]
    guess_keys(matching, spent, findings)
    if options.master_data:
        propose_customer_and_money(matching)
        propose_details(matching, spent)
    for group in set(GROUPS.values()) & matching.found.keys():
        matching.found[group] = outer_first(matching, matching.found[group])
    for role in ("product", "site", "period", "quantity"):
        matching.found.setdefault(role, ())
    _check_columns_beside(matching)
    _describe(matching, findings)
    _warn_of_weeks_astride_years(matching, findings)
    return matching


def _document_column(matching: Matching) -> str | None:
    """The number of an invoice, order or receipt, which makes the rows single sales."""
    if matching.across:
        return None
    free = [name for name in matching.free() if not matching[name].is_empty]
    dates = matching[matching.found["period"][-1]]
    named = (name for name in free if vocabulary.names_documents(matching[name].heading))
    # Figures, too, can be different on every date.
    shown = (
        name
        for name in free
        if (matching[name].is_text or matching[name].is_serial)
        and vocabulary.sense(name) in (None, "identifier", "other")
        and vocabulary.rank(name, "product") not in (-2, 0)
        and len(matching[name].top.values) < len(matching[name].top.codes)
        and matching[name].numbers_documents(dates)
    )
    return next(named, None) or next(shown, None)


def _check_columns_beside(matching: Matching) -> None:
    """The revenue, the price and the drivers stand beside the quantity, in the same row."""
    found = matching.found
    if found.get("revenue") and vocabulary.meaning(found["revenue"][0]) == "price":
        found["price"] = found.pop("revenue")
    for role in ("revenue", "price"):
        if len(found.get(role, ())) > 1:
            raise matching.question(role, found[role])
    by_row = matching.layout is not Layout.PERIODS_ACROSS
    for role, fits in (("revenue", not matching.across), ("drivers", by_row)):
        if found.get(role) and not fits:
            raise Refusal(
                "“%(column)s” has one value in a row that holds several quantities. "
                "Give each quantity a row of its own.",
                on=role,
                column=found[role][0],
            )


def _warn_of_weeks_astride_years(matching: Matching, findings: Findings) -> None:
    """30 December 2024 is in week 1 of 2025, but many systems write 2024 beside it."""
    parts = period_parts(matching, [*matching.found["period"], *matching.free()])
    if not {"year", "month", "week"} <= parts.keys() or parts["week"] in matching.free():
        return
    grid = matching.grid
    _, pairs = combinations([grid[parts[part]].labels for part in ("month", "week")], len(grid))
    for month, week in pairs:
        if (unit_of(month, "month"), unit_of(week, "week")) in ((12, 1), (1, 52), (1, 53)):
            findings.warnings.append(
                Message(
                    "A week that lies astride two years is taken to be of the year beside it. "
                    "Check week %(week)s in month %(month)s: ISO weeks may count it to the other.",
                    week=week,
                    month=month,
                )
            )
            return


def _describe(matching: Matching, findings: Findings) -> None:
    for role in ROLES:
        if matching.found.get(role) and not (role == "quantity" and matching.across):
            findings.notes.append(
                Message(
                    "The %(field)s comes from: %(columns)s.",
                    field=FIELD_NAMES[role],
                    columns=list(matching.found[role]),
                )
            )
    if matching.across:
        role = KEY_ACROSS.get(matching.layout or Layout.LONG, "period")
        findings.notes.append(
            Message(
                "Each of these columns is one %(field)s: %(columns)s.",
                field=FIELD_NAMES[role],
                columns=some(matching.across),
            )
        )
    if unused := [name for name in matching.free() if not is_answered(matching.options, name)]:
        findings.notes.append(Message("Columns not used: %(columns)s.", columns=some(unused, 12)))
