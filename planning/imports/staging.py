"""Reads an import's file, and describes the outcome for the pages and the API."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from planning.accounts.models import User
from planning.imports.kinds import Staged, kind_named
from planning.imports.models import Import
from planning.portfolios.models import Portfolio
from planning.reading import DIMENSIONS, BadRow, BadRows, Question, ReadingOptions, RowsQuestion
from planning.text import Message, Refusal

_MOST_VALUES_OFFERED = 80


@dataclass(frozen=True)
class Examined:
    """With nothing `staged`, `reading` holds the refusal or the question that stands in the way."""

    options: dict[str, Any]
    reading: dict[str, Any]
    bad_rows: bytes
    preview: dict[str, Any] = field(default_factory=dict)
    staged: Staged | None = None


def stage_as_previewed(actor: User, entry: Import, content: bytes) -> Staged:
    """Reads with the very options that gave the preview, not with those that it worked out."""
    return _stage(actor, entry, content, ReadingOptions.from_json(entry.reading["asked"]))


def _stage(actor: User, entry: Import, content: bytes, asked: ReadingOptions) -> Staged:
    """Bad rows are set aside here; whether to go on without them is asked before applying."""
    options = replace(asked, skip_bad_rows=True)
    kind = kind_named(entry.kind)
    table = kind.read(content, options, entry.file_name)
    portfolio = entry.portfolio or Portfolio(grain_name=str(table.grain or "month"))
    staged = Staged(actor, portfolio, table, entry.file_name, frozenset(entry.switches))
    return replace(staged, table=kind.checked(staged))


def examine(actor: User, entry: Import, content: bytes) -> Examined:
    try:
        staged = _stage(actor, entry, content, _options_of(entry))
    except Refusal as refusal:
        return _unreadable(entry, content, refusal)
    table = staged.table
    reading = {
        **_outlined(table),
        "understood": True,
        "asked": _options_of(entry).to_json(),
        "notes": [note.to_json() for note in table.notes],
        "warnings": [warning.to_json() for warning in table.warnings],
        "bad_row_count": table.bad_row_count,
        "values": _key_values(table),
        "first_rows": [[one.role, one.column, one.cells] for one in table.first_rows],
        "doubts": [doubt.option for doubt in table.doubts],
        "history_stamp": str(staged.portfolio.history_stamp),
    }
    preview = {}
    try:
        preview = kind_named(entry.kind).preview(staged).to_json()
    except Refusal as refusal:
        reading |= {"problem": refusal.message.to_json(), "problem_on": refusal.field}
    options = table.options.to_json()
    return Examined(
        options,
        _storable(reading),
        _listed(table.bad_rows),
        _storable(preview),
        staged if preview else None,
    )


def bad_rows_from(listed: bytes) -> list[BadRow]:
    return [
        BadRow(row, column, value, Message.from_json(cause), sheet)
        for row, column, value, cause, sheet in json.loads(listed or "[]")
    ]


def _options_of(entry: Import) -> ReadingOptions:
    asked = ReadingOptions.from_json(entry.options)
    return kind_named(entry.kind).options_for(entry.portfolio, asked)


def _unreadable(entry: Import, content: bytes, refusal: Refusal) -> Examined:
    reading: dict[str, Any] = {"problem": refusal.message.to_json(), "columns": [], "sheets": []}
    bad_rows = refusal.rows if isinstance(refusal, BadRows) else ()
    if isinstance(refusal, BadRows):
        reading["bad_row_count"] = refusal.count
    if isinstance(refusal, Question):
        reading["option"] = refusal.option
        reading["choices"] = [
            [one.value, one.label.to_json() if isinstance(one.label, Message) else one.label]
            for one in refusal.choices
        ]
    if isinstance(refusal, RowsQuestion):
        reading["treatable"] = [[refusal.column, *counted] for counted in refusal.values.items()]
    asked, kept = _options_of(entry), entry.options
    if isinstance(refusal, Question) and refusal.settled:
        reading["settled"] = True
        kept = replace(refusal.settled, skip_bad_rows=asked.skip_bad_rows).to_json()
    # If the chosen sheets or encoding are at fault, the columns are still needed for another try.
    for options in (ReadingOptions(sheets=asked.sheets, encoding=asked.encoding), ReadingOptions()):
        with suppress(Refusal):
            reading |= _outlined(kind_named(entry.kind).outline(content, options))
            break
    return Examined(kept, _storable(reading), _listed(bad_rows))


def _outlined(found: Any) -> dict[str, Any]:
    columns = [[column.name, list(column.samples)] for column in found.columns]
    return {"columns": columns, "sheets": list(found.sheets)}


def _key_values(table: Any) -> list[str]:
    """The members, where they are few enough to tick the ones to leave out."""
    keys = [key for key in reversed(DIMENSIONS) if len(table.options.columns_of(key) or ()) == 1]
    distinct = [table.frame[key].unique() for key in keys if key in table.frame]
    return [
        value
        for values in distinct
        if 1 < len(values) <= _MOST_VALUES_OFFERED
        for value in sorted(map(str, values))
        if value
    ]


def _listed(bad_rows: Sequence[BadRow]) -> bytes:
    rows = [[int(r.row), r.column, r.value, r.cause.to_json(), r.sheet] for r in bad_rows]
    return json.dumps(rows).encode() if rows else b""


def _storable(value: Any) -> Any:
    """PostgreSQL's JSON cannot hold the null character, which a damaged file may."""
    if isinstance(value, dict):
        return {name: _storable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    return value.replace("\0", "") if isinstance(value, str) else value
