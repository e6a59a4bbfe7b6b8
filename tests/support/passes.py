"""The pytest plugin that says which tests a pass runs, and whether any may be skipped.

A plain `pytest` runs on SQLite every test that is not marked `postgres`.
"""

import gc

import pytest

from tests.support.shared import SHARED, WITHOUT_SHARED

OPTIONS = {
    "--fast": "leave out what is slow, opens a browser, starts a process or loads the demo",
    "--no-database": "leave out what uses the database",
    "--postgres": "run the tests marked postgres, on a private server",
    "--postgres-all": "run there every other test that uses the database, too",
    "--no-skips": "count a skipped test as failed, unless it needs an absent ../shared",
}
MARKERS = {
    "slow": "left out of `make test`; `.ci/run` runs it",
    "sqlite": "is about SQLite, so never runs on PostgreSQL",
}
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_reset_sequences"}
COSTLY_FIXTURES = {"live_server", "demo", "broker", "postgres_server"}
PROCESS_STARTERS = {"Process", "subprocess", "served"}


def pytest_addoption(parser):
    for name, meaning in OPTIONS.items():
        parser.addoption(name, action="store_true", help=meaning)


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


def pytest_collection_finish():
    # Everything imported so far stays, so the collector need not walk it again and again.
    gc.freeze()


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[one for one in items if not _is_wanted(one, config)])
    items[:] = [one for one in items if _is_wanted(one, config)]


def _is_wanted(test, config):
    marks, fixtures = {mark.name for mark in test.iter_markers()}, set(test.fixturenames)
    if config.getoption("--fast"):
        starts_processes = PROCESS_STARTERS & vars(test.module).keys()
        if "slow" in marks or fixtures & COSTLY_FIXTURES or starts_processes:
            return False
    uses_database = marks & {"postgres", "django_db"} or fixtures & DATABASE_FIXTURES
    if uses_database and config.getoption("--no-database"):
        return False
    if config.getoption("--postgres-all"):
        return bool(uses_database) and "sqlite" not in marks
    return ("postgres" in marks) == config.getoption("--postgres")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _forbid_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _forbid_skip((yield), collector.config)


def _forbid_skip(report, config):
    if report.skipped and config.getoption("--no-skips") and not hasattr(report, "wasxfail"):
        is_excused = WITHOUT_SHARED in str(report.longrepr) and not SHARED.exists()
        if not is_excused:
            report.outcome = "failed"
            report.longrepr = f"No test may be skipped: {report.longrepr}"
    return report
