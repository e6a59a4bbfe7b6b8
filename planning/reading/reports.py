"""Turns a printed report into a plain table: what a heading says becomes a column of its rows."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from planning.periods import Grain
from planning.reading import totals, vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Column, Integers
from planning.reading.dates import stamp_of
from planning.reading.findings import Findings, some
from planning.reading.grid import Grid, Grouping, load_grid
from planning.reading.header import unique_name, year_in
from planning.reading.measures import with_a_column_for_each_measure
from planning.reading.options import HEADING, PERIODS, ReadingOptions
from planning.reading.outlines import Level, heading_rows, kind_of, subtotal_rows
from planning.reading.profiles import Profile
from planning.reading.source import Source
from planning.text import Message

_DAY = re.compile(r"\b\d{1,4}([-/.])\d\d?\1\d{2,4}\b")  # As in "Invoice 1040 of 08/01/2024".
_PIVOT_CORNERS = ("row labels", "rotulos de linha", "etiquetas de fila")


def load_report(source: Source, options: ReadingOptions, findings: Findings) -> Grid:
    grid = load_grid(source, options, findings, stacked=True)
    if grid.has_header and len(grid.columns) > 1:
        grid = _with_head_rows_joined(grid, findings)
        grid = _unfolded(grid, heading_rows(grid), Grouping.HEADING, findings)
        if not options.keep_totals:
            grid = _unfolded(grid, subtotal_rows(grid), Grouping.PIVOT, findings)
    grid = _with_years_running(_with_periods_spelled_out(grid))
    return with_a_column_for_each_measure(grid, findings)


def _with_head_rows_joined(grid: Grid, findings: Findings) -> Grid:
    """An order's own row fills some columns, and the lines under it the others."""
    own = [name for name in grid.written if grid[name].filled[0]]
    rest = [name for name in grid.written if name not in own]
    if min(len(own), len(rest)) < 2:
        return grid
    heads, lines = (np.logical_or.reduce([grid[n].filled for n in side]) for side in (own, rest))
    heads &= ~totals.says_total([grid[name] for name in own], heads & lines)
    if (heads & lines).any() or not lines.any():
        return grid
    # A bare subtotal, which has nothing but figures, is no line.
    texts = [name for name in rest if not Profile(grid[name], name).is_numeric] or rest[:1]
    rows, named = np.arange(len(grid)), np.logical_or.reduce([grid[n].filled for n in texts])
    above = np.where(named, np.maximum.accumulate(rows * heads), rows)
    # Nor is the order's total each line's.
    names = [name for name in own if vocabulary.sense(name) not in ("money", "amount")]
    columns = {name: grid[name].take(above) for name in names}
    _note_headings([grid[own[0]].text(row) for row in np.flatnonzero(heads)[:9].tolist()], findings)
    return replace(grid, columns=grid.columns | columns).take(~heads)


def _with_years_running(grid: Grid) -> Grid:
    """Under "2024 Jan", a bare "Feb" is of the same year."""
    for column in list(grid.columns.values())[:3] if len(grid) > 1 else ():
        first, second = (stamp_of(column.text(row)) for row in (0, 1))
        if first and second and first.year and second.named and not second.year:
            is_dated = column.where(lambda text: stamp_of(text) and year_in(text))
            rows = np.flatnonzero(is_dated).tolist()
            years = _running(grid, rows, [year_in(column.text(row)) for row in rows])
            return replace(grid, year=grid.year.replaced(years))
    return grid


def _with_periods_spelled_out(grid: Grid) -> Grid:
    """Beside a year and no finer date, the columns "P1" and "P2" are its periods."""
    parts = {vocabulary.period_part(name) for name in grid.columns} - {None}
    numbered = {n: found[1] for n in grid.columns if (found := re.fullmatch(r"P(\d\d?)", n))}
    if parts != {"year"} or any(vocabulary.meaning(name) == "period" for name in grid.columns):
        return grid
    return replace(grid, headings=grid.headings | {n: f"Period {at}" for n, at in numbered.items()})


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
        if all(days := [_DAY.search(text) for text in texts]) and kind_of(texts[0]) == "text":
            columns[PERIODS] = _running(grid, list(level), [day[0] for day in days if day])
            written[PERIODS] = "date"
            continue
        if source in own_columns and dict(levels)[source] is level:
            heading = heading or grid.headings[source]
        name = unique_name(heading or HEADING, columns)
        columns[name], written[name] = column, heading
        is_group = grouping is Grouping.PIVOT or is_pivot
        own = Grouping.MARGIN if source in own_columns else Grouping.HEADING
        groups[name] = Grouping.PIVOT if is_group else own
    _note_headings([text for _, level in levels for text in level.values()], findings)
    order = [*groups, *(name for name in columns if name not in groups)]
    columns = {name: columns[name] for name in order}
    return replace(grid, columns=columns, headings=written, groups=groups, year=year).take(kept)


def _note_headings(texts: list[str], findings: Findings) -> None:
    findings.notes.append(
        Message(
            "These rows head the rows under them, and are not sales themselves: %(names)s.",
            names=some(list(dict.fromkeys(texts))),
        )
    )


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
    outer = kind_of(text)
    return isinstance(outer, Grain) and any(
        kind_of(one) in FINE_TO_COARSE[: FINE_TO_COARSE.index(outer)] for one in inner
    )
