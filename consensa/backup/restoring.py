"""Loads a backup into an empty installation: all of it, or nothing."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from consensa.backup import tables
from consensa.backup.writing import FORMAT, MANIFEST, member_for
from planning.accounts.models import User
from planning.audit.models import AuditEntry
from planning.jobs.models import Pause
from planning.portfolios.models import Portfolio
from planning.text import Refusal

# A flipped byte in a ZIP's own headers can read as encryption, or as an unknown compression.
_DAMAGE = (
    BadZipFile,
    zlib.error,
    LZMAError,
    EOFError,
    KeyError,
    ValueError,
    TypeError,
    ValidationError,
    RuntimeError,
)


def restore_backup(path: Path, *, paused: bool = False) -> int:
    """Returns the number of rows."""
    with _opened(path) as archive:
        manifest = json.loads(archive.read(MANIFEST))
        migrations = [(app, name) for app, name in manifest["migrations"]]
        if manifest["format"] != FORMAT or tables.unknown_migrations(migrations):
            raise Refusal("This backup was made by a newer Consensa. Upgrade first.")
        _require_empty()
        # Before the database is touched, so that a damaged file leaves it as it was.
        if damaged := archive.testzip():
            raise BadZipFile(f"{damaged} fails its checksum")
        _migrate_to(migrations)
        known = tables.tables_at(migrations)
        with transaction.atomic():
            count = _load_tables(archive, manifest["tables"], known)
            if paused and (table := known.get(Pause._meta.label_lower)):
                # With the rows, in case a worker is already watching this database.
                table._base_manager.create()
    call_command("migrate", interactive=False, verbosity=0)
    if paused and not Pause.objects.exists():
        Pause.objects.create()
    return count


@contextmanager
def _opened(path: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(path) as archive:
            yield archive
    except OSError as error:
        raise Refusal(
            "%(path)s cannot be restored: %(cause)s.",
            path=str(path),
            cause=error.strerror or str(error),
        ) from None
    except _DAMAGE as error:
        raise Refusal(
            "%(path)s is damaged or is not a Consensa backup (%(cause)s). Nothing was restored.",
            path=str(path),
            cause=str(error),
        ) from None


def _require_empty() -> None:
    present = connection.introspection.table_names()
    for model in (User, Portfolio, AuditEntry):
        if model._meta.db_table in present and model._base_manager.exists():
            raise Refusal(
                "This installation is in use, and a restore never overwrites. "
                "Restore into a new data folder or a new database."
            )


def _migrate_to(migrations: tables.Migrations) -> None:
    if set(tables.applied_migrations()) - set(migrations):
        raise Refusal(
            "This backup is from an older version. Restore it into a data folder or a database "
            "on which Consensa has never been started."
        )
    executor = MigrationExecutor(connection)
    for migration in migrations:
        if migration not in executor.loader.applied_migrations:
            executor.migrate([migration])
            executor.loader.build_graph()


def _load_tables(archive: ZipFile, contents: dict[str, Any], known: dict[str, tables.Table]) -> int:
    with connection.cursor() as cursor:
        # Migrating fills some tables, under ids that may differ from the backup's.
        for table in known.values():
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")
        for label, table in known.items():
            _load_table(archive, label, table, contents[label])
        with _naming_the_fault(connection.display_name):
            connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(no_style(), list(known.values())):
            cursor.execute(statement)
    return sum(contents[label]["rows"] for label in known)


def _load_table(archive: ZipFile, label: str, table: tables.Table, about: dict[str, Any]) -> None:
    with archive.open(member_for(label)) as lines, _naming_the_fault(label):
        count = tables.load_rows(table, about["columns"], lines)
    if count != about["rows"]:
        raise ValueError(f"{label} has {count} of its {about['rows']} rows")


@contextmanager
def _naming_the_fault(place: str) -> Iterator[None]:
    try:
        yield
    except (DataError, IntegrityError) as error:
        raise Refusal(
            "A row of the backup does not fit %(table)s: %(cause)s. Nothing was restored.",
            table=place,
            cause=" ".join(str(error).split()),
        ) from None
