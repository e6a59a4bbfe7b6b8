"""How the time and memory of `consensa forecast` grow with the number of series.

The sales are simulated: 60 months with trend, season and noise, one series in five a slow mover.
Time is the whole process. Memory is the largest resident size seen, ten times a second, in any
worker, and in the parent, which also reads the file.
"""

import argparse
import contextlib
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.report import publish, table
from benchmarks.speed import forecast_command, write_monthly_sales
from forecasting.engine.workers import available_cores

MONTHS = 60


def simulated_sales(count: int) -> np.ndarray:
    random, months = np.random.default_rng(0), np.arange(MONTHS)
    size = np.where(random.random((count, 1)) < 0.2, 0.5, random.lognormal(5, 1, (count, 1)))
    season = random.uniform(0, 0.4, (count, 1)) * np.sin(
        (months + random.integers(3, size=(count, 1))) * np.pi / 6
    )
    drift = random.normal(0.002, 0.04, (count, MONTHS)).cumsum(axis=1)
    return random.poisson(size * np.exp(season + drift)).astype(float)


def watch(command: list[str]) -> tuple[float, float, float]:
    """Seconds, and the peak megabytes of the parent and of a worker."""
    started, parent, worker = time.perf_counter(), 0, 0
    process = psutil.Popen(command, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            parent = max(parent, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, parent / 1e6, worker / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    results = []
    with tempfile.TemporaryDirectory() as folder:
        sales = Path(folder) / "sales.csv"
        for count in (50, *arguments.series):  # The first only fills the compile cache.
            write_monthly_sales(simulated_sales(count), sales)
            results.append((count, *watch(forecast_command(sales, 12, arguments.jobs))))
    rows = [
        [
            f"{count:,}",
            f"{seconds:.1f}",
            f"{seconds / results[k][1]:.1f}" if k else "",
            f"{worker:.0f}",
            f"{parent:.0f}",
        ]
        for k, (count, seconds, parent, worker) in enumerate(results[1:])
    ]
    title = f"Simulated series, {arguments.jobs} cores"
    markdown = table([title, "Seconds", "Times the row above", "Worker, MB", "Parent, MB"], rows)
    print(markdown)
    if arguments.write:
        publish("growth", markdown)


if __name__ == "__main__":
    main()
