"""Tells totals from sales, so that nothing is counted twice and no product is taken for a total."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planning.reading.cells import Column, Floats, Integers, Labels, Mask
from planning.reading.findings import Findings, some
from planning.reading.vocabulary import fold, is_total, may_be_total
from planning.text import Message

MOST_OUTLINE_ROWS = 50_000
_LEVELS = (1, 2, 3, 4)  # Subtotals and a grand total count each sale once per level.


def adds_up(total: Floats | float, parts: Floats | float, count: int = 1) -> bool:
    """Equal, but for the rounding of `count` printed figures."""
    slack = np.minimum(0.5 * count, 0.002 * np.abs(total)) + 1e-9 * np.abs(total)
    return bool(np.any(total) and np.all(np.abs(np.subtract(total, parts)) <= slack))


def may_head_a_group(figures: Floats) -> bool:
    """A quick test for `outline`: the first figure is the sum of some that follow, once a level."""
    sums = np.cumsum(figures[1:])
    near = (np.abs(sums - n * figures[:1]) <= 0.01 * np.abs(sums) for n in _LEVELS)
    return len(figures) > 2 and any(hits.any() for hits in near)


def outline(values: Floats, grand_totals: Floats, most_levels: int) -> list[int]:
    """Each row's level, 0 for the innermost, if every row is in a group headed by its sum."""
    for level in range(most_levels, 0, -1):
        depths: list[int] = []
        while len(depths) < len(values) and _add_group(values, depths, level):
            pass
        leaves = np.array(depths) == 0
        # Rows that are merely equal, two by two, are no groups.
        if len(depths) == len(values) and leaves[-1] and (leaves[1:] & leaves[:-1]).any():
            whole = values[leaves].sum(axis=0)
            if not len(grand_totals) or any(adds_up(t, whole, len(values)) for t in grand_totals):
                return depths
    return []


def _add_group(values: Floats, depths: list[int], level: int) -> bool:
    """Takes the next row as a heading, with the rows that make its sum, or else takes none."""
    start = len(depths)
    depths.append(level)
    rest, count = np.zeros(values.shape[1]), 0
    while level and not adds_up(values[start], rest, count):
        member = len(depths)
        if member == len(values) or not _add_group(values, depths, level - 1):
            del depths[start:]
            return False
        rest, count = rest + values[member], count + 1
    while level == 1 and len(depths) < len(values) and not values[len(depths)].any():
        depths.append(0)
    return True


def outline_totals(names: Labels, values: Floats, sheets: Integers, live: Mask) -> Mask:
    """Rows of a report that sum the rows above or below them, whatever they are called.

    A row can equal such a sum by chance, so a sheet counts only if a row that is called a total
    agrees with what is left. The names found there are totals on every sheet.
    """
    called = np.array([may_be_total(name) for name in names.values])[names.codes] & live
    found: set[str] = set()
    namesakes = np.zeros(len(live), dtype=bool)
    if called.any() and live.sum() <= MOST_OUTLINE_ROWS:
        for sheet in np.unique(sheets[called]):
            rows = np.flatnonzero(live & (sheets == sheet))
            own = np.nan_to_num(values[rows])
            sums = rows[_confirmed_sums(own, called[rows]) or _sums_above(own, called[rows])]
            found.update(fold(names.values[code]) for code in names.codes[sums])
            # The product "Water" in the family "Water" is no total.
            others = np.setdiff1d(rows[rows < sums.max(initial=0)], sums)
            namesakes[others] = np.isin(names.codes[others], names.codes[sums]) & ~called[others]
    if not found:
        return np.zeros(len(live), dtype=bool)
    return np.array([fold(name) in found for name in names.values])[names.codes] & ~namesakes


def _sums_above(values: Floats, called: Mask) -> list[int]:
    """Groups headed by their sum, among rows that are in no group, and a grand total last."""
    order = np.array([*range(len(values) - 2, -1, -1), len(values) - 1])
    for fewest in (2, 1):
        sums = _confirmed_sums(values[order], called[order], fewest)
        # Two equal rows alone are no group of one.
        if len(sums) > 3 - fewest:
            return list(order[sums].tolist())
    return []


