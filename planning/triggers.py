"""Has the database itself refuse to change or delete a model's rows, whatever code asks."""

from collections.abc import Iterator
from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models import Model
from django.db.models.signals import post_migrate


def keep_unchanged(model: type[Model], reason: str) -> None:
    table = model._meta.db_table

    # After every migration, because SQLite drops a table's triggers when it rebuilds it.
    def create_triggers(app_config: AppConfig, using: str, **_: Any) -> None:
        connection = connections[using]
        is_ours = app_config.label == model._meta.app_label
        if is_ours and table in connection.introspection.table_names():
            with connection.cursor() as cursor:
                for statement in _statements(connection.vendor, table, reason):
                    cursor.execute(statement)

    post_migrate.connect(create_triggers, weak=False)


def _statements(vendor: str, table: str, reason: str) -> Iterator[str]:
    if vendor == "sqlite":
        for verb in ("update", "delete"):
            yield (
                f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{reason}'); END"
            )
    else:
        yield (
            "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_ARGV[0]; END $$"
        )
        yield (
            f"CREATE OR REPLACE TRIGGER {table}_unchangeable BEFORE UPDATE OR DELETE ON {table} "
            f"FOR EACH ROW EXECUTE FUNCTION refuse_change('{reason}')"
        )
