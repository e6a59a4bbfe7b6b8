"""The master data in a sales file: which columns name a member, and which nest into its tree."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planning.reading import vocabulary
from planning.reading.cells import Integers, Labels, joined
from planning.reading.fields import CUSTOMER, DETAILS, GROUPS, PRICE, REVENUE
from planning.reading.findings import some
from planning.reading.matching import Matching, surest
from planning.reading.options import Layout
from planning.reading.profiles import determines
from planning.reading.quantities import Numbers
from planning.reading.rows import Rows
from planning.text import counted

_MOST_CUSTOMERS = 300  # More, with no channel over them, are a shop's public.
_EXCEPTIONS = 0.34  # Members that moved during the file, or names that occur under two parents.
_MOST_LEVELS = 4


def propose_customer_and_money(matching: Matching) -> None:
    found = matching.found
    channels = [name for name in matching.free() if vocabulary.tree_of(name) == "customer"]
    # Where no customer is named, each channel stands for its customers.
    for name in [*surest(matching.ranks(CUSTOMER)), *channels][: "customer" not in found]:
        values = matching.grid[name].labels.values
        if (channels or len(values) <= _MOST_CUSTOMERS) and not vocabulary.are_kinds(values[:20]):
            found["customer"] = (name,)
    if matching.layout is not Layout.LONG:
        return
    for field in (PRICE, REVENUE):
        ranks = {n: r for n, r in matching.ranks(field).items() if matching[n].is_numeric}
        if field is REVENUE and not ranks:  # Beside a quantity, these are its money.
            amounts = filter(vocabulary.names_amounts, matching.free())
            ranks = {name: 0 for name in amounts if matching[name].is_numeric}
        if field.name not in found and len(best := surest(ranks)) == 1:
            found[field.name] = (best[0],)


def propose_details(matching: Matching, spent: list[str]) -> None:
    """Gives each dimension the columns that its members determine."""
    grid, found = matching.grid, matching.found
    for dimension in GROUPS:
        if matching.options.columns_of(dimension) is None:
            _prefer_code(matching, dimension)
    keys = {d: _key(matching, d) for d in GROUPS if found.get(d)}
    free = [name for name in matching.free() if name not in spent and _may_describe(matching, name)]
    owners = {name: _owner(name, grid[name].labels, keys) for name in free}
    for dimension, key in keys.items():
        own = [name for name in free if owners[name] == dimension]
        if dimension == "product":
            units = [name for name in own if vocabulary.meaning(name) == "unit"]
            found.setdefault("unit", tuple(units[:1]))
        own = [name for name in own if vocabulary.meaning(name) != "unit"]
        names = [n for n in own if matching[n].is_text and _is_name(n, grid[n].labels, key)]
        found.setdefault(f"{dimension}_name", tuple(sorted(names, key=_says_nothing)[:1]))
        groups = [name for name in own if name not in names and not _says_name(name)]
        found.setdefault(GROUPS[dimension], _nesting(matching, groups))
        if matching.options.columns_of(dimension) is None:
            _part_namesakes(matching, dimension, key)


def _part_namesakes(matching: Matching, dimension: str, key: Labels) -> None:
    """A name that sells under two parents period after period is two members."""
    found, grid = matching.found, matching.grid
    if not found[GROUPS[dimension]] or any(map(vocabulary.names_codes, found[dimension])):
        return
    parent = found[GROUPS[dimension]][-1]
    if determines(key, grid[parent].labels):
        return
    periods = joined([grid[name].labels for name in found["period"]], len(grid))
    rows = pd.DataFrame(
        {"key": key.codes, "period": periods.codes, "up": grid[parent].labels.codes}
    )
    parents = rows[grid[parent].filled].groupby(["key", "period"])["up"].nunique()
    if (parents > 1).groupby("key").sum().max() >= min(2, len(periods.used())):
        found[dimension] = (parent, *found[dimension])


def _key(matching: Matching, dimension: str) -> Labels:
    columns = [matching.grid[name].labels for name in matching.found[dimension]]
    return joined(columns, len(matching.grid))


def _prefer_code(matching: Matching, dimension: str) -> None:
    """Beside a "Product code", the column "Product" holds names."""
    chosen = matching.found.get(dimension, ())
    if len(chosen) != 1 or vocabulary.names_codes(chosen[0]):
        return
    names = matching.grid[chosen[0]].labels
    for other in matching.free():
        if vocabulary.names_codes(other) and vocabulary.rank(other, dimension) is not None:
            codes = matching.grid[other].labels
            is_whole = codes.filled[names.filled].all()
            if is_whole and determines(codes, names) and determines(names, codes, _EXCEPTIONS):
                matching.found[dimension] = (other,)
                matching.found.setdefault(f"{dimension}_name", chosen)
                return


def _may_describe(matching: Matching, name: str) -> bool:
    column = matching[name]
    if vocabulary.meaning(name) in ("remark", "currency") or column.is_flag:
        return False
    return column.is_text or (bool(vocabulary.tree_of(name)) and not column.has_cents)


def _says_name(header: str) -> bool:
    return vocabulary.names_names(header) and not vocabulary.tree_of(header)


def _says_nothing(header: str) -> bool:
    return not (vocabulary.names_names(header) or vocabulary.tree_of(header))


def _count(labels: Labels) -> int:
    return sum(map(bool, labels.used()))


def _owner(name: str, column: Labels, keys: dict[str, Labels]) -> str | None:
    """The dimension that a column describes. Where a header does not say, its values must."""
    hinted = vocabulary.tree_of(name) or vocabulary.dimension_of(name)
    if hinted:
        few = hinted in keys and _count(keys[hinted]) < 4 and bool(vocabulary.tree_of(name))
        fits = hinted in keys and determines(keys[hinted], column, 0.5 if few else _EXCEPTIONS)
        return hinted if fits else None
    if _count(column) < 2:
        return None
    owners = [
        dimension
        for dimension, key in keys.items()
        if _count(column) <= _count(key) and determines(key, column)
    ]
    return min(owners, key=lambda dimension: _count(keys[dimension]), default=None)


def _is_name(header: str, column: Labels, key: Labels) -> bool:
    return _says_name(header) or (_says_nothing(header) and _count(column) == _count(key))


def _nesting(matching: Matching, columns: list[str]) -> tuple[str, ...]:
    """Those that nest in one another, of which the most plainly headed one must be a level."""
    chain: list[str] = []
    for name in sorted(columns, key=lambda n: (not vocabulary.meaning(n), _says_nothing(n))):
        ordered = (outer_first(matching, [name, other]) for other in chain)
        if len(chain) < _MOST_LEVELS and all(_nests(matching, *pair) for pair in ordered):
            chain.append(name)
    return outer_first(matching, chain)


def _nests(matching: Matching, outer: str, inner: str) -> bool:
    above, below = matching.grid[outer].labels, matching.grid[inner].labels
    # Two columns of as many values, such as a code and its name, are one level.
    is_finer = _count(above) < _count(below) and determines(below, above, _EXCEPTIONS)
    return is_finer or vocabulary.is_subdivision(inner)


def outer_first(matching: Matching, columns: list[str] | tuple[str, ...]) -> tuple[str, ...]:
    places = {name: at for at, name in enumerate(matching.grid.columns)}

    def depth(name: str) -> tuple[bool, int, int]:
        size = _count(matching.grid[name].labels)
        return vocabulary.is_subdivision(name), size, places.get(name, 0)

    return tuple(sorted(columns, key=depth))


def read_members(
    rows: Rows, matching: Matching, keys: dict[str, Labels], places: Integers, days: Integers
) -> dict[str, pd.DataFrame]:
    """For each dimension, a row for each code with what its latest sale says of it.

    `keys`, `places` and `days` have an entry for each figure. A group is a path from the top.
    """
    found, members = matching.found, {}
    if not any(found.get(field.name) for field in (*DETAILS, PRICE)):
        return {}
    latest_first = np.argsort(days, kind="stable")[::-1]
    places = places[latest_first]
    for dimension, key in keys.items():
        key = key.take(latest_first)
        details: dict[str, pd.Series] = {}
        texts = {"name": f"{dimension}_name"} | ({"unit": "unit"} if dimension == "product" else {})
        for detail, role in texts.items():
            if found.get(role):
                column = joined([rows.grid[name].labels for name in found[role]], len(rows.grid))
                details[detail] = _latest(key, column.take(places))
        if levels := found.get(GROUPS[dimension]):
            details["group"] = _paths(
                rows, key, [(n, rows.grid[n].labels.take(places)) for n in levels]
            )
        for name in found.get("price", ()) if dimension == "product" else ():
            prices = Numbers.of(rows.grid[name]).values(rows.options.decimal)[places]
            usual = pd.Series(prices[prices > 0]).groupby(key.codes[prices > 0]).first()
            details["price"] = usual.set_axis([key.values[code] for code in usual.index])
        if details:
            members[dimension] = pd.DataFrame(details)
    return members


def _first_rows(key: Labels, given: np.ndarray) -> pd.Series:
    rows = np.flatnonzero(given)
    codes, firsts = np.unique(key.codes[rows], return_index=True)
    return pd.Series(rows[firsts], index=[key.values[code] for code in codes], dtype=np.int64)


def _latest(key: Labels, column: Labels) -> pd.Series:
    return _first_rows(key, column.filled).map(lambda row: column.values[column.codes[row]])


def _paths(rows: Rows, key: Labels, levels: list[tuple[str, Labels]]) -> pd.Series:
    for name, level in levels:
        given = level.filled
        parents = pd.Series(level.codes[given]).groupby(key.codes[given]).nunique()
        if moved := [key.values[code] for code in parents.index[parents > 1]]:
            rows.findings.warnings.append(
                counted(
                    "%(codes)s has more than one “%(column)s” in this file. The latest counts.",
                    "%(codes)s have more than one “%(column)s” in this file. The latest counts.",
                    len(moved),
                    codes=some(moved),
                    column=name,
                )
            )
    given = np.logical_or.reduce([level.filled for _, level in levels])
    return _first_rows(key, given).map(
        lambda row: tuple(filter(None, (one.values[one.codes[row]] for _, one in levels)))
    )
