"""Lets a kind of import add bad rows of its own to those that the reader found."""

from dataclasses import replace
from typing import Any

from planning.reading import BadRow, Table
from planning.reading.findings import MOST_BAD_ROWS, clipped
from planning.text import Message


def rejecting(table: Table, bad: Any, field: str, cause: Message) -> Table:
    """The table without the rows marked `bad`, each listed with its `field` and the cause."""
    rejected = table.frame[bad]
    if rejected.empty:
        return table
    column = " / ".join(table.options.columns_of(field) or (field,))
    shown = rejected.head(MOST_BAD_ROWS)
    rows = [
        BadRow(int(row), column, clipped(str(value)), cause)
        for row, value in zip(shown["row"], shown[field], strict=True)
    ]
    return replace(
        table,
        frame=table.frame[~bad],
        bad_rows=sorted([*table.bad_rows, *rows], key=lambda one: (one.sheet, one.row))[
            :MOST_BAD_ROWS
        ],
        bad_row_count=table.bad_row_count + len(rejected),
    )
