"""How often the 80% bands of products, sites and totals hold, over several origins.

The origins lie a horizon apart. Release 1's group bands join its series' bands with the
correlation of 0.25 that it assumed.
"""

import argparse
from collections import defaultdict

import numpy as np

from benchmarks import release1
from benchmarks.accuracy import ours
from benchmarks.panels import Panel, load
from benchmarks.report import publish, table
from forecasting.engine.sums import GroupSums
from forecasting.engine.workers import available_cores

_LEVELS = {"Products": slice(0, 1), "Sites": slice(1, 2), "Total": slice(0, 0)}


def held(panel: Panel, jobs: int) -> np.ndarray:
    """For release 1 and for us, the share of each level's actuals that lay inside the band."""
    new, shares = ours(panel, jobs), []
    mean, bands = release1.forecast(panel.history, panel.grain, panel.horizon)
    for kept in _LEVELS.values():
        groups, inside = defaultdict(list), []
        for row, key in enumerate(panel.keys):
            groups[key[kept]].append(row)
        for rows in groups.values():
            reach = bands[rows] - mean[rows, None]
            joined = np.sqrt(0.75 * (reach**2).sum(axis=0) + 0.25 * reach.sum(axis=0) ** 2)
            old = mean[rows].sum(axis=0) + joined[:2] * [[-1], [1]]
            sold = np.nansum(panel.actual[rows], axis=0).clip(0)
            both = old, GroupSums.among(new, rows).bands()[:2]
            inside.append([((low <= sold) & (sold <= high)).mean() for low, high in both])
        shares.append(np.mean(inside, axis=0))
    return np.transpose(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--origins", type=int, default=4)
    parser.add_argument("--jobs", type=int, default=available_cores())
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    shares = {}
    for panel in map(load, ("fuel", "retail", "juice")):
        origins = [held(panel.earlier(back), arguments.jobs) for back in range(arguments.origins)]
        shares[panel.name] = np.mean(origins, axis=0)
    shares["Mean"] = np.mean(list(shares.values()), axis=0)
    rows = [
        [name, *(f"**{new:.0%}** ({old:.0%})" for old, new in both.T)]
        for name, both in shares.items()
    ]
    markdown = table(["In the 80% band (release 1)", *_LEVELS], rows)
    print(markdown)
    if arguments.write:
        publish("group-bands", markdown)


if __name__ == "__main__":
    main()
