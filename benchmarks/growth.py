"""How the time and memory of `consensa forecast` grow with the number of series.

The sales are simulated: 60 months with trend, season and noise, one series in five a slow mover.
Time is the whole process. Memory is the largest resident size seen, ten times a second, in any
worker, and in the parent, which also reads the file. Release 1 runs on up to 10,000 series.
"""

import argparse
import contextlib
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks import release1
from benchmarks.report import publish, table
from benchmarks.speed import forecast_command, seconds_of, write_monthly_sales
from forecasting.engine.workers import available_cores

MONTHS = 60
_MOST_FOR_RELEASE_1 = 10_000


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
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        sales = Path(folder) / "sales.csv"
        for count in (50, *arguments.series):  # The first only fills the compile caches.
            write_monthly_sales(simulated_sales(count), sales)
            command = forecast_command(sales, 12, arguments.jobs)
            (seconds, parent, worker), beside = watch(command), ["", ""]
            if count <= _MOST_FOR_RELEASE_1:
                before = seconds_of(command, release1.environment())
                beside = [f"{before:.1f}", f"{seconds / before:.2f}"]
            rows.append([f"{count:,}", f"{seconds:.1f}", *beside, f"{worker:.0f}", f"{parent:.0f}"])
    title = f"Simulated series, {arguments.jobs} cores"
    header = [title, "Seconds", "Release 1", "Share of its time", "Worker, MB", "Parent, MB"]
    markdown = table(header, rows[1:])
    print(markdown)
    if arguments.write:
        publish("growth", markdown)


if __name__ == "__main__":
    main()
