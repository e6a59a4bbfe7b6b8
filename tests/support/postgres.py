"""Private PostgreSQL and Redis servers as fixtures."""

# Loaded whatever the database, because its submodules cannot be imported before it.
import django.db.backends.sqlite3.base  # noqa: F401
import pytest
from django.conf import settings

from tests.support import servers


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
    if request.config.getoption("--postgres") or request.config.getoption("--postgres-all"):
        port = request.getfixturevalue("postgres_server").port
        settings.DATABASES["default"].update(HOST="127.0.0.1", PORT=port)


@pytest.fixture(scope="module")
def broker():
    try:
        with servers.redis() as started:
            yield started
    except servers.NotInstalled as missing:
        pytest.skip(str(missing))