def _confirmed_sums(values: Floats, called: Mask, fewest: int = 2) -> list[int]:
    sums: list[int] = []
    confirmed: list[int] = []
    group, everything = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    members = 0
    for index, row in enumerate(values):
        if called[index] and adds_up(row, everything, index):
            confirmed = [*sums, index]
            sums.append(index)
            group, members = np.zeros_like(group), 0
        elif (members >= fewest or called[index]) and adds_up(row, group, members):
            sums.append(index)
            group, members = np.zeros_like(group), 0
        else:
            group, everything, members = group + row, everything + row, members + 1
    return confirmed


def named_totals(keys: Sequence[Labels], quantities: Floats, findings: Findings) -> Mask:
    """Figures whose product or site is called "Total", or is like "Total North" and adds up."""
    certain = np.zeros(len(quantities), dtype=bool)
    possible = certain.copy()
    for key in keys:
        like = np.array([may_be_total(name) for name in key.values])
        if like.any() and not like[key.codes].all():
            possible |= like[key.codes]
            certain |= np.array([is_total(name) for name in key.values])[key.codes]
    if not possible.any():
        return certain
    sales = float(np.nansum(quantities[~possible]))
    claimed = float(np.nansum(quantities[possible & ~certain]))
    several = any(len(key.take(~possible).used()) > 1 for key in keys)
    confirmed = several and any(adds_up(claimed, n * sales, len(quantities)) for n in _LEVELS)
    totals = possible if confirmed else certain
    if totals.any():
        findings.warnings.append(
            Message("Totals were left out: %(names)s.", names=_total_names(keys, totals))
        )
    stated = float(np.nansum(quantities[totals]))
    is_sum = totals.any() and all("total" in fold(name) for name in _total_names(keys, totals))
    if is_sum and any(adds_up(sales, n * stated, len(quantities)) for n in _LEVELS[1:]):
        findings.warnings.append(
            Message(
                "The rest adds up to %(times)s times the file's own total, so it seems to hold "
                "subtotals. Leave them out.",
                times=round(sales / stated),
            )
        )
    if (possible & ~totals).any():
        findings.warnings.append(
            Message(
                "Read as sales, since they are not the sum of the rest: %(names)s. "
                "Leave them out if they are totals.",
                names=_total_names(keys, possible & ~totals),
            )
        )
    return totals


def _total_names(keys: Sequence[Labels], rows: Mask) -> list[str]:
    return some([name for key in keys for name in key.take(rows).used() if may_be_total(name)])


def warn_of_hidden_total(
    key: Labels, periods: Integers, quantities: Floats, findings: Findings
) -> None:
    """Points out a product or site that looks like the total of the others."""
    sums = np.bincount(key.codes, weights=quantities)
    largest, count = int(sums.argmax()), np.count_nonzero(sums)
    if count < 3 or sums[largest] < 0.49 * sums.sum():
        return
    own = key.codes == largest
    steps = periods - periods.min()
    mine, others = (np.bincount(steps, quantities * side).astype(float) for side in (own, ~own))
    if adds_up(mine, others, int(count)) or (
        count > 4 and len(mine) >= 12 and (mine >= 0.999 * others).all()
    ):
        findings.warnings.append(
            Message(
                "“%(name)s” is as large as all the others together. Leave it out if it is their "
                "total.",
                name=key.values[largest],
            )
        )


def says_total(columns: Sequence[Column], rows: Mask) -> Mask:
    """Which of these rows have a word like "Total" in any cell."""
    found = np.zeros(len(rows), dtype=bool)
    for column in columns if rows.any() else ():
        codes, of_row = np.unique(column.codes[rows], return_inverse=True)
        cells = [column.values[code] for code in codes]
        found[rows] |= np.array([isinstance(c, str) and may_be_total(c) for c in cells])[of_row]
    return found
