"""Keeps unlike rows from being added: revenue to quantity, budget to actual, returns to sales."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from planning.reading import vocabulary
from planning.reading.cells import Floats, Integers, Labels, Mask
from planning.reading.findings import Choice, RowsQuestion, some
from planning.reading.grid import Grouping
from planning.reading.matching import Matching
from planning.reading.options import ReadingOptions, Treatment
from planning.reading.quantities import Numbers
from planning.reading.rows import Rows, names_value
from planning.text import Message

_FEW = 8  # A column with more values than this divides sales; it does not name kinds of row.
_FEW_TITLES = 50
_ALONE_OFFERED = 6


def treated(rows: Rows, columns: Sequence[str], treatment: Treatment) -> Mask:
    found = np.zeros(len(rows.grid), dtype=bool)
    for entry, how in rows.options.treat.items():
        for name in columns if how is treatment else ():
            holds = rows.grid[name].where(partial(names_value, entry, name)) & rows.live
            rows.note_treatment(holds, entry.replace("=", ": ", 1), treatment)
            found |= holds
    return found


def is_answered(options: ReadingOptions, column: str) -> bool:
    return any(entry.startswith(f"{column}=") for entry in options.treat)


def telling_columns(matching: Matching) -> list[str]:
    """The unused columns that can say what kind of row a row is."""
    return [
        name
        for name in matching.free()
        if matching[name].is_text
        or name in matching.grid.groups
        or (not matching[name].is_empty and _is_code(matching, name))
    ]


def _is_code(matching: Matching, name: str) -> bool:
    """A movement type such as 601, or a flag of 0 and 1, but not a column of returned units."""
    is_flag = set(matching[name].top.values) <= {"", "0", "1"}
    return vocabulary.names_kinds(name) and (is_flag or not vocabulary.sort_of(name))


def ask_about_unlike_rows(
    rows: Rows,
    matching: Matching,
    keys: Sequence[Labels],
    moments: Integers,
    numbers: dict[str, Numbers],
    open_rows: Mask,
) -> None:
    """Asks where one series has rows that an unused column shows to be different things.

    `moments` numbers the rows' periods.
    """
    grid = rows.grid
    columns = telling_columns(matching)
    suspects = [name for name in columns if _may_name_kinds(matching, name)]
    if not suspects:
        return
    open_rows = open_rows & rows.live
    signs = np.column_stack([column.signs() for column in numbers.values()])
    row, across = np.nonzero(~np.isnan(signs) & open_rows[:, None])
    series = _numbered([key.codes[row] for key in keys], len(row))
    codes = {name: grid[name].labels.codes[row] for name in suspects}
    mixed = [n for n in suspects if _count([series, codes[n]]) > _count([series])]
    cells = _count([series]) * _count([moments[row], across]) if mixed else 0
    is_table = len(row) == cells == _count([series, moments[row], across]) > 2 * _FEW
    is_table = is_table and bool(series.any())
    unlike = {}
    for name in mixed:
        labels = grid[name].labels.take(row)
        unlike[name] = _unlike_by_name(name, labels, signs[row, across], rows)
        # In a table with one row for each cell, a status such as "EST" is only a remark.
        is_headed = name in grid.groups or (vocabulary.names_kinds(name) and not is_table)
        if unlike[name] and (is_headed or vocabulary.are_kinds(labels.used())):
            raise _question(rows, name, open_rows, unlike[name])
    if not mixed or any(matching[name].has_times for name in matching.found["period"]):
        return
    # Rows that differ in an invoice or a customer are different sales, and no repeats.
    parts = [n for n in matching.free() if n not in suspects]
    parts = [n for n in parts if n in columns or vocabulary.names_parts(n)]
    slots = _numbered(
        [series, moments[row], across, *(grid[n].labels.codes[row] for n in parts)], len(row)
    )
    repeats = len(row) - _count([slots])
    unexplained = len(row) - _count([slots, *(codes[name] for name in mixed)])
    for name in mixed:
        told_apart = _count([slots, codes[name]]) - _count([slots])
        is_titled = grid.groups.get(name) not in (None, Grouping.UNTITLED)
        usual = is_titled or (repeats >= len(row) / 10 and unexplained <= repeats / 10)
        values = grid[name].labels.take(row).used()
        if usual and told_apart > repeats / 4 and not _are_kept(rows.options, name, values):
            raise _question(rows, name, open_rows, unlike[name])


def _may_name_kinds(matching: Matching, name: str) -> bool:
    most = _FEW_TITLES if name in matching.grid.groups else _FEW
    if len(matching[name].top.values) > 2 * most:
        return False
    values = matching.grid[name].labels.used()
    if vocabulary.names_parts(name) and not vocabulary.are_kinds(values[: 2 * most]):
        return False
    worded = any(map(vocabulary.sort_of, values[: 2 * most]))
    return 1 < len(values) <= (2 * most if worded else most)


def _numbered(columns: Sequence[np.ndarray], length: int) -> Integers:
    codes = np.zeros(length, dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * (int(column.max(initial=0)) + 1) + column)[0]
    return codes


def _count(columns: Sequence[np.ndarray]) -> int:
    return int(_numbered(columns, len(columns[0])).max(initial=-1)) + 1


def _are_kept(options: ReadingOptions, column: str, values: Sequence[str]) -> bool:
    kept = [entry for entry, how in options.treat.items() if how is Treatment.KEEP]
    return all(any(names_value(entry, column, value) for entry in kept) for value in values)


def _sort(column: str, value: str) -> str | None:
    """Under a header such as "Returned", a yes says what the header says."""
    is_yes = vocabulary.fold(value) in ("1", "x", "y", "yes", "true", "s", "sim", "si")
    return vocabulary.sort_of(column if is_yes and "/" not in column else value)


def _unlike_by_name(column: str, labels: Labels, signs: Floats, rows: Rows) -> list[str]:
    sorts = {value: _sort(column, value) for value in labels.used()}
    if vocabulary.names_kinds(column) and not any(sorts.values()) and (signs >= 0).all():
        # "F2" and "G2" say nothing, and beside "Invoice" an unknown word is something else.
        others = [value for value in sorts if not vocabulary.names_sales(value)]
        are_codes = all(0 < len(value) <= 3 or value.isdigit() for value in sorts)
        others = [v for v in others if v] if are_codes or len(others) < len(sorts) else []
        return [value for value in others if not _are_kept(rows.options, column, [value])]
    several_units = sum(sort == "goods" for sort in sorts.values()) > 1
    unlike = []
    for value, sort in sorts.items():
        own = labels.codes == labels.values.index(value)
        # A return that is written with the opposite sign is taken off already.
        is_net = sort == "return" and (signs[own] * np.sign(signs[~own].sum()) <= 0).all()
        odd = sort and (sort != "goods" or several_units) and not is_net
        if odd and not _are_kept(rows.options, column, [value]):
            unlike.append(value)
    return unlike


def _question(rows: Rows, column: str, open_rows: Mask, unlike: list[str]) -> RowsQuestion:
    labels = rows.grid[column].labels.take(open_rows)
    counts = np.bincount(labels.codes, minlength=len(labels.values))
    values = [labels.values[code] for code in pd.unique(labels.codes)]
    keep = dict.fromkeys(values, Treatment.KEEP)
    choices = []
    if odd := [value for value in unlike if _sort(column, value) not in (None, "goods")]:
        returns = [value for value in odd if _sort(column, value) == "return"]
        others = dict.fromkeys([v for v in odd if v not in returns], Treatment.LEAVE_OUT)
        for how in (Treatment.SUBTRACT, Treatment.LEAVE_OUT):
            choices.append(keep | others | dict.fromkeys(returns, how))
    for value in values[:_ALONE_OFFERED]:
        choices.append(dict.fromkeys(values, Treatment.LEAVE_OUT) | {value: Treatment.KEEP})
    choices = [c for c in [*choices, keep] if Treatment.KEEP in c.values()]
    return RowsQuestion(
        Message(
            "Rows of one series differ in “%(column)s”: %(values)s. They may be different things, "
            "so they were not added up. Keep, leave out or subtract each.",
            column=column,
            values=some([_shown(value) for value in values], 8),
        ),
        [_choice(rows.options, column, c) for at, c in enumerate(choices) if c not in choices[:at]],
        column,
        {value: int(counts[labels.values.index(value)]) for value in values},
    )


def _shown(value: str) -> Message | str:
    return value or Message("(empty)")


def _choice(options: ReadingOptions, column: str, treatments: dict[str, Treatment]) -> Choice:
    keep, leave_out, subtract = (
        [_shown(value) for value, how in treatments.items() if how is one] for one in Treatment
    )
    if subtract:
        label = Message("%(kept)s, less %(others)s", kept=some(keep), others=some(subtract))
    elif leave_out:
        label = Message("Only %(kept)s", kept=some(keep))
    else:
        label = Message("Add them all up")
    value = {f"{column}={value}": how.value for value, how in treatments.items()}
    flags = " ".join(f'--{how} "{entry}"' for entry, how in value.items())
    return Choice(json.dumps({**options.treat, **value}, ensure_ascii=False), label, flags)
