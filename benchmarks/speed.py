"""The wall time of `consensa forecast` on M3 monthly, against statsforecast's AutoETS alone.

Ours is the whole process: start-up, reading the CSV file, learning, backtests, intervals and
writing, with compiled code already cached; the median of `--repeats` runs. The peer's is only its
forecast call, without start-up, intervals or backtests. Both use the same number of cores.
The first run compiles into an empty cache, and is reported apart.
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

from benchmarks import peer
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
    return [sys.executable, "-m", "consensa", "forecast", str(sales), *map(str, options)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    panel, times = load("M3 monthly"), []
    with tempfile.TemporaryDirectory() as folder:
        sales = Path(folder) / "m3.csv"
        write_monthly_sales(panel.history, sales)
        command = forecast_command(sales, panel.horizon, arguments.jobs)
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        for _ in range(1 + arguments.repeats):
            started = time.perf_counter()
            subprocess.run(command, env=environment, check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    _, theirs = peer.forecast(
        panel.history, 12, panel.horizon, "AutoETS", arguments.jobs, fresh=True
    )
    rows = [
        [label, f"{seconds:.1f}", f"{seconds / theirs:.3f}"]
        for label, seconds in (
            ("statsforecast AutoETS", theirs),
            ("`consensa forecast` (target: at most 0.1)", statistics.median(times[1:])),
            ("`consensa forecast`, the first time, which compiles", times[0]),
        )
    ]
    title = f"M3 monthly, {len(panel.values):,} series, {arguments.jobs} cores"
    markdown = table([title, "Seconds", "Share of AutoETS's time"], rows)
    print(markdown)
    if arguments.write:
        publish("speed", markdown)


if __name__ == "__main__":
    main()
