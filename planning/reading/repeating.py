"""Repeats names and dates that a report writes only once for each group of rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning.reading import totals, vocabulary
from planning.reading.cells import Column, Integers, Mask
from planning.reading.findings import Findings
from planning.reading.grid import Grid
from planning.text import Message


def filled_down(
    grid: Grid,
    dates: Sequence[str],
    figures: Mask,
    findings: Findings,
    keys: Sequence[str] = (),
    others: Sequence[str] = (),
) -> Grid:
    """Fills the columns `dates` and `keys`, in the rows marked as holding `figures`.

    The `others`, such as a status or a region, are repeated without a word.
    """
    names = (*dates, *keys)
    own = [name for name in grid.columns if name in names]
    labels = [n for n in grid.columns if n in (*names, *others) and n not in grid.groups]
    gappy = [name for name in labels if not grid[name].filled[figures].all()]
    rows = _details(grid, labels, own, figures) if gappy and own else np.array([], dtype=np.int64)
    orders = _first_lines(grid, dates, rows) if len(rows) else None
    repeated = {}
    for name in gappy if len(rows) else ():
        column = grid[name].take(rows)
        if column.filled.all() or not column.filled.any():
            continue
        firsts = None if orders is None or (column.filled & ~orders).any() else orders
        is_outer = name in own or list(grid.columns).index(name) < list(grid.columns).index(own[-1])
        if firsts is None and is_outer and _is_written_once(grid, name, rows):
            firsts = column.filled
        if firsts is None:
            continue
        codes = grid[name].codes.copy()
        codes[rows] = column.codes[np.maximum.accumulate(np.arange(len(rows)) * firsts)]
        repeated[name] = Column(codes, column.values)
        if name in own:
            findings.warnings.append(
                Message("Empty cells in “%(column)s” take the value above them.", column=name)
            )
    return replace(grid, columns=grid.columns | repeated)


def _details(grid: Grid, names: list[str], own: list[str], figures: Mask) -> Integers:
    """The rows that are no totals. A subtotal leaves the finer names empty, and a bare one all."""
    filled = np.column_stack([grid[name].filled for name in names])
    details = figures & filled.any(axis=1)
    for at, name in enumerate(names):
        is_last = ~filled[:, at + 1 :].any(axis=1) & (at + 1 < len(names))
        is_last |= (filled.sum(axis=1) == 1) & (name not in own)
        details &= ~totals.says_total([grid[name]], details & is_last)
        details &= ~grid[name].where(vocabulary.is_total)
    return np.flatnonzero(details)


def _first_lines(grid: Grid, dates: Sequence[str], rows: Integers) -> Mask | None:
    """Where each order starts: at a new number, or at a date that comes with other details."""
    for name in filter(vocabulary.names_documents, grid.columns):
        document = grid[name].labels.take(rows)
        if document.filled[0]:
            return document.filled & (np.diff(document.codes, prepend=-1) != 0)
    for date in dates[-1:]:
        dated = grid[date].filled[rows]
        for name in grid.columns if dated[0] and (~dated).sum() > 2 else ():
            labels = grid[name].labels.take(rows)
            starts = labels.filled & (np.diff(labels.codes, prepend=-1) != 0)
            if name != date and ((labels.filled == dated).all() or (starts == dated).all()):
                return dated
    return None


def _is_written_once(grid: Grid, name: str, rows: Integers) -> bool:
    """As in a pivot table or under merged cells. Otherwise an empty cell is simply missing."""
    labels = grid[name].labels.take(rows)
    filled = labels.filled
    if filled.mean() > 0.6 or not filled[0]:
        return False
    names = list(grid.columns)
    outer = [n for n in names[: names.index(name)] if grid.headings[n] and n not in grid.groups]
    is_alone = not any(grid[n].filled[rows][~filled].any() for n in outer)
    # A name comes again at once only where an outer group has changed.
    again = np.diff(labels.codes[filled], prepend=-1) == 0
    for other in outer:
        again &= ~grid[other].filled[rows][filled]
    return is_alone and not again.any()
