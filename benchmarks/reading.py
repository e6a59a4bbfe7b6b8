"""How fast `consensa preview` is, and how its time grows.

A seeded file of clean rows (60 months for each series, quantities with two decimals) is written at
a tenth of the size, at full size and, with `--ten-times`, at ten times that. So is an export of
invoice lines with eleven columns, at full size. Each is read by `consensa preview` and by
`pandas.read_csv` followed by `to_csv`, as whole processes that write to a file, start-up included.
The least processor time of `--repeat` runs counts; the largest file is run once. Preview's total is
then compared with the input's, so a fast misreading cannot score.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import publish, table

MONTHS, SITES = 60, 20
PEER = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_csv(sys.stdout, index=False)"


def write_sales(path: Path, rows: int) -> float:
    random = np.random.default_rng(0)
    months = pd.date_range("2020-01-01", periods=MONTHS, freq="MS").strftime("%Y-%m-%d")
    total = 0.0
    for start in range(0, rows, 200_000):
        series, month = np.divmod(np.arange(start, min(start + 200_000, rows)), MONTHS)
        frame = pd.DataFrame(
            {
                "product": np.char.mod("P%06d", series // SITES),
                "site": np.char.mod("Store %02d", series % SITES),
                "period": months[month],
                "quantity": random.lognormal(5, 1.5, len(series)).round(2),
            }
        )
        frame.to_csv(path, mode="a", header=not start, index=False)
        total += frame["quantity"].sum()
    return total


def write_lines(path: Path, rows: int) -> float:
    random, invoice = np.random.default_rng(0), np.arange(rows) // 4
    days = pd.date_range("2024-01-01", periods=364).strftime("%d/%m/%Y")
    product, site = random.integers(0, 100, rows), invoice % SITES
    quantity, price = random.integers(1, 200, rows), 1.25 + product / 10
    columns = {
        "Invoice": invoice + 100_000,
        "Item": np.arange(rows) % 4 + 1,
        "Date": days[invoice * len(days) // (invoice[-1] + 1)],
        "Type": np.where(invoice % 7, "Invoice", "Cash sale"),
        "Code": np.char.mod("P%04d", product),
        "Family": np.char.mod("Family %d", product // 10),
        "Depot": np.char.mod("Depot %02d", site),
        "Customer": np.char.mod("C%05d", invoice % 5000),
        "Quantity": quantity,
        "Price": price.round(2),
        "Revenue": (quantity * price).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return float(quantity.sum())


def measure(arguments: list[str], output: Path) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    with output.open("wb") as file:
        command = [sys.executable, *arguments]
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def compare(
    write: Callable[[Path, int], float], rows: int, repeat: int
) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        sales, output = Path(folder, "sales.csv"), Path(folder, "output.csv")
        total = write(sales, rows)
        peer, _ = min(measure(["-c", PEER, str(sales)], output) for _ in range(repeat))
        preview = ["-m", "consensa", "preview", str(sales)]
        ours, memory = min(measure(preview, output) for _ in range(repeat))
        printed = pd.read_csv(output, usecols=["quantity"])["quantity"]
    if not np.isclose(printed.sum(), total, rtol=1e-12):
        raise SystemExit("preview printed something other than it was given")
    return ours, peer, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeat", type=int, default=2)
    parser.add_argument("--ten-times", action="store_true")
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    sizes = [options.rows // 10, options.rows, *[options.rows * 10] * options.ten_times]
    files = [
        *(("Table", write_sales, rows) for rows in sizes),
        ("Lines", write_lines, options.rows),
    ]
    lines, before = [], None
    for name, write, rows in files:
        ours, peer, memory = compare(write, rows, options.repeat if rows <= options.rows else 1)
        growth = f"{ours / before:.1f}×" if before and write is write_sales else ""
        figures = [f"{ours:.2f}", f"{peer:.2f}", f"{ours / peer:.2f}×", growth, f"{memory:,.0f}"]
        lines.append([name, f"{rows:,}", *figures])
        before = ours
    header = [
        "File",
        "Rows",
        "preview (s)",
        "pandas (s)",
        "Ratio (target 1.5)",
        "Growth (target 11)",
        "Peak MB",
    ]
    print(markdown := table(header, lines))
    if options.write:
        publish("reading", markdown)


if __name__ == "__main__":
    main()
