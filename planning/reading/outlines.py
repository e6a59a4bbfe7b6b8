"""Finds the rows of a report that head the rows under them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from planning.periods import Grain
from planning.reading import totals, vocabulary
from planning.reading.cells import Integers, text_of
from planning.reading.dates import stamp_of
from planning.reading.grid import Grid
from planning.reading.header import has_figures, heading_stamp
from planning.reading.profiles import Profile
from planning.reading.quantities import Content, Numbers, is_number

_LABEL = re.compile(r"[^\d:]{2,30}:( |$)")
_MOST_LEVELS = 3
_MOST_HEADINGS = 100_000

Level = dict[int, str]
"""The headings of one level of an outline, by their rows."""


def heading_rows(grid: Grid) -> list[tuple[str, Level]]:
    """Rows that hold only a name, with the column that each level is written in."""
    names = grid.written
    count = sum(grid[name].filled.astype(np.int32) for name in names)
    leading = sum(grid[name].filled.astype(np.int32) for name in names[:3])
    sparse = np.asarray((count == leading) & (count <= (2 if len(names) > 3 else 1)))
    labelled = _labelled(grid)
    sparse[list(labelled)] = True
    if sparse.all() or not 0 < sparse.sum() <= _MOST_HEADINGS:
        return []
    details = {name: grid[name].take(~sparse) for name in names[:3]}
    usual = {
        name: {kind_of(text_of(c)) for c in column.sample()} for name, column in details.items()
    }
    labels = {name: set(column.labels.used()) for name, column in details.items()}
    sheets = grid.sheet.codes
    last_detail = dict(zip(sheets[~sparse].tolist(), np.flatnonzero(~sparse).tolist(), strict=True))
    found: defaultdict[str, Level] = defaultdict(dict)
    for row in np.flatnonzero(sparse).tolist():
        cells = {name: text for name in details if (text := grid[name].text(row))}
        text = " ".join(cells.values())
        if not vocabulary.fold(text) or row > last_detail.get(int(sheets[row]), 0):
            continue
        name, last = next(iter(cells)), list(cells)[-1]
        is_figure = kind_of(cells[last]) != "text" and kind_of(cells[last]) in usual[last]
        is_unit = name != names[0] and usual[name] and "text" not in usual[name]
        if row in labelled:
            found[names[0]][row] = labelled[row]
        elif not (is_figure or is_unit or cells[name] in labels[name] or vocabulary.is_total(text)):
            found[name][row] = text
    first_rows = [min(level) for level in found.values()]
    is_outline = 0 in first_rows or labelled
    if is_outline or (first_rows and _is_second_block(grid, found, min(first_rows))):
        return [(n, level) for n in names if n in found for level in _levels(found[n])]
    return []


def _labelled(grid: Grid) -> Level:
    """Rows with a label and its value, such as "Item: Tea", in one cell or in two."""
    columns = [grid[name] for name in grid.written]

    def heading(row: int) -> str:
        cells = [text for column in columns if (text := column.text(row))]
        unlabelled = [text for left, text in pairwise(cells) if not left.endswith(":")]
        if not cells or not _LABEL.match(cells[0]) or has_figures(unlabelled):
            return ""
        return (
            ""
            if vocabulary.may_be_total(cells[0])
            else " ".join(cells[: 1 + cells[0].endswith(":")])
        )

    if not any(map(heading, range(min(2, len(grid))))):
        return {}
    rows = np.flatnonzero(np.logical_or.reduce([c.where(_LABEL.match) for c in columns[:3]]))
    return {row: text for row in rows[:_MOST_HEADINGS].tolist() if (text := heading(row))}


def kind_of(text: str) -> Grain | str:
    """The grain of a period, or else "number" or "text"."""
    stamp = stamp_of(text)
    if stamp and (stamp.grain is Grain.YEAR or not is_number(text)):
        return stamp.grain
    return "number" if is_number(text) else "text"


def _is_second_block(grid: Grid, found: dict[str, Level], start: int) -> bool:
    """Under rows without a heading, a lone name is as likely a product that sold nothing."""
    codes = grid[grid.written[0]].labels.codes
    repeats = np.isin(codes[:start], codes[start:]).mean() > 0.5
    is_wide = any(map(heading_stamp, grid.headings.values()))
    sorts = (vocabulary.sort_of(text) for level in found.values() for text in level.values())
    return bool(repeats) and (is_wide or any(sorts))


def _levels(headings: Level) -> list[Level]:
    """Headings right under one another are an outer and an inner one."""
    rows = sorted(headings)
    runs = np.split(np.array(rows), np.flatnonzero(np.diff(rows) > 1) + 1)
    levels: list[Level] = [{} for _ in range(min(len(runs[0]), _MOST_LEVELS))]
    for run in runs:
        for level, row in zip(reversed(levels), reversed(run.tolist()), strict=False):
            level[row] = headings[row]
    return levels


def subtotal_rows(grid: Grid) -> list[tuple[str, Level]]:
    """Rows that head a group and hold its sum, as in a pivot table."""
    if not 2 < len(grid) <= totals.MOST_OUTLINE_ROWS:
        return []
    numeric = [name for name in grid.written if Profile(grid[name], name).is_numeric]
    names = [name for name in grid.written if name not in numeric] or grid.written[:1]
    filled = np.column_stack([grid[name].filled for name in names])
    is_total = grid[names[0]].where(vocabulary.is_total)
    levels: list[Level] = []
    for rows in np.split(np.arange(len(grid)), np.flatnonzero(np.diff(grid.sheet.codes)) + 1):
        body = rows[~is_total[rows] & filled[rows].any(axis=1)]
        figures = [n for n in numeric if n not in names and _adds_up(grid.headings[n])]
        if len(body) < 3 or any(names_dates(grid, n) for n in np.array(names)[filled[body[0]]][1:]):
            continue
        texts = [
            grid[names[at]].text(row) for row, at in zip(body, filled[body].argmax(1), strict=True)
        ]
        depths = _depths(grid, figures, body, rows[is_total[rows]], texts)
        levels = levels or [{} for _ in range(max(depths, default=0))]
        for row, depth, text in zip(body.tolist(), depths, texts, strict=False):
            if 0 < depth <= len(levels):
                levels[-depth][row] = text
    return [(names[filled[min(level)].argmax()], level) for level in levels if level]


def _adds_up(heading: str) -> bool:
    return not re.search(r"%|\b(price|preco|precio|average|avg|media)\b", heading.casefold())


def _whole_columns(grid: Grid, names: Sequence[str], body: Integers) -> Iterator[Numbers]:
    """Those with no figure withheld, in which a group can add up to its sum."""
    for numbers in (Numbers.of(grid[name]) for name in names):
        contents = numbers.contents()[body]
        if contents[0] == Content.NUMBER and (contents <= Content.BLANK).all():
            yield numbers


def _depths(
    grid: Grid, names: Sequence[str], body: Integers, grand_totals: Integers, texts: list[str]
) -> list[int]:
    columns = _whole_columns(grid, names, body)
    whole = list(islice(columns, 1))
    for decimal in ".," if whole else "":
        if not totals.may_head_a_group(np.nan_to_num(whole[0].values(decimal)[body])):
            continue
        whole += columns
        values = np.nan_to_num(np.column_stack([column.values(decimal) for column in whole]))
        depths = totals.outline(values[body], values[grand_totals], _MOST_LEVELS)
        above, below = (
            {
                kind_of(text)
                for text, depth in zip(texts, depths, strict=False)
                if bool(depth) == side
            }
            for side in (True, False)
        )
        if not depths or (above == below and "text" not in above):
            continue
        # A few figures can add up by chance, so something else must agree.
        several = len(whole) > 1 and depths.count(depths[0]) > 1
        if several or len(grand_totals) or not above & below:
            return depths
    return []


def names_dates(grid: Grid, name: str) -> bool:
    profile = Profile(grid[name], name)
    return not profile.is_numeric and profile.mostly(lambda cell: stamp_of(text_of(cell)))
