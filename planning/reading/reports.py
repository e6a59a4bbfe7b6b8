"""Turns a printed report into a plain table: what a heading says becomes a column of its rows."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning.periods import Grain
from planning.reading import totals, vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Column, Floats, Integers, Mask, text_of
from planning.reading.dates import stamp_of
from planning.reading.findings import Findings, some
from planning.reading.grid import Grid, Grouping, load_grid
from planning.reading.header import heading_stamp, split_heading, unique_name, year_in
from planning.reading.options import HEADING, PERIODS, TABLE, ReadingOptions
from planning.reading.profiles import Profile
from planning.reading.quantities import Numbers, is_number
from planning.reading.source import Source
from planning.text import Message

_MOST_LEVELS = 3
_MOST_HEADINGS = 100_000
_PIVOT_CORNERS = ("row labels", "rotulos de linha", "etiquetas de fila")

Level = dict[int, str]
"""The headings of one level of an outline, by their rows."""


def load_report(source: Source, options: ReadingOptions, findings: Findings) -> Grid:
    grid = load_grid(source, options, findings, stacked=True)
    if grid.has_header and len(grid.columns) > 1:
        grid = _unfolded(grid, _heading_rows(grid), Grouping.HEADING, findings)
        if not options.keep_totals:
            grid = _unfolded(grid, _subtotal_rows(grid), Grouping.PIVOT, findings)
    return _with_periods_down(_with_periods_spelled_out(grid), findings)


def _with_periods_spelled_out(grid: Grid) -> Grid:
    """Beside a year and no finer date, the columns "P1" and "P2" are its periods."""
    parts = {vocabulary.period_part(name) for name in grid.columns} - {None}
    numbered = {n: found[1] for n in grid.columns if (found := re.fullmatch(r"P(\d\d?)", n))}
    if parts != {"year"} or any(vocabulary.meaning(name) == "period" for name in grid.columns):
        return grid
    return replace(grid, headings=grid.headings | {n: f"Period {at}" for n, at in numbered.items()})


def _written(grid: Grid) -> list[str]:
    return [name for name in grid.columns if name not in grid.groups]


def _heading_rows(grid: Grid) -> list[tuple[str, Level]]:
    """Rows that hold only a name, with the column that each level is written in."""
    names = _written(grid)
    count = sum(grid[name].filled.astype(np.int32) for name in names)
    leading = sum(grid[name].filled.astype(np.int32) for name in names[:3])
    sparse = np.asarray((count == leading) & (count <= (2 if len(names) > 4 else 1)))
    if sparse.all() or not 0 < sparse.sum() <= _MOST_HEADINGS:
        return []
    details = {name: grid[name].take(~sparse) for name in names[:3]}
    usual = {name: {_sort(text_of(c)) for c in column.sample()} for name, column in details.items()}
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
        is_figure = _sort(cells[last]) != "text" and _sort(cells[last]) in usual[last]
        is_unit = name != names[0] and usual[name] and "text" not in usual[name]
        if not (is_figure or is_unit or cells[name] in labels[name] or vocabulary.is_total(text)):
            found[name][row] = text
    first_rows = [min(level) for level in found.values()]
    if 0 in first_rows or (first_rows and _is_second_block(grid, found, min(first_rows))):
        return [(n, level) for n in names if n in found for level in _levels(found[n])]
    return []


def _sort(text: str) -> Grain | str:
    stamp = stamp_of(text)
    if stamp and (stamp.grain is Grain.YEAR or not is_number(text)):
        return stamp.grain
    return "number" if is_number(text) else "text"


def _is_second_block(grid: Grid, found: dict[str, Level], start: int) -> bool:
    """Under rows without a heading, a lone name is as likely a product that sold nothing."""
    codes = grid[_written(grid)[0]].labels.codes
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


def _subtotal_rows(grid: Grid) -> list[tuple[str, Level]]:
    """Rows that head a group and hold its sum, as in a pivot table."""
    if not 2 < len(grid) <= totals.MOST_OUTLINE_ROWS:
        return []
    first, *others = _written(grid)
    figures = [n for n in others if Profile(grid[n], n).is_numeric and _adds_up(grid.headings[n])]
    names = [n for n in (first, *others) if n == first or not Profile(grid[n], n).is_numeric]
    filled = np.column_stack([grid[name].filled for name in names])
    if not figures or filled[0].sum() != 1:
        return []
    is_total = grid[first].where(vocabulary.is_total)
    starts = np.flatnonzero(np.diff(grid.sheet.codes)) + 1
    levels: list[Level] = []
    for rows in np.split(np.arange(len(grid)), starts):
        body = rows[~is_total[rows]]
        for decimal in ".,":
            if not totals.may_head_a_group(_figures(grid, figures[:1], decimal)[body, 0]):
                continue
            values = _figures(grid, figures, decimal)
            depths = totals.outline(values[body], values[rows[is_total[rows]]], _MOST_LEVELS)
            texts = [grid[names[filled[row].argmax()]].text(row) for row in body] if depths else []
            if depths and _is_outline(depths, texts, filled[body], is_total[rows].any(), values):
                levels = levels or [{} for _ in range(max(depths))]
                for row, depth, text in zip(body.tolist(), depths, texts, strict=True):
                    if 0 < depth <= len(levels):
                        levels[-depth][row] = text
                break
    return [(names[filled[min(level)].argmax()], level) for level in levels if level]


def _adds_up(heading: str) -> bool:
    return not re.search(r"%|\b(price|preco|precio|average|avg|media)\b", heading.casefold())


def _figures(grid: Grid, names: Sequence[str], decimal: str) -> Floats:
    return np.nan_to_num(np.column_stack([Numbers.of(grid[n]).values(decimal) for n in names]))


def _is_outline(
    depths: list[int], texts: list[str], filled: Mask, has_total: bool, values: Floats
) -> bool:
    """A few figures can add up by chance, so something else must agree."""
    heads = np.array(depths) > 0
    above, below = (
        {_sort(text) for text, head in zip(texts, heads, strict=True) if head == side}
        for side in (True, False)
    )
    if (filled[heads].sum(axis=1) != 1).any() or (above == below and "text" not in above):
        return False
    return has_total or not above & below or (values.shape[1] > 1 and depths.count(depths[0]) > 1)


def _unfolded(
    grid: Grid, levels: list[tuple[str, Level]], grouping: Grouping, findings: Findings
) -> Grid:
    """The grid without its heading rows and their totals, and with a column for each level."""
    if not levels:
        return grid
    kept = np.ones(len(grid), dtype=bool)
    for _, level in levels:
        kept[list(level)] = False
    headings = {vocabulary.fold(text) for _, level in levels for text in level.values()}
    for name in dict(levels):
        kept &= ~grid[name].where(lambda text: _totals_a_group(text, headings))
    is_pivot = any(vocabulary.fold(name) in _PIVOT_CORNERS for name in grid.columns)
    own_columns = [name for name in dict(levels) if not grid[name].filled[kept].any()]
    columns = {name: c for name, c in grid.columns.items() if name not in own_columns}
    written, groups, year = dict(grid.headings), dict(grid.groups), grid.year
    for at, (source, level) in enumerate(levels):
        heading, texts = _without_prefix(list(level.values()))
        column = _running(grid, list(level), texts)
        year = year.replaced(Column(column.codes, [year_in(str(text)) for text in column.values]))
        inner = [next(iter(lower.values())) for _, lower in levels[at + 1 :]]
        inner += [c.text(int(kept.argmax())) for c in columns.values()][:1]
        if _has_finer_period(texts[0], inner):
            continue
        if source in own_columns and dict(levels)[source] is level:
            heading = heading or grid.headings[source]
        name = unique_name(heading or HEADING, columns)
        columns[name], written[name] = column, heading
        is_group = grouping is Grouping.PIVOT or is_pivot
        own = Grouping.MARGIN if source in own_columns else Grouping.HEADING
        groups[name] = Grouping.PIVOT if is_group else own
    findings.notes.append(
        Message(
            "These rows head the rows under them, and are not sales themselves: %(names)s.",
            names=some(list(dict.fromkeys(t for _, level in levels for t in level.values()))),
        )
    )
    order = [*groups, *(name for name in columns if name not in groups)]
    columns = {name: columns[name] for name in order}
    return replace(grid, columns=columns, headings=written, groups=groups, year=year).take(kept)


def _totals_a_group(text: str, headings: set[str]) -> bool:
    if not vocabulary.may_be_total(text):
        return False
    words = [w for w in vocabulary.fold(text).split() if not vocabulary.is_total(w)]
    named = (" ".join(words[skipped:]) in headings for skipped in (0, 1, 2))  # "Total for Tea"
    return vocabulary.is_total(text) or any(named)


def _without_prefix(texts: list[str]) -> tuple[str, list[str]]:
    """Headings like "Product: Tea" and "Product: Cocoa" bring their column's header along."""
    parts = [text.partition(":") for text in texts]
    if len({prefix for prefix, _, _ in parts}) == 1 and all(rest.strip() for *_, rest in parts):
        return parts[0][0].strip(), [rest.strip() for *_, rest in parts]
    return "", texts


