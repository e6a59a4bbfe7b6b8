"""Which columns of a sales file are the product and the site."""

from __future__ import annotations

from planning.reading import vocabulary
from planning.reading.fields import PRODUCT, SITE
from planning.reading.findings import Findings
from planning.reading.grid import Grouping
from planning.reading.header import heading_stamp
from planning.reading.matching import FIELD_NAMES, Matching, surest
from planning.reading.options import KEY_ACROSS, SHEET, Layout
from planning.reading.vocabulary import LOOSE
from planning.text import Message

# Places in the vocabulary's groups of headers.
_DESCRIPTION, _STATE, _REGION = 4, 2, 4


def keys_by_header(matching: Matching, document: str | None) -> None:
    for role, candidates in (("product", _products), ("site", _sites)):
        if role not in matching.found and (best := candidates(matching, document)):
            codes = [name for name in best if vocabulary.names_codes(name)]
            if len(codes) == 1 and all(matching[codes[0]].determines(matching[n]) for n in best):
                best = codes  # The others are its names.
            if len(best) > 1:
                raise matching.question(role, best)
            matching.found[role] = (best[0],)
    if matching.options.site is None and all(
        matching[name].is_empty for name in matching.found.get("site", ())
    ):
        matching.found.pop("site", None)


def _products(matching: Matching, document: str | None) -> list[str]:
    """An "Item" may number an invoice's lines, and a "Name" the order itself."""
    ranks = {name: rank for name, rank in matching.ranks(PRODUCT).items() if name != document}
    sites = matching.ranks(SITE)
    ranks = {n: r for n, r in ranks.items() if r < LOOSE or _is_about_products(n, r, sites)}
    unknown = [n for n in matching.free() if matching[n].is_text and _says_nothing(n)]
    for name in [name for name, rank in ranks.items() if rank >= 0]:
        rivals = [other for other in ranks if other != name]
        if _numbers_rows(matching, name, rivals, document):
            del ranks[name]
        elif not rivals and _numbers_rows(matching, name, unknown, None):
            return [name, *unknown]
    best = surest(ranks)
    if best and ranks[best[0]] % LOOSE >= _DESCRIPTION:
        groups = matching.grid.groups
        in_margin = [n for n in matching.free() if groups.get(n) is Grouping.MARGIN][-1:]
        if in_margin and matching[in_margin[0]].determines(matching[best[0]]):
            return in_margin
        return list(dict.fromkeys([*in_margin, *best]))
    return best


def _numbers_rows(matching: Matching, name: str, rivals: list[str], document: str | None) -> bool:
    """Products can be numbered too, but then the number settles the name, and comes again."""
    column, dates = matching[name], matching.found.get("period", ())
    if matching.across or not dates or not (rivals or document):
        return False
    if len(column.top.values) == len(column.top.codes):
        recur = (len(matching[other].top.values) < len(column.top.codes) / 3 for other in rivals)
        return any(recur) and column.numbers_documents(matching[dates[-1]])
    if rivals and all(column.determines(matching[other]) for other in rivals):
        return False
    return column.numbers_lines_of(matching[document] if document else None)


def _is_about_products(name: str, rank: int, sites: dict[str, int]) -> bool:
    """Not so "Store name" or "Customer code", whose other word says what they are about."""
    about_another = name in sites or vocabulary.rank(name, "customer") is not None
    return rank < LOOSE + 2 or not about_another


def _sites(matching: Matching, document: str | None) -> list[str]:
    ranks = matching.ranks(SITE)
    areas = {name for name, rank in ranks.items() if rank % LOOSE >= _STATE and rank > 0}
    # An area that only some rows have, such as the state, gives way to one that all have.
    whole = {name for name in ranks if matching[name].top.filled.all()}
    best = surest({n: r for n, r in ranks.items() if not whole or n in whole or n not in areas})
    if len(best) == 1 and best[0] in areas and ranks[best[0]] % LOOSE == _REGION:
        return _places_within(matching, best[0], ranks, document) or best
    return best


