import sys

from django.db import connection

from planning.catalogue.models import Product
from planning.history.models import Actuals
from planning.imports.models import Import
from planning.imports.services import upload
from planning.jobs import dispatch
from planning.portfolios.models import Portfolio
from tests.support.imports import sales_of, table
from tests.support.servers import CONSENSA, Process

SALES = {(f"item {n}", "all"): [float(n + month) for month in range(12)] for n in range(40)}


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
    words = ["serve", "--port", 0, "--data-dir", tmp_path]
    environment = {"DATABASE_URL": f"sqlite:///{connection.settings_dict['NAME']}"}

    stalling = [sys.executable, "-m", "tests.faults.stalling_server"]
    with Process([*stalling, *words], environment) as server:
        server.wait_for("Stalled")
        server.kill()
    assert Import.objects.get().job.state == "running"
    assert not any(model.objects.exists() for model in (Portfolio, Product, Actuals))

    with Process([*CONSENSA, *words], environment) as server:
        server.wait_until(lambda: not Import.objects.get().is_busy)
    entry.refresh_from_db()
    assert (entry.state, entry.job.state, entry.job.attempts) == ("applied", "done", 2)
    assert sales_of(Portfolio.objects.get()) == SALES
