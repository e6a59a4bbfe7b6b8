"""The wall time of `consensa forecast` on M3 monthly, beside release 1 and AutoETS.

Ours is the whole process: start-up, reading the CSV file, learning, backtests, intervals and
writing, with compiled code already cached; the median of `--repeats` runs. The peer's is only its
forecast call, without start-up, intervals or backtests. Both use the same number of cores.
`--cold` also times a first run, which compiles into an empty cache.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import peer, release1
from benchmarks.panels import load
from benchmarks.report import publish, table
from forecasting.engine.workers import available_cores
from planning.periods import Grain


def write_monthly_sales(history: np.ndarray, path: Path) -> None:
    rows, periods = np.nonzero(np.isfinite(history))
    days = Grain.MONTH.starts_of(periods + 480)
    frame = pd.DataFrame({"product": rows, "period": days, "quantity": history[rows, periods]})
    frame.to_csv(path, index=False)


def forecast_command(sales: Path, horizon: int, jobs: int) -> list[str]:
    options = ["--horizon", horizon, "--jobs", jobs, "--output", sales.with_name("forecast.csv")]
    return [sys.executable, "-P", "-m", "consensa", "forecast", str(sales), *map(str, options)]


def seconds_of(command: list[str], environment: dict[str, str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    panel, times = load("M3 monthly"), {}
    _, theirs = peer.forecast(
        panel.history, 12, panel.horizon, "AutoETS", arguments.jobs, fresh=True
    )
    times["statsforecast AutoETS"] = theirs
    with tempfile.TemporaryDirectory() as folder:
        sales = Path(folder) / "m3.csv"
        write_monthly_sales(panel.history, sales)
        command = forecast_command(sales, panel.horizon, arguments.jobs)
        for label, environment in (
            ("Release 1", release1.environment()),
            ("`consensa forecast` (target: at most 0.05)", dict(os.environ)),
        ):
            seconds = [seconds_of(command, environment) for _ in range(arguments.repeats)]
            times[label] = statistics.median(seconds)
        if arguments.cold:
            empty = os.environ | {"NUMBA_CACHE_DIR": folder}
            times["The first time, which compiles"] = seconds_of(command, empty)
    rows = [[label, f"{one:.1f}", f"{one / theirs:.3f}"] for label, one in times.items()]
    title = f"M3 monthly, {len(panel.values):,} series, {arguments.jobs} cores"
    markdown = table([title, "Seconds", "Share of AutoETS's time"], rows)
    print(markdown)
    if arguments.write:
        publish("speed", markdown)


if __name__ == "__main__":
    main()
