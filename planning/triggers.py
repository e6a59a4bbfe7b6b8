"""Has the database itself refuse to change or delete a model's rows, whatever code asks."""

import logging
from typing import Any

from django.apps import AppConfig
from django.db import Error, connection, transaction
from django.db.models import Model
from django.db.models.signals import post_migrate
from django.dispatch import receiver

logger = logging.getLogger(__name__)
_REASONS: dict[str, str] = {}


def keep_unchanged(model: type[Model], reason: str) -> None:
    _REASONS[model._meta.db_table] = reason


def check_triggers() -> None:
    """Call at each start: a failed restore, or a person, may have left a table unguarded."""
    try:
        if tables := restore_triggers():
            logger.warning("Restored the triggers that forbid changes to %s", ", ".join(tables))
    except Error as error:
        # A server or a worker starts even while the database is down.
        logger.error("The triggers could not be checked: %s", error)


def restore_triggers() -> list[str]:
    """Create those that are missing or disabled. Returns the tables that were unguarded."""
    tables, working = connection.introspection.table_names(), _working_triggers()
    unguarded = [
        table for table in _REASONS if table in tables and _definitions(table).keys() - working
    ]
    for table in unguarded:
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                # Processes that start together would otherwise fail on each other's function.
                cursor.execute("SELECT pg_advisory_xact_lock(hashtext('consensa triggers'))")
                cursor.execute(
                    "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
                    "AS $$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_ARGV[0]; END $$"
                )
            for statement in _definitions(table).values():
                cursor.execute(statement)
    return unguarded


@receiver(post_migrate)
def _after_migrating(app_config: AppConfig, **_: Any) -> None:
    # SQLite drops a table's triggers when a migration rebuilds it.
    if app_config.label == "planning":
        restore_triggers()


def _working_triggers() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
            if connection.vendor == "sqlite"
            else "SELECT tgname FROM pg_trigger "
            "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
        )
        return {name for (name,) in cursor.fetchall()}


def _definitions(table: str) -> dict[str, str]:
    """The statement that creates each of a table's triggers, by its name."""
    reason = _REASONS[table]
    if connection.vendor == "sqlite":
        return {
            f"{table}_no_{verb}": f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} "
            f"BEFORE {verb} ON {table} BEGIN SELECT RAISE(ABORT, '{reason}'); END"
            for verb in ("update", "delete")
        }
    return {
        f"{table}_unchangeable": f"CREATE OR REPLACE TRIGGER {table}_unchangeable "
        f"BEFORE UPDATE OR DELETE ON {table} "
        f"FOR EACH ROW EXECUTE FUNCTION refuse_change('{reason}')"
    }
