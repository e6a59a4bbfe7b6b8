"""Accuracy and interval coverage of `auto` on public panels, beside statsforecast 2.1.1.

The last `h` periods of the series that run to a panel's end are held out. Each series' error is
scaled by its in-sample seasonal naive error, RMSSE is capped at 5, and the mean is taken over
series. `auto` runs in one configuration and is not told which panel it has. "Best peer" is the
best, with hindsight, of AutoETS, DynamicOptimizedTheta, AutoCES and their median, and also of
IMAPA, ADIDA and CrostonSBA on fuel and carparts and MSTL on jewelry.

The peer's forecasts take several minutes the first time and are then kept; `--no-peer` skips them.
`--earlier N` moves the origin N horizons back, which is how to try a change without seeing the
holdout. A second table gives the error with and without drivers, whose future is taken as known.
"""

import argparse
from functools import partial

import numpy as np

from benchmarks import peer
from benchmarks.panels import Panel, load
from benchmarks.report import publish, table
from forecasting import engine
from forecasting.engine.workers import available_cores, in_chunks

TARGETS = {
    "M3 monthly": 0.820,
    "Tourism monthly": 1.420,
    "fuel": 0.950,
    "retail": 0.610,
    "carparts": 0.675,
    "jewelry": 0.790,
    "restaurant": 0.900,
}
_GENERAL = ("AutoETS", "DynamicOptimizedTheta", "AutoCES")
_INTERMITTENT = ("IMAPA", "ADIDA", "CrostonSBA")
_SPECIAL = {"fuel": _INTERMITTENT, "carparts": _INTERMITTENT, "jewelry": ("MSTL",)}


def ours(panel: Panel, jobs: int, method: str = "auto", drivers: bool = False) -> engine.Forecasts:
    batch = panel.batch(method, drivers)
    work = partial(_forecast_rows, batch, engine.prepare(batch))
    return engine.Forecasts.join(list(in_chunks(work, len(batch), jobs)))


def _forecast_rows(
    batch: engine.Batch, preparation: engine.Preparation, rows: range
) -> engine.Forecasts:
    return engine.forecast(batch.take(rows), preparation)


def peer_scores(panel: Panel, jobs: int) -> list[str]:
    means = {
        model: peer.forecast(panel.history, panel.grain.season, panel.horizon, model, jobs)[0]
        for model in (*_GENERAL, *_SPECIAL.get(panel.name, ()))
    }
    means["median"] = np.median([means[model] for model in _GENERAL], axis=0)
    scores = {model: panel.score(mean) for model, mean in means.items()}
    return [f"{scores['AutoETS']:.3f}", f"{np.nanmin(list(scores.values())):.3f}"]


def accuracy_table(arguments: argparse.Namespace) -> str:
    rows, coverages = [], []
    for name in arguments.panels:
        panel = load(name).earlier(arguments.earlier)
        forecasts = ours(panel, arguments.jobs)
        score, coverage = panel.score(forecasts.mean), panel.coverage(forecasts.bands)
        naive = panel.score(ours(panel, arguments.jobs, "seasonal-naive").mean)
        target = None if arguments.earlier else TARGETS.get(name)
        verdict = (
            f"{target:.3f}, {'met' if round(score, 3) <= target else 'missed'}" if target else ""
        )
        peers = ["", ""] if arguments.no_peer else peer_scores(panel, arguments.jobs)
        shares = [f"{share:.1%}" for share in coverage]
        rows.append(
            [name, panel.measure, f"{naive:.3f}", *peers, f"**{score:.3f}**", verdict, *shares]
        )
        coverages.append(coverage)
    rows.append(["Mean", *[""] * 6, *(f"{share:.1%}" for share in np.mean(coverages, axis=0))])
    header = ["Panel", "Measure", "Seasonal naive", "AutoETS", "Best peer", "Consensa", "Target"]
    return table([*header, "In the 80% band", "In the 95% band"], rows)


def drivers_table(arguments: argparse.Namespace) -> str:
    runs = (
        ("auto", False),
        ("auto", True),
        ("regression", True),
        ("perceptron", False),
        ("perceptron", True),
    )
    rows = []
    for name in ("juice", "restaurant"):
        panel = load(name).earlier(arguments.earlier)
        scores = [panel.score(ours(panel, arguments.jobs, *run).mean) for run in runs]
        rows.append([name, *(f"{score:.3f}" for score in scores)])
    header = [f"`{method}` {'with' if used else 'without'} drivers" for method, used in runs]
    return table(["RMSSE", *header], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--panels", nargs="+", default=list(TARGETS), help='also "M1 quarterly" etc.'
    )
    parser.add_argument("--earlier", type=int, default=0, metavar="N")
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--no-drivers", action="store_true")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    tables = {"accuracy": accuracy_table} | (
        {} if arguments.no_drivers else {"drivers": drivers_table}
    )
    for name, make in tables.items():
        markdown = make(arguments)
        print(markdown, end="\n\n", flush=True)
        if arguments.write:
            publish(name, markdown)


if __name__ == "__main__":
    main()
