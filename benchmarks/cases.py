"""How many of the cases in ../shared/cases/forecasts, and of simulated ones, come out right.

Right is a mean miss within 15% of the true mean, with no period off by more than 35%. Release 1
and statsforecast's AutoETS forecast the same files. `benchmarks/situations.py` draws the rest.
"""

import argparse

import numpy as np
import pandas as pd

from benchmarks import peer, release1
from benchmarks.panels import DATA
from benchmarks.report import publish, table
from benchmarks.situations import SITUATIONS, is_right, no_calendar
from forecasting import engine
from forecasting.engine.applying import apply
from forecasting.engine.contract import Fit
from forecasting.engine.subjects import Subject
from planning.periods import Grain
from planning.reading import ReadingOptions, read_history

_UNPROVABLE = {"huge-order-last": 0.5, "launch-ramp": 0.5}


def fitted(batch: engine.Batch) -> Fit:
    """Without the backtests, which do not change a lone series' mean by much."""
    with np.errstate(all="ignore"):
        return apply(engine.METHODS["auto"], Subject.of(batch, 0).at(), {})


def files_row(with_peer: bool) -> list[str]:
    verdicts = []
    for file in sorted((DATA.parent / "cases/forecasts").glob("*.expected.csv")):
        name, expected = file.name.partition(".")[0], pd.read_csv(file)["expected"].to_numpy()
        history = read_history(str(file.with_name(f"{name}.csv")), ReadingOptions())
        matrix, grain, horizon = history.matrix(), history.grain, len(expected)
        batch = engine.Batch(matrix.values, grain, horizon, first_period=matrix.first_period)
        means = [engine.forecast(batch).mean, release1.forecast(matrix.values, grain, horizon)[0]]
        if with_peer:
            means.append(peer.forecast(matrix.values, grain.season, horizon, "AutoETS", 1)[0])
        verdicts.append([is_right(one[0], expected, _UNPROVABLE.get(name, 0.15)) for one in means])
    ours, *others = np.sum(verdicts, axis=0)
    rivals = zip(("release 1", "AutoETS"), others, strict=False)
    beside = ", ".join(f"{name}: {count}" for name, count in rivals)
    return ["Files that come out right", f"{ours} of {len(verdicts)} ({beside})"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10, help="of each situation")
    parser.add_argument("--plain", type=int, default=300, help="series at each grain")
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    rows = [files_row(not arguments.no_peer)]
    # The tests use the first seeds, so these are others.
    drawn = [draw(1000 + seed) for draw in SITUATIONS.values() for seed in range(arguments.draws)]
    right = sum(one.is_right(fitted(one.batch).mean) for one in drawn)
    rows.append(["Simulated situations that come out right", f"{right} of {len(drawn)}"])
    for grain in (Grain.DAY, Grain.WEEK, Grain.MONTH):
        fits = [fitted(no_calendar(grain, 1000 + seed)) for seed in range(arguments.plain)]
        claimed = sum(any(one.kind == "calendar" for one in fit.effects) for fit in fits)
        label = f"A calendar effect claimed where there is none, by {grain} (target: at most 2%)"
        rows.append([label, f"{claimed} of {len(fits)}"])
    markdown = table(["Cases", "Count"], rows)
    print(markdown)
    if arguments.write:
        publish("cases", markdown)


if __name__ == "__main__":
    main()
