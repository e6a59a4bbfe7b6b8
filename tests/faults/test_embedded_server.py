import json
import re
import socket
import sys
from datetime import date, timedelta
from select import select
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection, transaction
from django.utils import timezone

from forecasting.schedules.models import Schedule
from planning.catalogue.models import Product
from planning.history.models import Actuals
from planning.imports.models import Import
from planning.imports.services import upload
from planning.jobs import dispatch
from planning.people.tokens import create_token
from planning.portfolios.models import Portfolio
from tests.support.builders import PASSWORD, make_portfolio
from tests.support.imports import sales_of, table
from tests.support.schedules import forecast_quickly, schedule
from tests.support.servers import CONSENSA, Process
from tests.support.visitor import Visitor

pytestmark = pytest.mark.sqlite
SALES = {(f"item {n}", "all"): [float(n + month) for month in range(12)] for n in range(40)}


def serving(program, data_dir, **environment):
    environment["DATABASE_URL"] = f"sqlite:///{connection.settings_dict['NAME']}"
    return Process([*program, "serve", "--port", 0, "--data-dir", data_dir], environment)


def test_a_server_killed_mid_import_leaves_nothing_and_finishes_it_on_restart(
    transactional_db, planner, tmp_path, monkeypatch
):
    rows = [
        f"{product},2024-{month + 1:02}-01,{quantity:.0f}"
        for (product, _), quantities in SALES.items()
        for month, quantity in enumerate(quantities)
    ]
    content = table("product,date,quantity", *rows)
    # This process only queues the job.
    monkeypatch.setattr(dispatch, "runs_inline", lambda: False)
    entry = upload(
        actor=planner,
        kind="sales",
        file_name="sales.csv",
        pieces=[content],
        size=len(content),
        new_portfolio_name="Shop",
        then_apply=True,
    )
    with serving([sys.executable, "-m", "tests.faults.stalling_server"], tmp_path) as server:
        server.wait_for("Stalled")
        server.kill()
    assert Import.objects.get().job.state == "running"
    assert not any(model.objects.exists() for model in (Portfolio, Product, Actuals))

    with serving(CONSENSA, tmp_path) as server:
        server.wait_until(lambda: not Import.objects.get().is_busy)
    entry.refresh_from_db()
    assert (entry.state, entry.job.state, entry.job.attempts) == ("applied", "done", 2)
    assert sales_of(Portfolio.objects.get()) == SALES


@pytest.mark.sqlite
def test_during_a_long_write_reads_are_answered_and_writes_are_told_to_wait(
    transactional_db, planner, tmp_path
):
    api = {"Authorization": f"Bearer {create_token(actor=planner, name='Reader')}"}
    # The server does not know the quick hasher of the tests.
    planner.password = PBKDF2PasswordHasher().encode(PASSWORD, "salt", iterations=1)
    planner.save()
    with serving(CONSENSA, tmp_path, CONSENSA_LOCK_WAIT_SECONDS="1") as server:
        address = re.search(r"is at (\S+)/", server.wait_for("Ctrl+C"))[1]
        visitor = Visitor(address).log_in(planner.username, PASSWORD)
        with transaction.atomic():
            assert visitor.open("/api/v1/portfolios/", headers=api).status == 200
            refused = visitor.open("/api/v1/portfolios/", b"name=New", api)
            assert (refused.status, refused.headers["Retry-After"]) == (503, "10")
            assert "Try again" in json.loads(refused.body)["detail"]
            fields = {
                "name": "Typed with care",
                "grain_name": "month",
                "horizon": 12,
                "time_zone": "UTC",
            }
            page = visitor.post("/portfolios/new/", fields).body.decode()
            assert "Try again in a moment" in page and "Typed with care" in page
        assert visitor.open("/api/v1/portfolios/", b"name=New", api).status == 201
        assert planner.tokens.get().used_at

        # A body that is too large is refused at once; one that is admitted is waited for.
        for gigabytes, is_refused in ((2, False), (3, True)):
            with socket.create_connection(("127.0.0.1", urlsplit(address).port)) as line:
                line.sendall(b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n" % (gigabytes << 30))
                answered, _, _ = select([line], [], [], 30 if is_refused else 1)
                assert bool(answered and b" 413 " in line.recv(100)) == is_refused


def test_a_server_that_was_off_makes_up_for_its_schedule_once(transactional_db, planner, tmp_path):
    portfolio = make_portfolio(last=date.today())
    forecast_quickly(portfolio)
    schedule(planner, portfolio, frequency="daily", opens_cycle="always")
    Schedule.objects.update(settled_until=timezone.now() - timedelta(days=5))
    with serving(CONSENSA, tmp_path, CONSENSA_JOB_LEASE_SECONDS="2") as server:
        server.wait_until(portfolio.cycles.exists)
        assert "Traceback" not in server.output
    assert portfolio.cycles.get().run == portfolio.runs.get()
