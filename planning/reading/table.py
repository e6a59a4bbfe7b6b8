"""Any other table: drivers, master data, targets, baselines, estimates and past forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import calendars
from planning.reading.cells import Integers, joined
from planning.reading.fields import Field
from planning.reading.findings import BadRow, ColumnSample, Findings, Question, RoleSample
from planning.reading.grid import Outline, load_grid
from planning.reading.matching import Matching
from planning.reading.options import DIMENSIONS, ReadingOptions
from planning.reading.period_columns import find_period, find_periods_across
from planning.reading.quantities import Content, Numbers
from planning.reading.repeating import filled_down
from planning.reading.reports import load_report
from planning.reading.revenue import read_currency
from planning.reading.rows import Rows
from planning.reading.sales import skip_remarks_and_totals
from planning.reading.source import Source, naming_the_file
from planning.reading.timing import Timing
from planning.reading.vocabulary import is_total
from planning.text import Message


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame  # A column for each field found, and "row"; in the file's order.
    rest: list[str]
    grain: Grain | None
    options: ReadingOptions
    columns: list[ColumnSample]
    first_rows: list[RoleSample]
    sheets: list[str]
    notes: list[Message]
    warnings: list[Message]
    bad_rows: list[BadRow]
    bad_row_count: int
    doubts: list[Question]
    currency: str = ""  # The ISO code that a field of money shows, if any does.

    def has(self, field: str) -> bool:
        return field in self.frame


def outline(
    source: Source, options: ReadingOptions | None = None, *, name: str = "", sales: bool = False
) -> Outline:
    """A file's columns and sheets, for choosing among them."""
    with naming_the_file(name):
        load = load_report if sales else load_grid
        return load(source, options or ReadingOptions(), Findings()).outline()


def read_table(
    source: Source,
    fields: Sequence[Field],
    options: ReadingOptions | None = None,
    *,
    rest: Literal["number", "text"] | None = None,
    name: str = "",
) -> Table:
    """`rest` also takes every other column, as that kind and under its own header."""
    options, findings = options or ReadingOptions(), Findings()
    with naming_the_file(name):
        headers = [header for field in fields for header in (field.name, *field.synonyms)]
        grid = load_grid(source, options, findings, headers)
        matching = Matching(grid, options, fields)
        found = _match(matching, fields)
        resolved = replace(options, layout=matching.layout)
        for field in found:
            resolved = resolved.answered(field.name, list(matching.found[field.name]))
        others = _match_rest(matching, rest, fields, findings)
        rows = Rows(grid, resolved, findings)
        frame, grain, currency = _read_rows(rows, matching, [*found, *others])
    seen = grid.outline()
    return Table(
        frame=frame,
        rest=[field.name for field in others],
        grain=grain,
        options=replace(rows.options, grain=grain, skip_bad_rows=False),
        columns=seen.columns,
        first_rows=matching.first_rows(rows.grid, rows.live),
        sheets=seen.sheets,
        currency=currency,
        **vars(findings),
    )


def _match(matching: Matching, fields: Sequence[Field]) -> list[Field]:
    period = next((field for field in fields if field.kind == "period"), None)
    numbers = [field for field in fields if field.kind == "number"]
    figures = [field for field in numbers if field.required] or numbers
    matching.by_header([field for field in fields if field is not period], loosely=False)
    lone = figures[0] if len(figures) == 1 and not matching.found.get(figures[0].name) else None
    if period:
        if lone:
            find_periods_across(matching)
        find_period(matching, period)
    matching.by_header([field for field in fields if field.required], loosely=True)
    if lone and matching.across:
        matching.found[lone.name] = ()
    elif lone and lone.required and period and lone.name not in matching.found:
        candidates = [name for name in matching.free() if matching[name].is_numeric]
        if len(candidates) == 1:
            matching.found[lone.name] = (candidates[0],)
    across = (period, lone) if matching.across else ()
    found = [field for field in fields if matching.found.get(field.name) or field in across]
    for field in fields:
        if field.required and field not in found:
            free = matching.free()
            fitting = [n for n in free if field.kind != "number" or matching[n].is_numeric]
            raise matching.question(field.name, fitting)
    return found


