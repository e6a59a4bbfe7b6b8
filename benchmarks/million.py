"""Imports a million simulated series and forecasts them, on PostgreSQL, Redis and Celery workers.

    python -m benchmarks.million [--series 1000000] [--months 24] [--files 10] [--workers 1]
                                 [--method auto] [--write]

The sales arrive as CSV files of product, site, month and quantity, each with a share of the
products, and go through the real upload and jobs into one portfolio. The run forecasts 12 months.
A step lasts until no job is left, so it includes the classes and alerts that follow it. Memory is
the highest peak of any one worker process during the step, read five times a second (Linux).
"""

import argparse
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.installation import Installation, installed
from benchmarks.report import publish, table

HEADER = ["Step", "Elapsed", "Workers' CPU", "Peak of a worker"]


def sales_files(series: int, months: int, files: int) -> Iterator[bytes]:
    from benchmarks.portfolio import SITES, simulated_sales

    periods = (np.datetime64("today", "M") - np.arange(months, 0, -1)).astype("datetime64[D]")
    for seed, rows in enumerate(np.array_split(np.arange(series), files)):
        products, sites = np.divmod(rows, SITES)
        columns = {
            "product": np.char.add("SKU-", products.astype(str)).astype(object).repeat(months),
            "site": np.char.add("Store ", sites.astype(str)).astype(object).repeat(months),
            "period": np.tile(periods.astype(str).astype(object), len(rows)),
            "quantity": simulated_sales(len(rows), months, seed).ravel().astype(int),
        }
        yield pd.DataFrame(columns).to_csv(index=False).encode()


def import_files(planner: Any, portfolio: Any, files: list[bytes]) -> None:
    """Queued together, as a nightly transfer would."""
    from planning.imports.services import upload

    for at, content in enumerate(files, 1):
        file = {"file_name": f"sales{at}.csv", "pieces": [content], "size": len(content)}
        upload(actor=planner, kind="sales", portfolio=portfolio, then_apply=True, **file)


def measure(site: Installation, workers: int, name: str, start: Callable[[], object]) -> list[str]:
    """Each step gets new workers, so that their peak and their CPU time are its own."""
    from planning.jobs.models import Job

    with site.workers(workers), site.clock():
        started, cpu_before, peak = time.perf_counter(), site.worker_cpu_seconds(), 0.0
        peaks: dict[str, float] = {}
        start()
        while (active := Job.objects.filter(state__in=Job.ACTIVE)).exists():
            running = active.filter(state=Job.State.RUNNING).values_list("continuation", "kind")
            if (now := site.peak_megabytes()) > peak:
                peak = now
                peaks |= {continuation or kind: round(peak) for continuation, kind in running}
            time.sleep(0.2)
        elapsed, cpu = time.perf_counter() - started, site.worker_cpu_seconds() - cpu_before
        peak = max(peak, site.peak_megabytes())
    if failed := Job.objects.filter(state=Job.State.FAILED).first():
        raise SystemExit(f"{failed} failed: {failed.error}")
    row = [name, f"{elapsed:,.0f} s", f"{cpu:,.0f} s", f"{peak:,.0f} MB"]
    print(*row, f"the peak rose during {peaks}", sep="; ", flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"series": 1_000_000, "months": 24, "files": 10, "workers": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    with installed() as site:
        from django.db import connection

        from benchmarks.portfolio import seed_user
        from forecasting.policy.models import ForecastPolicy
        from forecasting.runs.selectors import baseline_of, latest_run
        from forecasting.runs.services import start_run
        from planning.portfolios.services import create_portfolio

        planner = seed_user("planner", "planner")
        portfolio = create_portfolio(actor=planner, name="Simulated")
        ForecastPolicy.objects.create(portfolio=portfolio, method=options.method)
        files = list(sales_files(options.series, options.months, options.files))
        steps = {
            f"Import {options.series * options.months:,} rows in {len(files)} files": lambda: (
                import_files(planner, portfolio, files)
            ),
            f"Run {options.series:,} series with `{options.method}`": lambda: start_run(
                actor=planner, portfolio=portfolio
            ),
        }
        rows = [measure(site, options.workers, name, start) for name, start in steps.items()]
        run = latest_run(portfolio)
        mean = baseline_of(run).mean
        if len(mean) != options.series or not np.isfinite(mean).all():
            raise SystemExit("Not every series has a baseline.")
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_database_size(current_database())")
            size = cursor.fetchone()[0] / 2**20
    markdown = f"{table(HEADER, rows)}\n\nThe database then held {size:,.0f} MB."
    print(markdown)
    if options.write:
        publish("million", markdown)


if __name__ == "__main__":
    main()
