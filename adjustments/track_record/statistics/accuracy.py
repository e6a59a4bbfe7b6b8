"""Accuracy and bias of totals at any level, and the safety stock that an error implies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtri

from adjustments.track_record.statistics.cases import Figures, numbered, of_groups, ratio, sums
from planning.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Totals:
    """Each step's forecast and the actual at one lead, one entry per group and cycle."""

    group: Ints
    cycle: Ints
    actual: Floats
    steps: Mapping[str, Floats]

    def take(self, chosen: Mask) -> "Totals":
        steps = {name: said[chosen] for name, said in self.steps.items()}
        return Totals(self.group[chosen], self.cycle[chosen], self.actual[chosen], steps)

    def added_up(self, group: Ints, worth: Floats) -> "Totals":
        """`group` and `worth` are by entry. Within a group, misses high and low cancel out."""
        cells, _ = numbered(group, self.cycle)
        return Totals(
            of_groups(cells, group),
            of_groups(cells, self.cycle),
            sums(cells, self.actual * worth),
            {name: sums(cells, said * worth) for name, said in self.steps.items()},
        )

    def accuracy_by(self, keys: Ints) -> list[Figures]:
        """For each key in order, what sold and each step's error (WAPE), bias and accuracy."""
        groups, _ = numbered(keys)
        sold = sums(groups, np.abs(self.actual)).tolist()
        rows: list[Figures] = [
            {"key": key, "sold": sold[at], "steps": {}}
            for at, key in enumerate(of_groups(groups, keys).tolist())
        ]
        for name, said in self.steps.items():
            errors = said - self.actual
            missed, leaned = (sums(groups, values).tolist() for values in (np.abs(errors), errors))
            for row, miss, lean in zip(rows, missed, leaned, strict=True):
                wape = ratio(miss, row["sold"])
                row["steps"][name] = {
                    "missed": miss,
                    "wape": wape,
                    "accuracy": None if wape is None else max(1 - wape, 0),
                    "bias": ratio(lean, row["sold"]),
                }
        return rows

    def safety_stock(self, service_level: float, lead_time: float) -> dict[str, float]:
        """By step, the sum over groups of z times the RMSE times the root of the lead time."""
        groups, _ = numbered(self.group)
        counts = np.bincount(groups)
        # The root of a mean of few squares falls short of the true spread by this factor.
        shortfall = np.sqrt(2 / counts) * np.exp(gammaln((counts + 1) / 2) - gammaln(counts / 2))
        factor = float(ndtri(service_level)) * lead_time**0.5
        return {
            name: factor
            * float((np.sqrt(sums(groups, (said - self.actual) ** 2) / counts) / shortfall).sum())
            for name, said in self.steps.items()
        }