def _places_within(
    matching: Matching, region: str, ranks: dict[str, int], document: str | None
) -> list[str]:
    """A region is a group of sites, if any column nests in it."""
    finer = {
        name: ranks.get(name, 2 * LOOSE)
        for name in matching.free()
        if name in ranks or (matching[name].is_text and _says_nothing(name) and name != document)
        if len(matching[region].top.values) < len(matching[name].top.values)
        and len(matching[name].top.values) <= len(matching[name].top.codes) / (2 - (name in ranks))
        and matching[name].determines(matching[region])
    }
    best = surest(finer)
    return best if len(best) == 1 and matching.found.get("product") else []


def _says_nothing(header: str) -> bool:
    return not (vocabulary.meaning(header) or vocabulary.names_parts(header))


def guess_keys(matching: Matching, spent: list[str], findings: Findings) -> None:
    """Gives a product and a site that no header names the columns that are left."""
    grid = matching.grid
    across = KEY_ACROSS.get(matching.layout or Layout.LONG)
    roles = [role for role in ("product", "site") if role not in matching.found and role != across]
    left = [name for name in matching.free() if name not in spent and _may_be_key(matching, name)]
    titles = [name for name in left if name in grid.groups]
    left = [name for name in left if name not in titles]
    guesses = {}
    if "product" in roles and titles and (grid.groups[titles[-1]] is Grouping.MARGIN or not left):
        guesses["product"] = titles.pop()
    elif "product" in roles and not left and _sheets_name_things(matching):
        matching.found["product"] = (SHEET,)
    # With the product known, a spare column is as likely a remark as a site.
    elif left and roles and not (roles == ["site"] and grid.has_header):
        if len(left) > len(roles) or (len(left) > 1 and grid.has_header):
            raise matching.question(roles[0], left)
        guesses = dict(zip(roles, left, strict=False))
    # In a pivot table, a group that holds the same products as another is not their family.
    if "site" in roles and "site" not in guesses:
        titles = [name for name in titles if grid.groups[name] is Grouping.PIVOT]
        inner = guesses.get("product") or next(iter(matching.found.get("product", ())), None)
        apart = [t for t in titles if not (inner and matching[inner].determines(matching[t]))]
        if apart:
            guesses["site"] = apart[-1]
    if len(guesses) == 2 and matching[guesses["product"]].names_places:
        guesses = {"product": guesses["site"], "site": guesses["product"]}
    for role, name in guesses.items():
        matching.found[role] = (name,)
        findings.warnings.append(
            Message(
                "No header says so, but “%(column)s” was taken as the %(field)s.",
                column=name,
                field=FIELD_NAMES[role],
            )
        )


def _may_be_key(matching: Matching, name: str) -> bool:
    grid, column = matching.grid, matching[name]
    names = list(grid.columns)
    if (
        column.is_flag
        or (grid.has_header and column.is_row_number)
        or vocabulary.meaning(name) not in (None, "family")
        or vocabulary.may_be_total(name)
        or (column.is_dated and (name in grid.groups or not column.is_numeric))
    ):
        return False
    if name in grid.groups:
        values = list(filter(None, grid[name].labels.used()))
        sorts = sum(bool(vocabulary.sort_of(value)) for value in values)
        several = len(values) > 1 or grid.groups[name] is Grouping.MARGIN
        is_whole = bool(grid[name].filled[1:].all())  # The first row may hold units.
        named = is_whole and grid.groups[name] is not Grouping.UNTITLED
        return several and named and sorts < len(values) / 2
    if not grid.has_header:
        return True
    if {"goods", "money"} <= set(map(vocabulary.sort_of, column.top.values[:3])):
        return False
    if column.is_numeric:
        wide = matching.layout is Layout.PERIODS_ACROSS
        return wide and names.index(name) < names.index(matching.across[0])
    return bool(grid[name].filled.mean() > 0.5) or name == names[0]


def _sheets_name_things(matching: Matching) -> bool:
    grid = matching.grid
    used_already = any(SHEET in names for names in matching.found.values())
    dated = any(heading_stamp(name) for name in grid.sheet.labels.values)
    by_year = len(set(filter(None, grid.year.labels.values))) == grid.sheets_alike
    return grid.sheets_alike > 1 and not (used_already or dated or by_year)