def _match_rest(
    matching: Matching,
    kind: Literal["number", "text"] | None,
    fields: Sequence[Field],
    findings: Findings,
) -> list[Field]:
    reserved = {"row", *(field.name for field in fields)}
    others = [
        Field(name, kind, required=False, takes_percent=True)
        for name in matching.free()
        if kind and name not in reserved and matching.grid.headings[name]
        if kind == "text" or matching[name].is_numeric
    ]
    matching.found.update({field.name: (field.name,) for field in others})
    if unused := matching.free():
        findings.notes.append(Message("Columns not used: %(columns)s.", columns=unused[:12]))
    return others


def _read_rows(
    rows: Rows, matching: Matching, fields: Sequence[Field]
) -> tuple[pd.DataFrame, Grain | None, str]:
    grid, found, across = rows.grid, matching.found, matching.across
    period = next((field for field in fields if field.kind == "period"), None)
    sources = {f.name: found[f.name][:1] or across for f in fields if f.kind == "number"}
    numbers = {
        name: Numbers.of(grid[name], field.takes_percent)
        for field in fields
        for name in sources.get(field.name, ())
    }
    key_columns = [name for key in DIMENSIONS for name in found.get(key, ())]
    rows.skip_repeated_headers()
    if period and len(found[period.name]) > 1:
        rows.grid = grid = filled_down(grid, found[period.name], rows.live, rows.findings)
    rows.leave_out(key_columns)
    timing = Timing(rows, found[period.name], across) if period else None
    if timing and numbers:
        _skip_what_is_not_data(rows, numbers, timing, key_columns, wide=bool(across))
    values = dict(zip(numbers, rows.values(numbers), strict=True))
    currencies = [
        read_currency(rows, name) for f in fields if f.is_money for name in sources[f.name]
    ]
    cells: dict[str, Any] = {}
    for field in fields:
        if field.kind == "number":
            cells[field.name] = np.column_stack([values[name] for name in sources[field.name]])
        elif field.kind == "text":
            cells[field.name] = _texts(rows, field, found[field.name])[:, None]
        elif field is period and timing:
            cells[field.name] = timing.days()
        else:
            cells[field.name] = _dates(
                Timing(rows, found[field.name]).days(required=field.required)
            )
    rows.close()
    present = rows.live[:, None]
    if across:
        present = present & np.column_stack([~np.isnan(values[name]) for name in across])
    cells["row"] = grid.rows[:, None]
    columns = {name: np.broadcast_to(cell, present.shape)[present] for name, cell in cells.items()}
    grain = None
    if period and timing:
        columns[period.name], grain = _periods(columns[period.name], timing, rows.options.grain)
    return pd.DataFrame(columns), grain, next(filter(None, currencies), "")


def _skip_what_is_not_data(
    rows: Rows, numbers: dict[str, Numbers], timing: Timing, key_columns: list[str], *, wide: bool
) -> None:
    contents = np.column_stack([column.contents() for column in numbers.values()])
    nowhere = np.zeros(len(rows.grid), dtype=bool)
    skip_remarks_and_totals(rows, contents, timing.undated(), nowhere, wide=wide)
    for name in () if rows.options.keep_totals else key_columns:
        called_total = rows.grid[name].where(is_total)
        if not called_total.all():
            rows.skip_totals(called_total & (contents == Content.NUMBER).any(axis=1))


def _texts(rows: Rows, field: Field, names: Sequence[str]) -> np.ndarray:
    grid = rows.grid
    labels = joined([grid[name].labels for name in names], len(grid))
    if field.required:
        rows.reject(~labels.filled, names[0], lambda _: Message("The cell is empty."))
    for name in names if field.name in DIMENSIONS else ():
        rows.check_names(name, grid[name], required=False)
    return labels.texts()


def _dates(days: Integers) -> np.ndarray:
    return days.astype("datetime64[D]").astype(object)  # NO_DAY is NumPy's "not a time": None.


def _periods(days: Integers, timing: Timing, asked: Grain | None) -> tuple[Integers, Grain]:
    source = timing.written_grain
    if asked:
        calendars.check_not_finer(asked, source)
    elif source is Grain.DAY and len(days):
        source = calendars.spacing_of(np.unique(days))
    return calendars.placed(days, source, asked or source), asked or source
