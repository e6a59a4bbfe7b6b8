"""Which columns of a sales file hold what, also where its headers do not say."""

from planning.reading import vocabulary
from planning.reading.cells import Cell, combinations, text_of
from planning.reading.dates import unit_of
from planning.reading.fields import CUSTOMER, PERIOD, PRICE, PRODUCT, QUANTITY, REVENUE, SITE
from planning.reading.findings import Findings, some
from planning.reading.grid import Grid
from planning.reading.header import heading_stamp
from planning.reading.matching import FIELD_NAMES, Matching
from planning.reading.options import ROLES, SHEET, Layout, ReadingOptions
from planning.text import Message, Refusal

_FLAGS = {"true", "false", "yes", "no", "sim", "nao", "si"}
KEY_ACROSS = {Layout.PRODUCTS_ACROSS: "product", Layout.SITES_ACROSS: "site"}


def match_sales(grid: Grid, options: ReadingOptions, findings: Findings) -> Matching:
    matching = Matching(grid, options, [PRODUCT, SITE, CUSTOMER, PERIOD, QUANTITY, REVENUE, PRICE])
    matching.found["drivers"] = tuple(grid.find(name, "drivers") for name in options.drivers)
    named = matching.found.get("quantity") and options.layout is not Layout.PERIODS_ACROSS
    totals = [] if named else matching.find_periods_across()
    matching.find_period(PERIOD)
    if not matching.found.get("period") and not matching.across:
        raise matching.question("period", [n for n in matching.free() if matching.is_dated(n)])
    matching.by_header([PRODUCT, SITE], loosely=True)
    if options.site is None and all(map(matching.is_empty, matching.found.get("site", ()))):
        matching.found.pop("site", None)
    if not matching.across:
        _find_quantities(matching)
    _guess_keys(matching, totals, findings)
    for role in ("product", "site", "period", "quantity"):
        matching.found.setdefault(role, ())
    _check_columns_beside(matching)
    _describe(matching, findings)
    _warn_of_weeks_astride_years(matching, findings)
    return matching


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


def _find_quantities(matching: Matching) -> None:
    was_asked_for = "quantity" in matching.found
    if matching.layout not in KEY_ACROSS:
        matching.by_header([QUANTITY], loosely=False)
    named = list(matching.found.get("quantity", ()))
    numeric = [
        name
        for name in matching.free()
        if matching.is_numeric(name)
        and not matching.is_counter(name)
        and vocabulary.meaning(name) not in vocabulary.PERIOD_PARTS
    ]
    if not matching.grid.has_header:  # Numbers before the period are codes.
        names = list(matching.grid.columns)
        period = (
            names.index(matching.found["period"][-1])
            if SHEET not in matching.found["period"]
            else 0
        )
        numeric = [name for name in numeric if names.index(name) > period] or numeric
    if not named and matching.layout not in KEY_ACROSS:
        named = _unnamed_quantities(matching, numeric)
    if len(named) == 1 and matching.layout not in KEY_ACROSS:
        chosen = named[0] if was_asked_for else _goods_before_money(matching, named[0], numeric)
        matching.found["quantity"], matching.layout = (chosen,), Layout.LONG
        return
    matching.across = named or numeric
    if not matching.across:
        raise matching.question("quantity", matching.free())
    if matching.layout not in KEY_ACROSS:
        has_product = matching.found.get("product")
        matching.layout = Layout.SITES_ACROSS if has_product else Layout.PRODUCTS_ACROSS


def _goods_before_money(matching: Matching, name: str, numeric: list[str]) -> str:
    sound = vocabulary.sounds_like(name)
    rivals = [one for one in numeric if one != name and vocabulary.counts_goods(one)]
    if sound is None or not rivals:
        return name
    if sound == "money" and len(rivals) == 1:
        return rivals[0]
    raise matching.question("quantity", [*rivals, name])


def _unnamed_quantities(matching: Matching, numeric: list[str]) -> list[str]:
    """The one column that can be the quantity, or several that are each a product's."""
    likely = [name for name in numeric if vocabulary.rank(name, "quantity") is not None]
    plain = [name for name in numeric if vocabulary.meaning(name) not in ("price", "cost")]
    if len(likely) == 1:
        return likely
    if len(numeric) == 1 and plain:
        return numeric
    headed = all(matching.grid.headings[name] for name in numeric)
    unknown = not any(vocabulary.meaning(name) for name in numeric)
    open_to_products = not matching.found.get("product") and matching.layout is None
    if numeric and headed and unknown and open_to_products:
        return numeric
    raise matching.question("quantity", numeric or matching.free())


def _guess_keys(matching: Matching, totals: list[str], findings: Findings) -> None:
    """Gives a product and a site that no header names the columns that are left."""
    grid = matching.grid
    names = list(grid.columns)
    wide = matching.layout is Layout.PERIODS_ACROSS
    left = [
        name
        for name in matching.free()
        if name not in totals
        and not (matching.is_empty(name) or matching.is_counter(name))
        and vocabulary.meaning(name) in (None, "family")
        and not _is_flag(grid[name].sample())
        and not vocabulary.may_be_total(name)
        and not (matching.is_dated(name) and not matching.is_numeric(name))
        and _may_be_key(
            matching, name, wide and names.index(name) < names.index(matching.across[0])
        )
    ]
    across = KEY_ACROSS.get(matching.layout or Layout.LONG)
    roles = [role for role in ("product", "site") if role not in matching.found and role != across]
    if "product" in roles and not left and _sheets_name_things(matching):
        matching.found["product"] = (SHEET,)
        return
    # With the product known, a spare column is as likely a remark as a site.
    if not left or not roles or (roles == ["site"] and grid.has_header):
        return
    if len(left) > len(roles) or (len(left) > 1 and grid.has_header):
        raise matching.question(roles[0], left)
    for role, name in zip(roles, left, strict=False):
        matching.found[role] = (name,)
        findings.warnings.append(
            Message(
                "No header says so, but “%(column)s” was taken as the %(field)s.",
                column=name,
                field=FIELD_NAMES[role],
            )
        )


def _may_be_key(matching: Matching, name: str, left_of_periods: bool) -> bool:
    if not matching.is_numeric(name):
        return (
            bool(matching.grid[name].filled.mean() > 0.5)
            or not matching.grid.has_header
            or (name == next(iter(matching.grid.columns)))
        )
    return left_of_periods or not matching.grid.has_header


def _is_flag(sample: list[Cell]) -> bool:
    return {vocabulary.fold(text_of(cell)) for cell in sample} <= _FLAGS


def _sheets_name_things(matching: Matching) -> bool:
    grid = matching.grid
    used_already = any(SHEET in names for names in matching.found.values())
    dated = any(heading_stamp(name) for name in grid.sheet.labels.values)
    by_year = len(set(filter(None, grid.year.labels.values))) == grid.sheets_alike
    return grid.sheets_alike > 1 and not (used_already or dated or by_year)


def _warn_of_weeks_astride_years(matching: Matching, findings: Findings) -> None:
    """30 December 2024 is in week 1 of 2025, but many systems write 2024 beside it."""
    parts = matching.period_parts([*matching.found["period"], *matching.free()])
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
    if unused := matching.free():
        findings.notes.append(Message("Columns not used: %(columns)s.", columns=some(unused, 12)))
