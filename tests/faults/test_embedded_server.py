import sys
from datetime import date, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from forecasting.schedules.models import Schedule
from planning.catalogue.models import Product
from planning.history.models import Actuals
from planning.imports.models import Import
from planning.imports.services import upload
from planning.jobs import dispatch
from planning.portfolios.models import Portfolio
from tests.support.builders import make_portfolio
from tests.support.imports import sales_of, table
from tests.support.schedules import forecast_quickly, schedule
from tests.support.servers import CONSENSA, Process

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


def test_a_server_that_was_off_makes_up_for_its_schedule_once(transactional_db, planner, tmp_path):
    portfolio = make_portfolio(last=date.today())
    forecast_quickly(portfolio)
    schedule(planner, portfolio, frequency="daily", opens_cycle="always")
    Schedule.objects.update(settled_until=timezone.now() - timedelta(days=5))
    with serving(CONSENSA, tmp_path, CONSENSA_JOB_LEASE_SECONDS="2") as server:
        server.wait_until(portfolio.cycles.exists)
        assert "Traceback" not in server.output
    assert portfolio.cycles.get().run == portfolio.runs.get()
