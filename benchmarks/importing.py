"""How long importing a sales file into PostgreSQL takes, and how that grows with its rows.

Each size is a seeded CSV of product, site, month and quantity, 50 months to a series, in an empty
database on a private server with durable commits. The clock covers everything that a planner waits
for, through the real services and jobs: storing the upload, reading it for the preview, reading it
again and committing it. Jobs that other topics start afterwards are queued but not run. The same
file is then imported again, which must change nothing, and the first import is undone.

    python -m benchmarks.importing [--rows 100000 1000000] [--write]
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.report import publish, table
from tests.support.servers import postgres

MONTHS, SITES = 50, 20
HEADER = [
    "Rows",
    "Series",
    "Preview (s)",
    "Save (s)",
    "Total (s)",
    "Growth",
    "Repeat (s)",
    "Undo (s)",
]


def sales_file(rows: int) -> tuple[bytes, int]:
    series, months = np.divmod(np.arange(rows), MONTHS)
    quantities = np.random.default_rng(7).poisson(40, rows)
    frame = pd.DataFrame(
        {
            "product": np.char.add("SKU-", (series // SITES).astype(str)),
            "site": np.char.add("Store ", (series % SITES).astype(str)),
            "period": (np.datetime64("2019-01") + months).astype("datetime64[D]").astype(str),
            "quantity": quantities,
        }
    )
    return frame.to_csv(index=False).encode(), int(quantities.sum())


def timed(entry_of: Callable[[], Any]) -> tuple[float, Any]:
    """Starts a step and runs its job, as a worker would."""
    from planning.jobs.tasks import run_job

    started = time.perf_counter()
    entry = entry_of()
    run_job(entry.job_id)
    seconds = time.perf_counter() - started
    entry.refresh_from_db()
    assert entry.job.state == "done", entry.job.error
    return seconds, entry


def import_once(planner: Any, content: bytes, portfolio: Any) -> tuple[float, float, Any]:
    from planning.imports import services

    file = {"file_name": "sales.csv", "pieces": [content], "size": len(content)}
    target = {"portfolio": portfolio, "new_portfolio_name": "Benchmark"}
    preview, entry = timed(lambda: services.upload(actor=planner, kind="sales", **file, **target))
    save, entry = timed(
        lambda: services.apply_import(actor=planner, entry=entry, version=entry.version) or entry
    )
    return preview, save, entry


def measure(rows: int) -> tuple[int, list[float]]:
    from django.core.management import call_command

    from planning.accounts.models import User
    from planning.history.selectors import load_history
    from planning.imports.services import undo_import

    call_command("migrate", verbosity=0)
    planner = User.objects.create(username="planner", is_planner=True)
    content, total = sales_file(rows)
    preview, save, entry = import_once(planner, content, None)
    history = load_history(entry.portfolio)
    assert np.nansum(history.values) == total
    *repeat, repeated = import_once(planner, content, entry.portfolio)
    assert repeated.state == "unchanged"
    undo, entry = timed(lambda: undo_import(actor=planner, entry=entry) or entry)
    assert not entry.portfolio.series.exists()
    return len(history.series_ids), [preview, save, sum(repeat), undo]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    with postgres(durable=True) as server, tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DATABASE_URL=server.create("warm"),
            CONSENSA_DATA_DIR=folder,
            DJANGO_SETTINGS_MODULE="consensa.settings",
        )
        import django
        from django.db import connection

        django.setup()
        lines, previous = [], None
        with patch("planning.jobs.services.send_after_commit"):
            # Loading libraries would otherwise be charged to the smallest size, flattering growth.
            measure(1000)
            for at, rows in enumerate(arguments.rows):
                server.create(f"size{at}")
                connection.close()
                connection.settings_dict["NAME"] = f"size{at}"
                series, (preview, save, repeat, undo) = measure(rows)
                total = preview + save
                growth = f"×{total / previous:.1f}" if previous else ""
                seconds = [f"{one:.1f}" for one in (preview, save, total, repeat, undo)]
                lines.append([f"{rows:,}", f"{series:,}", *seconds[:3], growth, *seconds[3:]])
                previous = total
        connection.close()
    print(markdown := table(HEADER, lines))
    if arguments.write:
        publish("importing", markdown)


if __name__ == "__main__":
    main()
