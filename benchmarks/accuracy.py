"""Accuracy, quantiles and coverage of `auto` on public panels, beside release 1 and statsforecast.

The last `h` periods of the series that run to a panel's end are held out. Each series' error is
scaled by its in-sample seasonal naive error, RMSSE is capped at 5, and the mean is taken over
series. `auto` runs in one configuration and is not told which panel it has. "Best peer" is the
best, with hindsight, of statsforecast 2.1.1's AutoETS, DynamicOptimizedTheta, AutoCES and their
median, and also of IMAPA, ADIDA and CrostonSBA on fuel and carparts and MSTL on jewelry. Release 1
has no quantiles, so they are taken as normal on either side of its forecast, through its 80% band.

The peer's forecasts take several minutes the first time and are then kept; `--no-peer` skips them.
`--earlier N` moves the origin N horizons back, which is how to try a change without seeing the
holdout. A last table gives the error with and without drivers, whose future is taken as known.
"""

import argparse
from functools import cache, partial

import numpy as np

from benchmarks import peer, release1
from benchmarks.panels import DECILES, Panel, load
from benchmarks.report import publish, table
from forecasting import engine
from forecasting.engine.workers import available_cores, in_chunks

PANELS = ("M3 monthly", "Tourism monthly", "fuel", "retail", "carparts", "jewelry", "restaurant")
QUANTILE_TARGETS = {
    "carparts": 0.73,
    "juice": 0.335,
    "jewelry": 0.615,
    "restaurant": 0.73,
    "retail": 0.48,
}
# One holdout of a small panel says little about drivers.
_DRIVER_ORIGINS = {"juice": 6, "restaurant": 20}
_GENERAL = ("AutoETS", "DynamicOptimizedTheta", "AutoCES")
_INTERMITTENT = ("IMAPA", "ADIDA", "CrostonSBA")
_SPECIAL = {"fuel": _INTERMITTENT, "carparts": _INTERMITTENT, "jewelry": ("MSTL",)}


def ours(panel: Panel, jobs: int, drivers: bool = False) -> engine.Forecasts:
    batch = panel.batch(with_drivers=drivers)
    work = partial(_forecast_rows, batch, engine.prepare(batch, jobs))
    return engine.Forecasts.join(list(in_chunks(work, len(batch), jobs)))


def _forecast_rows(
    batch: engine.Batch, preparation: engine.Preparation, rows: range
) -> engine.Forecasts:
    return engine.forecast(batch.take(rows), preparation)


@cache
def _tried(
    name: str, earlier: int, jobs: int, drivers: bool = False
) -> tuple[Panel, engine.Forecasts, engine.Forecasts]:
    """The panel, our forecasts and release 1's."""
    panel = load(name).earlier(earlier)
    given = panel.drivers if drivers else {}
    mean, bands = release1.forecast(panel.history, panel.grain, panel.horizon, given)
    return panel, ours(panel, jobs, drivers), engine.Forecasts.untested(mean, bands, mean, [])


def peer_scores(panel: Panel, jobs: int) -> list[str]:
    means = {
        model: peer.forecast(panel.history, panel.grain.season, panel.horizon, model, jobs)[0]
        for model in (*_GENERAL, *_SPECIAL.get(panel.name, ()))
    }
    means["median"] = np.median([means[model] for model in _GENERAL], axis=0)
    scores = {model: panel.score(mean) for model, mean in means.items()}
    return [f"{scores['AutoETS']:.3f}", f"{np.nanmin(list(scores.values())):.3f}"]


def accuracy_table(arguments: argparse.Namespace) -> str:
    rows, figures = [], []
    for name in arguments.panels:
        panel, new, old = _tried(name, arguments.earlier, arguments.jobs)
        score, before = panel.score(new.mean), panel.score(old.mean)
        peers = ["", ""] if arguments.no_peer else peer_scores(panel, arguments.jobs)
        rows.append([name, panel.measure, *peers, f"{before:.3f}", f"**{score:.3f}**"])
        figures.append([score / before - 1, *panel.coverage(new.bands)])
    rows.append(["Mean", *[""] * 5])
    for row, (change, *shares) in zip(rows, [*figures, np.mean(figures, axis=0)], strict=True):
        row += [f"{change:+.1%}", *(f"{share:.1%}" for share in shares)]
    header = ["Panel", "Measure", "AutoETS", "Best peer", "Release 1", "Consensa", "Change"]
    return table([*header, "In the 80% band", "In the 95% band"], rows)


def quantiles_table(arguments: argparse.Namespace) -> str:
    rows = []
    for name, target in QUANTILE_TARGETS.items():
        panel, *tried = _tried(name, arguments.earlier, arguments.jobs)
        loss, before = (panel.quantile_loss(one.quantiles(DECILES)) for one in tried)
        rows.append([name, f"{before:.3f}", f"**{loss:.3f}**", "" if arguments.earlier else target])
    return table(["Quantile loss", "Release 1", "Consensa", "Target"], rows)


def drivers_table(arguments: argparse.Namespace) -> str:
    def scores(name: str, earlier: int) -> list[float]:
        panel, new, old = _tried(name, earlier, arguments.jobs)
        _, new_with, old_with = _tried(name, earlier, arguments.jobs, True)
        return [panel.score(one.mean) for one in (old, old_with, new, new_with)]

    rows = []
    for name, origins in _DRIVER_ORIGINS.items():
        last, *earlier = (scores(name, arguments.earlier + back) for back in range(origins + 1))
        means = {name: last, f"{name}, {origins} earlier origins": np.mean(earlier, axis=0)}
        rows += [[label, *(f"{one:.3f}" for one in row)] for label, row in means.items()]
    header = ["Release 1", "Release 1 with drivers", "Consensa", "Consensa with drivers"]
    return table(["RMSSE", *header], rows)


def main() -> None:
    tables = {"accuracy": accuracy_table, "quantiles": quantiles_table, "drivers": drivers_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", nargs="+", default=PANELS, help='also "M1 quarterly" etc.')
    parser.add_argument("--tables", nargs="+", default=list(tables), choices=tables)
    parser.add_argument("--earlier", type=int, default=0, metavar="N")
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.tables:
        markdown = tables[name](arguments)
        print(markdown, end="\n\n", flush=True)
        if arguments.write:
            publish(name, markdown)


if __name__ == "__main__":
    main()
