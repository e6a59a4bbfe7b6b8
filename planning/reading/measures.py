"""Several measures under each period, or each product, become a column each."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.periods import Grain
from planning.reading import vocabulary
from planning.reading.calendars import FINE_TO_COARSE
from planning.reading.cells import Column
from planning.reading.findings import Findings
from planning.reading.grid import Grid
from planning.reading.header import heading_stamp, split_heading, unique_name
from planning.reading.options import HEADING, PERIODS, TABLE
from planning.reading.outlines import names_dates
from planning.text import Message

Cells = dict[str, tuple[str, str]]
"""By column, the period or product that it stands under, and its measure."""


def with_a_column_for_each_measure(grid: Grid, findings: Findings) -> Grid:
    split = {n: parts for n in grid.written if (parts := split_heading(grid.headings[n]))}
    others = [n for n in grid.columns if n not in split and not vocabulary.may_be_total(n)]
    if not split:
        cells = _under_products(grid)
        others = [name for name in others if name not in cells]
        return _stacked(grid, cells, others, (HEADING, "product"), findings)
    grains = {
        name: stamp.grain
        for name, (period, measure) in split.items()
        if not vocabulary.is_total(measure) and (stamp := heading_stamp(period))
    }
    finest = min(grains.values(), key=FINE_TO_COARSE.index, default=None)
    # Beside a column of dates, "Vintage 2019" is a product.
    if finest is Grain.YEAR and any(names_dates(grid, name) for name in others if name != TABLE):
        return grid
    cells = {name: split[name] for name, grain in grains.items() if grain is finest}
    return _stacked(grid, cells, others, (PERIODS, "period"), findings)


def _under_products(grid: Grid) -> Cells:
    """The period comes first, and every other heading is like "Tea Qty" or "Tea Revenue"."""
    names = [name for name in grid.written[1:] if not vocabulary.may_be_total(name)]
    parts = [grid.headings[name].rpartition(" ")[::2] for name in names]
    are_measured = all(product and vocabulary.sort_of(measure) for product, measure in parts)
    products = {product for product, _ in parts}
    if not are_measured or len(products) < 2 or any(map(vocabulary.is_known, products)):
        return {}
    return dict(zip(names, parts, strict=True))


def _stacked(
    grid: Grid, cells: Cells, others: list[str], made: tuple[str, str], findings: Findings
) -> Grid:
    """A row for each that heads some measures. `made` is their column's name and heading."""
    measures: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for name, (head, measure) in cells.items():
        measures[measure or "quantity"].setdefault(head, name)
    heads = list(dict.fromkeys(head for own in measures.values() for head in own))
    usual = {m: own for m, own in measures.items() if len(own) >= min(2, len(heads))}
    if len(usual) < 2 or len(set().union(*usual.values())) < len(heads):
        return grid
    blank = Column.repeating("", len(grid))
    figures = {
        measure: Column.stacked([grid[own[head]] if head in own else blank for head in heads])
        for measure, own in usual.items()
    }
    given = np.flatnonzero(np.logical_or.reduce([column.filled for column in figures.values()]))
    if not len(given):
        return grid
    places = np.repeat(np.arange(len(heads), dtype=np.int32), len(grid))
    labels = replace(grid, columns={name: grid[name] for name in others})
    long = labels.take(np.tile(np.arange(len(grid)), len(heads)))
    own_name = unique_name(made[0], long.columns)
    columns, headings = {**long.columns, own_name: Column(places, heads)}, {own_name: made[1]}
    for measure, column in figures.items():
        name = unique_name(measure, columns)
        columns[name], headings[name] = column, measure
    findings.notes.append(Message("Each period has these columns: %(names)s.", names=list(usual)))
    in_file_order = given[np.argsort(given % len(grid), kind="stable")]
    return replace(long, columns=columns, headings=grid.headings | headings).take(in_file_order)
