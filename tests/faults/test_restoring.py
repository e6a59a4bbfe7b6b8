"""Restores that fail, and those that are only a drill."""

import sqlite3
from contextlib import closing
from datetime import date, timedelta
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from consensa.backup.restoring import restore_backup
from consensa.backup.writing import write_backup
from consensa.server.startup import migrate
from forecasting.runs.models import Run
from forecasting.schedules.models import Schedule
from planning.audit.models import AuditEntry
from planning.jobs.clock import run_periodic_tasks
from planning.triggers import restore_triggers
from tests.support.builders import make_portfolio
from tests.support.schedules import forecast_quickly, schedule
from tests.support.servers import CONSENSA, Process

USERS = "tables/planning.user.jsonl"


@pytest.fixture
def backup(transactional_db, planner, admin, tmp_path):
    """Of an installation whose schedule is overdue."""
    portfolio = make_portfolio(last=date.today())
    forecast_quickly(portfolio)
    schedule(planner, portfolio, frequency="daily")
    Schedule.objects.update(settled_until=timezone.now() - timedelta(days=5))
    write_backup(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def consensa(*words, **environment):
    with Process([*CONSENSA, *words], environment) as process:
        return process.popen.wait(), process.output


def flip_a_byte(path):
    with ZipFile(path) as archive:
        member = archive.getinfo(USERS)
    content = bytearray(path.read_bytes())
    content[member.header_offset + len(member.FileHeader(zip64=True)) + 20] ^= 1
    path.write_bytes(content)


@pytest.mark.slow
@pytest.mark.sqlite
def test_verifying_touches_no_installation_and_finds_a_flipped_byte(backup, tmp_path):
    verify = ("restore", backup, "--verify", "--data-dir", tmp_path / "data")
    status, said = consensa(*verify, DATABASE_URL=f"sqlite:///{tmp_path}/live.sqlite3")
    assert status == 0 and "is whole" in said
    flip_a_byte(backup)
    status, said = consensa(*verify)
    assert status == 2 and "is damaged" in said
    assert list(tmp_path.iterdir()) == [backup]


@pytest.mark.slow
@pytest.mark.sqlite
def test_after_a_restore_that_failed_midway_the_next_start_guards_the_tables(backup, tmp_path):
    with ZipFile(backup) as whole, ZipFile(tmp_path / "short.zip", "w") as short:
        for name in whole.namelist():
            short.writestr(name, b"" if name == USERS else whole.read(name))
    data = ("--data-dir", tmp_path / "data")
    assert consensa("restore", tmp_path / "short.zip", *data)[0] == 2
    with Process([*CONSENSA, "serve", "--port", 0, *data]) as server:
        assert "Restored the triggers" in server.wait_for("Ctrl+C")
    with closing(sqlite3.connect(tmp_path / "data/consensa.sqlite3")) as database:
        guarded = database.execute("SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'")
        assert {("planning_auditentry",), ("adjustments_plan",)} <= set(guarded)


@pytest.mark.postgres
@pytest.mark.parametrize(
    "harm", ["DROP TRIGGER {0}_unchangeable ON {0}", "ALTER TABLE {0} DISABLE TRIGGER USER"]
)
def test_a_trigger_that_was_dropped_or_disabled_is_back_at_the_next_start(backup, harm):
    with connection.cursor() as cursor:
        cursor.execute(harm.format("planning_auditentry"))
    migrate()
    assert not restore_triggers()
    with pytest.raises(Exception, match="append-only"):
        AuditEntry.objects.update(action="forged")


def test_a_paused_copy_fires_no_schedule_until_an_admin_resumes_it(
    backup, admin, planner, client_of
):
    call_command("flush", interactive=False, verbosity=0)
    restore_backup(backup, paused=True)
    run_periodic_tasks()
    assert not Run.objects.exists()
    assert "Schedules and mail are paused" in client_of(planner).get("/").text
    assert client_of(admin).get("/healthz").json()["schedule"] == "paused"
    assert "/jobs/resume/" in client_of(admin).get("/jobs/").text
    client_of(admin).post("/jobs/resume/")
    run_periodic_tasks()
    assert Run.objects.count() == 1
