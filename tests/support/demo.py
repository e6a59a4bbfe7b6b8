"""The demo takes seconds to play, so each process plays it once and then copies its rows."""

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from consensa.demo.loading import load_demo
from planning.topics import APPS
from tests.support.builders import PASSWORD

_rows = {}


def put_demo_in_database():
    models = [m for m in apps.get_models(include_auto_created=True) if m._meta.app_label in APPS]
    tables = [connection.ops.quote_name(model._meta.db_table) for model in models]
    with connection.cursor() as cursor:
        if not _rows:
            load_demo(PASSWORD, past_cycles=1)
            for table in tables:
                cursor.execute(f"SELECT * FROM {table}")
                _rows[table] = cursor.fetchall()
            return
        _copy(cursor)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _copy(cursor):
    # In one transaction, since a row may come before the one that it refers to.
    with transaction.atomic():
        for table, rows in _rows.items():
            cursor.execute(f"DELETE FROM {table}")
            if rows:
                places = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f"INSERT INTO {table} VALUES ({places})", rows)
