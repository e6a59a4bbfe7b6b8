"""Brings Django and the database up for a command. Importing this loads neither."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command
from django.db import Error, OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from consensa.environment import BadSetting
from planning.text import Refusal

logger = logging.getLogger(__name__)


def load_django(data_dir: Path | None = None) -> None:
    if data_dir:
        os.environ["CONSENSA_DATA_DIR"] = str(data_dir)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "consensa.settings")
    try:
        django.setup()
    except BadSetting as error:
        raise Refusal("%(cause)s", cause=str(error)) from None


@contextmanager
def reaching_database() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        cause = " ".join(str(error).split())
        raise Refusal("The database cannot be used: %(cause)s", cause=cause) from None


def migrate() -> None:
    with reaching_database():
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            print("Preparing the database…", file=sys.stderr, flush=True)
            call_command("migrate", interactive=False, verbosity=0)
        check_triggers()


def check_triggers() -> None:
    """A failed restore, an interrupted migration or a person may have left a table unguarded."""
    from planning.triggers import restore_triggers

    if tables := restore_triggers():
        logger.warning("Restored the triggers that forbid changes to %s", ", ".join(tables))


def check_triggers_if_reachable() -> None:
    """For a server or a worker, which starts even while the database is down."""
    try:
        check_triggers()
    except Error as error:
        logger.warning("The triggers could not be checked: %s", error)
    connection.close()


def first_admin_invitation() -> str | None:
    from planning.people.first_admin import setup_path

    path = setup_path()
    return path and f"Create the first admin at {settings.SITE_URL}{path}"
