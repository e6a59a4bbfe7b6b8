"""The database itself refuses to change or delete an approved plan."""

from collections.abc import Iterator
from typing import Any

from django.apps import AppConfig
from django.db import connections

from adjustments.plans.models import Plan, PlanContent

_REASON = "An approved plan cannot be changed."


def guard_plans(app_config: AppConfig, using: str, **_: Any) -> None:
    """Runs after every migration, because SQLite drops triggers when it rebuilds a table."""
    if app_config.label != Plan._meta.app_label:
        return
    connection = connections[using]
    tables = {Plan._meta.db_table, PlanContent._meta.db_table}
    with connection.cursor() as cursor:
        for table in tables.intersection(connection.introspection.table_names(cursor)):
            for statement in _statements(connection.vendor, table):
                cursor.execute(statement)


def _statements(vendor: str, table: str) -> Iterator[str]:
    if vendor == "sqlite":
        for verb in ("update", "delete"):
            yield (
                f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{_REASON}'); END"
            )
    else:
        yield (
            "CREATE OR REPLACE FUNCTION plan_refuse() RETURNS trigger LANGUAGE plpgsql AS "
            f"$$ BEGIN RAISE EXCEPTION '{_REASON}'; END $$"
        )
        yield (
            f"CREATE OR REPLACE TRIGGER {table}_unchangeable BEFORE UPDATE OR DELETE ON {table} "
            "FOR EACH ROW EXECUTE FUNCTION plan_refuse()"
        )