def _running(grid: Grid, rows: list[int], texts: list[str]) -> Column:
    """Each row's nearest heading above it on its sheet."""
    above: Integers = np.searchsorted(rows, np.arange(len(grid)), side="right")
    sheets = grid.sheet.codes
    above[sheets[np.array([0, *rows])[above]] != sheets] = 0
    return Column(above.astype(np.int32), ["", *texts])


def _has_finer_period(text: str, inner: list[str]) -> bool:
    """A year or a quarter above months adds nothing but the year."""
    outer = _sort(text)
    return isinstance(outer, Grain) and any(
        _sort(one) in FINE_TO_COARSE[: FINE_TO_COARSE.index(outer)] for one in inner
    )


def _with_periods_down(grid: Grid, findings: Findings) -> Grid:
    """Several measures under each period become a column each, with a row for each period."""
    split = {n: parts for n in _written(grid) if (parts := split_heading(grid.headings[n]))}
    cells = {n: parts for n, parts in split.items() if not vocabulary.is_total(parts[1])}
    grains = {name: heading_stamp(period).grain for name, (period, _) in cells.items()}  # type: ignore[union-attr]
    finest = min(grains.values(), key=FINE_TO_COARSE.index, default=None)
    measures: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name, (period, measure) in cells.items():
        if grains[name] is finest:
            measures[measure or "quantity"].setdefault(period, name)
    periods = list(dict.fromkeys(period for own in measures.values() for period in own))
    usual = {m: own for m, own in measures.items() if len(own) >= min(2, len(periods))}
    others = [n for n in grid.columns if n not in split and not vocabulary.may_be_total(n)]
    if len(usual) < 2 or len(set().union(*usual.values())) < len(periods):
        return grid
    if finest is Grain.YEAR and any(_names_dates(grid, name) for name in others if name != TABLE):
        return grid
    blank = Column.repeating("", len(grid))
    figures = {
        measure: Column.stacked([grid[own[p]] if p in own else blank for p in periods])
        for measure, own in usual.items()
    }
    places = np.repeat(np.arange(len(periods), dtype=np.int32), len(grid))
    labels = replace(grid, columns={name: grid[name] for name in others})
    long = labels.take(np.tile(np.arange(len(grid)), len(periods)))
    columns, headings = {**long.columns, PERIODS: Column(places, periods)}, {PERIODS: "period"}
    for measure, column in figures.items():
        name = unique_name(measure, columns)
        columns[name], headings[name] = column, measure
    findings.notes.append(Message("Each period has these columns: %(names)s.", names=list(usual)))
    given = np.flatnonzero(np.logical_or.reduce([column.filled for column in figures.values()]))
    in_file_order = given[np.argsort(given % len(grid), kind="stable")]
    if not len(given):
        return grid
    return replace(long, columns=columns, headings=grid.headings | headings).take(in_file_order)


def _names_dates(grid: Grid, name: str) -> bool:
    """Beside these, "Vintage 2019" is a product."""
    profile = Profile(grid[name], name)
    return not profile.is_numeric and profile.mostly(lambda cell: year_in(text_of(cell)[:4]))
