"""A backup is a ZIP file: a manifest, and JSON lines for each table. Attachments are rows too."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection, transaction
from django.utils import timezone

from consensa.backup import tables
from planning.text import Refusal

FORMAT = "consensa-backup-1"
MANIFEST = "manifest.json"


def member_for(label: str) -> str:
    return f"tables/{label}.jsonl"


def write_backup(path: Path) -> int:
    """Returns the number of rows. The file appears only when it is whole."""
    if path.exists():
        raise Refusal("%(path)s already exists. Choose another name.", path=str(path))
    migrations = tables.applied_migrations()
    if not migrations:
        raise Refusal("There is no installation here to back up. Check --data-dir or DATABASE_URL.")
    if tables.unknown_migrations(migrations):
        raise Refusal("This database belongs to a newer Consensa. Back it up with that version.")
    try:
        with _new_archive(path) as archive:
            return _fill(archive, migrations)
    except OSError as error:
        cause = error.strerror
        raise Refusal(
            "%(path)s cannot be written: %(cause)s.", path=str(path), cause=cause
        ) from None


def _fill(archive: ZipFile, migrations: tables.Migrations) -> int:
    with _snapshot():
        contents = {
            label: _write_table(archive, label, table)
            for label, table in tables.tables_at(migrations).items()
        }
    manifest = {
        "format": FORMAT,
        "made_at": timezone.now().isoformat(),
        "migrations": migrations,
        "tables": contents,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in contents.values())


def _write_table(archive: ZipFile, label: str, table: tables.Table) -> dict[str, Any]:
    count = 0
    with archive.open(member_for(label), "w", force_zip64=True) as member:
        for line in tables.dump_rows(table):
            member.write(line)
            count += 1
    return {"columns": tables.columns_of(table), "rows": count}


@contextmanager
def _new_archive(path: Path) -> Iterator[ZipFile]:
    # A temporary file is readable only by its owner, as one that holds password hashes should be.
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                yield archive
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every table as of one moment, while people go on working."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # Django's own transactions take SQLite's write lock; a reader needs none.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
