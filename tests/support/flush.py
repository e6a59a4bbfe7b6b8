"""Empties the database between tests with DELETE, around the triggers that would refuse it.

PostgreSQL's TRUNCATE makes new files for every table and index, which takes longer.
"""

import pytest
from django.db import connection


def _on_sqlite(flush):
    def without_triggers(operations, *args, **kwargs):
        with operations.connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = cursor.fetchall()
        dropped = [f"DROP TRIGGER {name}" for name, _ in triggers]
        return [*dropped, *flush(operations, *args, **kwargs), *(sql for _, sql in triggers)]

    return without_triggers


def _on_postgres(operations, style, tables, *, reset_sequences=False, allow_cascade=False):
    deletions = "; ".join(f"DELETE FROM {operations.quote_name(table)}" for table in tables)
    statements = ["SET LOCAL session_replication_role = replica", deletions]
    if reset_sequences:
        statements.append("SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S'")
    return statements


@pytest.fixture(autouse=True, scope="session")
def _flush_around_triggers():
    operations = type(connection.ops)
    flush = _on_sqlite(operations.sql_flush) if connection.vendor == "sqlite" else _on_postgres
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "sql_flush", flush)
        yield
