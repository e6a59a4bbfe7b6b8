import json
import sqlite3
import sys
import tracemalloc
from contextlib import closing
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db.migrations.loader import MigrationLoader
from django.db.models import FileField

from consensa.backup import tables
from consensa.backup.restoring import restore_backup
from consensa.backup.writing import write_backup
from planning.accounts.models import User
from planning.audit.models import AuditEntry
from planning.history.models import Actuals
from planning.text import Refusal
from tests.consensa.backup.company import fill, fingerprints
from tests.support.builders import make_portfolio, make_user
from tests.support.servers import CONSENSA, Process


@pytest.fixture
def small_backup(transactional_db, tmp_path):
    make_user("someone", "planner")
    write_backup(tmp_path / "backup.zip")
    call_command("flush", interactive=False, verbosity=0)
    return tmp_path / "backup.zip"


def run(*command, **environment):
    with Process(command, environment) as process:
        assert process.popen.wait() == 0, process.output
        return process.output


def rewritten(path, member, change):
    with ZipFile(path) as old, ZipFile(path.with_name("changed.zip"), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path.with_name("changed.zip")


def test_everything_comes_back(transactional_db, tmp_path):
    fill()
    before = fingerprints()
    write_backup(tmp_path / "backup.zip")
    call_command("flush", interactive=False, verbosity=0)
    restore_backup(tmp_path / "backup.zip")
    assert fingerprints() == before


@pytest.mark.postgres
def test_an_installation_moves_from_sqlite_to_postgresql_and_back(transactional_db, tmp_path):
    company = [sys.executable, "-m", "tests.consensa.backup.company"]
    before = json.loads(run(*company, "--fill", CONSENSA_DATA_DIR=str(tmp_path / "old")))
    run(*CONSENSA, "backup", tmp_path / "there.zip", "--data-dir", tmp_path / "old")
    restore_backup(tmp_path / "there.zip")
    assert fingerprints() == before

    write_backup(tmp_path / "back.zip")
    run(*CONSENSA, "restore", tmp_path / "back.zip", "--data-dir", tmp_path / "new")
    assert json.loads(run(*company, CONSENSA_DATA_DIR=str(tmp_path / "new"))) == before

    last_id = User.objects.latest("pk").pk
    assert make_user("newcomer").pk == last_id + 1
    with pytest.raises(Exception, match="append-only"):
        AuditEntry.objects.update(action="forged")


def test_memory_follows_the_batch_and_not_the_database(transactional_db, tmp_path, monkeypatch):
    rows, size = 40, 1_000_000
    make_portfolio({(f"p{n}", "site"): [1] for n in range(rows)})
    Actuals.objects.update(quantities=bytes(size))
    monkeypatch.setattr(tables, "BATCH_BYTES", size)
    table = tables.tables_at(tables.applied_migrations())["planning.actuals"]
    tracemalloc.start()
    try:
        with (tmp_path / "rows").open("w+b") as file:
            file.writelines(tables.dump_rows(table))
            Actuals.objects.all().delete()
            file.seek(0)
            assert tables.load_rows(table, tables.columns_of(table), file) == rows
        assert tracemalloc.get_traced_memory()[1] < rows * size / 2
    finally:
        tracemalloc.stop()


def test_no_model_keeps_a_file_where_a_backup_would_miss_it():
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    assert not [field for field in fields if isinstance(field, FileField)]


def test_neither_command_overwrites(small_backup):
    with pytest.raises(Refusal, match="already exists"):
        write_backup(small_backup)
    make_user("resident")
    with pytest.raises(Refusal, match="never overwrites"):
        restore_backup(small_backup)


def test_a_bad_backup_is_refused_and_restores_nothing(small_backup, tmp_path):
    def refused(path, reason):
        with pytest.raises(Refusal, match=reason):
            restore_backup(path)
        assert not User.objects.exists()

    refused(tmp_path / "absent.zip", "No such file")
    (tmp_path / "cut.zip").write_bytes(small_backup.read_bytes()[:-200])
    refused(tmp_path / "cut.zip", "is damaged")
    users = "tables/planning.user.jsonl"
    refused(rewritten(small_backup, users, lambda rows: b""), "0 of its 1 rows")
    refused(rewritten(small_backup, users, lambda rows: rows * 2), "does not fit planning.user")
    newer = rewritten(small_backup, "manifest.json", lambda text: text.replace(b"0001_", b"0099_"))
    refused(newer, "newer Consensa")
    restore_backup(small_backup)
    assert User.objects.get().username == "someone"


def test_a_backup_of_an_older_version_is_brought_up_to_date(tmp_path):
    old, new = ("--data-dir", tmp_path / "old"), ("--data-dir", tmp_path / "new")
    run(*CONSENSA, "manage", *old, "migrate", "auth", "0003")
    run(*CONSENSA, "backup", tmp_path / "backup.zip", *old)
    run(*CONSENSA, "restore", tmp_path / "backup.zip", *new)
    with closing(sqlite3.connect(tmp_path / "new/consensa.sqlite3")) as database:
        applied = set(database.execute("SELECT app, name FROM django_migrations"))
    assert applied == set(MigrationLoader(None).graph.nodes)
