"""The pytest plugin behind `--postgres` and `--no-skips`.

`pytest --postgres` runs the tests marked `postgres` on a private server, and a plain `pytest` runs
the others on SQLite. `--postgres-all` runs both kinds on PostgreSQL.
"""

# Loaded whatever the database, because its submodules cannot be imported before it.
import django.db.backends.sqlite3.base  # noqa: F401
import pytest
from django.conf import settings

from tests.support import servers


def pytest_addoption(parser):
    parser.addoption("--postgres", action="store_true", help="run the tests marked postgres")
    parser.addoption("--postgres-all", action="store_true", help="run every test on PostgreSQL")
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left to .ci/run")


def _on_postgres(config):
    return config.getoption("--postgres") or config.getoption("--postgres-all")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--postgres-all"):
        return
    kept, others = [], []
    for item in items:
        is_marked = item.get_closest_marker("postgres") is not None
        (kept if is_marked == _on_postgres(config) else others).append(item)
    config.hook.pytest_deselected(items=others)
    items[:] = kept


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _forbid_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _forbid_skip((yield), collector.config)


def _forbid_skip(report, config):
    if report.skipped and config.getoption("--no-skips") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def postgres_server():
    try:
        servers.postgres_programs()
    except servers.NotInstalled as missing:
        pytest.skip(str(missing))
    with servers.postgres() as server:
        yield server


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    if _on_postgres(request.config):
        port = request.getfixturevalue("postgres_server").port
        settings.DATABASES["default"].update(HOST="127.0.0.1", PORT=port)


@pytest.fixture(scope="module")
def broker():
    try:
        with servers.redis() as started:
            yield started
    except servers.NotInstalled as missing:
        pytest.skip(str(missing))
