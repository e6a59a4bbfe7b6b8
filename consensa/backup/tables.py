"""A database's rows as lines of JSON that mean the same on SQLite and PostgreSQL."""

from __future__ import annotations

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from datetime import date, time
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Length

Table = type[models.Model]
Migrations = list[tuple[str, str]]

# Logins end with the move, and the clock keeps its own notes (in release 1, as chores).
PASSING = {"sessions.session", "planning.periodictask", "planning.chore"}
BATCH_BYTES = 16_000_000
BATCH_ROWS = 500


def applied_migrations() -> Migrations:
    return sorted(MigrationLoader(connection).applied_migrations)


def unknown_migrations(migrations: Migrations) -> Migrations:
    known = MigrationLoader(None).graph.nodes
    return [migration for migration in migrations if migration not in known]


def tables_at(migrations: Migrations) -> dict[str, Table]:
    """The tables as they were then, so that a newer Consensa can read and write an older backup."""
    apps: Apps = MigrationLoader(None).graph.make_state(migrations).apps
    tables = {
        table._meta.label_lower: table
        for table in apps.get_models(include_auto_created=True)
        if table._meta.managed and not table._meta.proxy
    }
    return {label: tables[label] for label in sorted(tables.keys() - PASSING)}


def columns_of(table: Table) -> list[str]:
    return [field.attname for field in table._meta.concrete_fields]


def dump_rows(table: Table) -> Iterator[bytes]:
    fields = table._meta.concrete_fields
    rows = table._base_manager.order_by("pk").values_list(*columns_of(table))
    for row in rows.iterator(chunk_size=_rows_per_batch(table)):
        values = [_encode(field, value) for field, value in zip(fields, row, strict=True)]
        yield json.dumps(values, separators=(",", ":")).encode() + b"\n"


def load_rows(table: Table, columns: list[str], lines: Iterable[bytes]) -> int:
    by_name = {field.attname: field for field in table._meta.concrete_fields}
    fields = [by_name[name] for name in columns]
    for field in fields:
        if isinstance(field, models.DateField):
            # These fields are a migration's copies, so the application's own are left alone.
            field.auto_now = field.auto_now_add = False
    count = 0
    for batch in _batches(lines):
        table._base_manager.bulk_create(
            table(**{f.attname: _decode(f, v) for f, v in zip(fields, values, strict=True)})
            for values in map(json.loads, batch)
        )
        count += len(batch)
    return count


def _rows_per_batch(table: Table) -> int:
    blobs = [f.name for f in table._meta.concrete_fields if isinstance(f, models.BinaryField)]
    largest = table._base_manager.aggregate(
        **{f"most_{name}": models.Max(Length(name), default=0) for name in blobs}
    )
    return max(1, min(BATCH_ROWS, BATCH_BYTES // (1 + sum(largest.values()))))


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if size >= BATCH_BYTES or len(batch) >= BATCH_ROWS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _encode(field: models.Field[Any, Any], value: Any) -> Any:
    if value is None or isinstance(field, models.JSONField) or isinstance(value, int | float | str):
        return value
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    return str(field.get_prep_value(value))


def _decode(field: models.Field[Any, Any], value: Any) -> Any:
    if isinstance(field, models.JSONField):
        return models.Value(None, field) if value is None and not field.null else value
    if value is None:
        return None
    return b64decode(value) if isinstance(field, models.BinaryField) else field.to_python(value)
