"""What storing a run costs beyond the engine, and how fast its pages answer.

    python -m benchmarks.runs [--series 10000 100000] [--pages-only] [--write]

Simulated series of 60 months are forecast 12 months ahead with `auto`, on PostgreSQL and Redis.
"Engine alone" is `prepare`, then `forecast` on chunks in two processes, from arrays in memory.
"Stored run" lasts from the request until the run is visible, on two Celery workers. Both are
timed after a small warm-up, which loads the compiled code. Memory is the highest peak of any
worker or web process. Pages are asked of gunicorn one at a time, at random places, sorts and
filters. Their first visits are counted, and the slowest is given beside the 95th percentile.

At 100,000 series this takes as long as two runs. `--pages-only` supplies a baseline instead.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context
from typing import Any

import numpy as np

from benchmarks.installation import Installation, installed, milliseconds
from benchmarks.report import publish, table
from forecasting.engine import Batch, forecast, prepare, sample_rows
from planning.periods import Grain
from tests.support.servers import wait_until
from tests.support.visitor import Visitor

WORKERS, CHUNK, VISITS = 2, 500, 200


def engine_seconds(history: np.ndarray) -> float:
    def run(pool: ProcessPoolExecutor, batch: Batch, size: int) -> None:
        preparation = prepare(batch.take(sample_rows(len(batch))))
        rows = range(len(batch))
        chunks = (batch.take(rows[start : start + size]) for start in rows[::size])
        for _ in pool.map(forecast, chunks, repeat(preparation)):
            pass

    whole = Batch(history, Grain.MONTH, 12)
    with ProcessPoolExecutor(WORKERS, get_context("spawn")) as pool:
        run(pool, whole.take(range(800)), 100)
        started = time.perf_counter()
        run(pool, whole, CHUNK)
        return time.perf_counter() - started


def stored_seconds(planner: Any, portfolio: Any) -> float:
    from forecasting.runs.services import start_run

    run = start_run(actor=planner, portfolio=portfolio)
    while run.is_active:
        time.sleep(0.5)
        run = portfolio.runs.get(pk=run.pk)
    if run.finished_at is None:
        raise RuntimeError(f"The run failed: {run.job and run.job.error}")
    return (run.finished_at - run.created_at).total_seconds()


def page_paths(portfolio: Any) -> dict[str, list[str]]:
    from planning.portfolios.index import index_of

    index, random = index_of(portfolio), np.random.default_rng(0)
    forecasts, lists = [], []
    for row in random.integers(len(index), size=VISITS):
        family = index.products.group_ids[row]
        division = index.products.path(family)[0]
        products = [
            "",
            f"family={division}",
            f"family={family}",
            f"product={index.products.leaf_ids[row]}",
        ]
        sites = [
            "",
            f"region={index.trees['site'].group_ids[row]}",
            f"site={index.trees['site'].leaf_ids[row]}",
        ]
        forecasts.append(f"forecast/?{random.choice(products)}&{random.choice(sites)}")
        narrowed = ["", "abc=C", "xyz=X", "pattern=smooth", "show=worse", f"q=product+{row % 100}"]
        sort = random.choice(["", "product", "-wape", "-level"])
        lists.append(f"series/?{random.choice(narrowed)}&sort={sort}&page={row % 20 + 1}")
    found = {"Forecast page": forecasts, "Series list": lists}
    return {name: [f"/portfolios/{portfolio.pk}/{one}" for one in found[name]] for name in found}


def measure(site: Installation, planner: Any, count: int, pages_only: bool) -> dict[str, str]:
    from benchmarks.portfolio import PASSWORD, seed_portfolio, seed_run
    from planning.history.selectors import load_history
    from planning.jobs.models import Job

    portfolio, figures = seed_portfolio(count), {}
    with site.workers(WORKERS):
        if pages_only:
            seed_run(planner, portfolio)
        else:
            alone = engine_seconds(load_history(portfolio).values)
            stored_seconds(planner, seed_portfolio(800, name=f"Warm-up {count}"))
            stored = stored_seconds(planner, portfolio)
            figures["Engine alone"], figures["Stored run"] = f"{alone:.1f} s", f"{stored:.1f} s"
            figures["Stored run over engine alone"] = f"{stored / alone:.2f}"
        wait_until(lambda: not Job.objects.filter(state__in=Job.ACTIVE).exists(), "the alerts")
        figures["Peak memory of a worker"] = f"{site.peak_megabytes():.0f} MB"
    with site.web() as address:
        visitor = Visitor(address).log_in(planner.username, PASSWORD)
        for name, paths in page_paths(portfolio).items():
            times = milliseconds(visitor, paths)
            figures[f"{name}, 95th percentile"] = f"{np.percentile(times, 95):.0f} ms"
            figures[f"{name}, slowest"] = f"{times.max():.0f} ms"
        figures["Peak memory of a web process"] = f"{site.peak_megabytes():.0f} MB"
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description="Time stored runs and their pages.")
    parser.add_argument("--series", type=int, nargs="+", default=[10_000])
    parser.add_argument("--pages-only", action="store_true")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    with installed() as site:
        from benchmarks.portfolio import seed_user

        planner = seed_user("planner", "planner")
        columns = [measure(site, planner, count, options.pages_only) for count in options.series]
    header = ["", *(f"{count:,} series" for count in options.series)]
    markdown = table(header, ([name, *(one[name] for one in columns)] for name in columns[0]))
    print(markdown)
    if options.write:
        publish("runs", markdown)


if __name__ == "__main__":
    main()
