import pytest
from django.db import transaction
from django.test import Client
from django.utils import translation
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect

from planning.accounts.models import User
from tests.support.browser import chromium, log_in, open_page
from tests.support.builders import make_portfolio, make_user
from tests.support.demo import put_demo_in_database

pytest_plugins = ["tests.support.passes", "tests.support.postgres", "tests.support.flush"]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
expect.set_options(timeout=30_000)


@pytest.fixture(autouse=True)
def _english():
    with translation.override("en"):
        yield


def _user_with(role):
    @pytest.fixture(name=role)
    def user(db):
        return make_user(role, role)

    return user


admin, planner, expert, approver, viewer = map(
    _user_with, ("admin", "planner", "expert", "approver", "viewer")
)


@pytest.fixture
def portfolio(db):
    """Three products in two families, at two sites in two regions: 36 months to December 2025."""
    return make_portfolio()


@pytest.fixture
def demo(db):
    """The demo with one past cycle in place of eight. Gives the accounts by username."""
    put_demo_in_database()
    return {user.username: user for user in User.objects.all()}


@pytest.fixture
def client_of():
    def logged_in(user):
        client = Client()
        client.force_login(user)
        return client

    return logged_in


@pytest.fixture
def run_jobs(db):
    """Runs what waits for a commit, which never comes inside a test's transaction."""

    def run():
        # A rollback replaces the list, to drop what its transaction had queued.
        while waiting := transaction.get_connection().run_on_commit:
            waiting.pop(0)[1]()

    return run


@pytest.fixture
def visit(live_server, monkeypatch):
    """Opens Chromium as a user, or as nobody. The test fails if the console shows an error."""
    # Playwright keeps an event loop in this thread, which Django takes for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    faults = []
    with chromium() as browser:

        def open_as(user=None, *, width=1440):
            page = open_page(browser, live_server.url, width=width, faults=faults)
            return log_in(page, user.username) if user else page

        yield open_as
    assert not faults
