"""A slice's history and baseline, added up. Large sums are remembered by each process."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

import numpy as np

from forecasting.engine.sums import GroupSums
from forecasting.runs.selectors import bands_of, baseline_of, errors_of
from forecasting.runs.slices import RunSlice
from planning.arrays import Floats
from planning.caching import CACHE
from planning.history.selectors import History
from planning.history.totals import total_of
from planning.portfolios.slices import relative

Result = TypeVar("Result")


def remembered(compute: Callable[[RunSlice], Result]) -> Callable[[RunSlice], Result]:
    @wraps(compute)
    def recall(part: RunSlice) -> Result:
        return CACHE.get((compute, *part.key), lambda: compute(part))

    return recall


@dataclass(frozen=True, eq=False)
class Summary:
    """`ahead` and `last_year` cover the same part of the year: the first `compared` periods."""

    sold: History
    mean: Floats | None
    bands: Floats | None
    compared: int
    last_year: float | None

    @property
    def has_intervals(self) -> bool:
        """Without any history there is nothing to take their width from."""
        return self.bands is not None and bool((self.bands[2] < self.bands[3]).any())

    @property
    def ahead(self) -> float | None:
        return None if self.mean is None else float(self.mean[: self.compared].sum())

    @property
    def growth(self) -> float | None:
        return relative(self.ahead, self.last_year)


@remembered
def summary_of(part: RunSlice) -> Summary:
    portfolio, run, sold = part.portfolio, part.run, part.sales
    first = run.first_period if run else sold.periods.stop
    year = first - portfolio.grain.year_before(first)
    compared = min(run.horizon, year) if run else year
    before = np.nansum(sold.window(first - year, compared), axis=1)
    total = total_of(sold)
    mean = bands = None
    if run and len(part.run_rows):
        in_run = baseline_of(run).rows_of(part.series_ids) >= 0
        weights = part.weights[in_run]
        means, ends = baseline_of(run).mean[part.run_rows], bands_of(run, part.run_rows)
        errors = errors_of(run, part.run_rows)
        if part.measure.is_money:
            means, ends, errors = means * weights, ends * weights[:, None], errors * weights[:, :1]
        sums = GroupSums.of(means, ends, errors)
        mean, bands = sums.mean, sums.bands()
    has_last_year = (
        total.first_period <= first - year and first - year + compared <= total.periods.stop
    )
    return Summary(total, mean, bands, compared, float(before.sum()) if has_last_year else None)
