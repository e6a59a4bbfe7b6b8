"""Turns a printed report into a plain table: what a heading says becomes a column of its rows."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Column, Integers
from planning.reading.findings import Findings, some
from planning.reading.grid import Grid, Grouping, load_grid
from planning.reading.header import heading_stamp, split_heading, unique_name, year_in
from planning.reading.options import HEADING, PERIODS, TABLE, ReadingOptions
from planning.reading.outlines import Level, heading_rows, kind_of, names_dates, subtotal_rows
from planning.reading.source import Source
from planning.text import Message

_PIVOT_CORNERS = ("row labels", "rotulos de linha", "etiquetas de fila")


def load_report(source: Source, options: ReadingOptions, findings: Findings) -> Grid:
    grid = load_grid(source, options, findings, stacked=True)
    if grid.has_header and len(grid.columns) > 1:
        grid = _unfolded(grid, heading_rows(grid), Grouping.HEADING, findings)
        if not options.keep_totals:
            grid = _unfolded(grid, subtotal_rows(grid), Grouping.PIVOT, findings)
    return _with_periods_down(_with_periods_spelled_out(grid), findings)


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
    outer = kind_of(text)
    return isinstance(outer, Grain) and any(
        kind_of(one) in FINE_TO_COARSE[: FINE_TO_COARSE.index(outer)] for one in inner
    )


def _with_periods_down(grid: Grid, findings: Findings) -> Grid:
    """Several measures under each period become a column each, with a row for each period."""
    split = {n: parts for n in grid.written if (parts := split_heading(grid.headings[n]))}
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
    # Beside a column of dates, "Vintage 2019" is a product.
    if finest is Grain.YEAR and any(names_dates(grid, name) for name in others if name != TABLE):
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
