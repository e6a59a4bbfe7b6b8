"""Brings Django and the database up for a command. Importing this loads neither."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from consensa.environment import BadSetting
from planning.text import Refusal
from planning.triggers import check_triggers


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


def first_admin_invitation() -> str | None:
    from planning.people.first_admin import setup_path

    path = setup_path()
    return path and f"Create the first admin at {settings.SITE_URL}{path}"
