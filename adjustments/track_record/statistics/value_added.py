"""Each step's error and its gain over every earlier step, on the same cases."""

from collections.abc import Mapping

import numpy as np

from adjustments.track_record.statistics.cases import (
    NEGLIGIBLE,
    Cases,
    Figures,
    numbered,
    of_groups,
    ratio,
    sums,
)
from planning.arrays import Floats, Ints

DIRECTIONS = ("down", "none", "up")
SIZES = ("none", "small", "medium", "large")
# Where medium and large begin, as shares of the baseline.
_SIZE_LIMITS = (0.1, 0.3)
_ROUNDING = 1e-12


class Stairstep:
    """`steps` are forecasts for the cases, in the order they were made. One is "baseline"."""

    def __init__(self, cases: Cases, steps: Mapping[str, Floats]) -> None:
        self._cases = cases
        self._series, _ = numbered(cases.series)
        self._errors = {name: forecast - cases.actual for name, forecast in steps.items()}
        self._misses = {name: np.abs(error) for name, error in self._errors.items()}
        self._sold = np.abs(cases.actual)
        self._per_sold = np.divide(1, self._sold, out=np.zeros(len(cases)), where=self._sold > 0)

    def overall(self) -> Figures:
        return self._rows(np.zeros(len(self._cases), dtype=np.int64), 1)[0]

    def by(self, keys: Ints) -> list[Figures]:
        """A row for each key that occurs, in their order."""
        groups, count = numbered(keys)
        found = of_groups(groups, keys)
        rows = self._rows(groups, count)
        return [{"key": key, **row} for key, row in zip(found.tolist(), rows, strict=True)]

    def _rows(self, groups: Ints, count: int) -> list[Figures]:
        worth = self._cases.worth
        cases = np.bincount(groups, minlength=count)
        zeros = sums(groups, self._sold == 0, count).astype(int)
        sold = sums(groups, self._sold * worth, count)
        relative = self._relative_maes(groups, count)
        rows: list[Figures] = [
            {"cases": int(cases[at]), "zero_actuals": int(zeros[at]), "steps": {}}
            for at in range(count)
        ]
        missed: dict[str, Floats] = {}
        for name, error in self._errors.items():
            miss = sums(groups, self._misses[name] * worth, count)
            percents = sums(groups, self._misses[name] * self._per_sold, count)
            lean = sums(groups, error * worth, count)
            for at, row in enumerate(rows):
                row["steps"][name] = {
                    "wape": ratio(miss[at], sold[at]),
                    "mape": ratio(percents[at], cases[at] - zeros[at]),
                    "bias": ratio(lean[at], sold[at]),
                    "avg_rel_mae": relative[name][0][at],
                    "series_left_out": relative[name][1][at],
                    "gain": {
                        earlier: ratio(before[at] - miss[at], before[at])
                        for earlier, before in missed.items()
                    },
                }
            missed[name] = miss
        return rows

    def _relative_maes(
        self, groups: Ints, count: int
    ) -> dict[str, tuple[list[float | None], list[int]]]:
        """AvgRelMAE (Davydenko and Fildes, 2013), and the series left out for a zero MAE."""
        parts, _ = numbered(groups, self._series)
        group_of = of_groups(parts, groups)
        cases = np.bincount(parts)
        zero = sums(parts, self._sold) * _ROUNDING
        totals = {name: sums(parts, miss) for name, miss in self._misses.items()}
        results = {}
        for name, total in totals.items():
            usable = (total > zero) & (totals["baseline"] > zero)
            logs = np.log(total[usable]) - np.log(totals["baseline"][usable])
            weight = sums(group_of[usable], cases[usable].astype(float), count)
            means = sums(group_of[usable], cases[usable] * logs, count) / np.maximum(weight, 1)
            results[name] = (
                [
                    ratio(value, bool(any_))
                    for value, any_ in zip(np.exp(means), weight, strict=True)
                ],
                sums(group_of, ~usable, count).astype(int).tolist(),
            )
        return results


def directions(cases: Cases) -> Ints:
    """Positions in `DIRECTIONS`."""
    return (np.sign(cases.adjustment) * cases.is_adjusted).astype(np.int64) + 1


def sizes(cases: Cases) -> Ints:
    """Positions in `SIZES`. Any change from a baseline of zero is large."""
    change, baseline = np.abs(cases.forecast - cases.baseline), np.abs(cases.baseline)
    beyond = [change >= (limit - NEGLIGIBLE) * baseline for limit in _SIZE_LIMITS]
    return np.where(cases.is_adjusted, 1 + np.sum(beyond, axis=0), 0)


def with_names(rows: list[Figures], names: tuple[str, ...]) -> list[Figures]:
    return [row | {"key": names[row["key"]]} for row in rows]
