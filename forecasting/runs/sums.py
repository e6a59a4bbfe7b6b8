"""A place's history and baseline, added up. Large sums are remembered by each process."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

import numpy as np

from forecasting.engine.groups import add_up
from forecasting.runs.models import Run
from forecasting.runs.place import Place
from forecasting.runs.selectors import bands_of, baseline_of
from planning.arrays import Floats, Ints
from planning.caching import CACHE
from planning.catalogue.scope import Scope
from planning.history.selectors import History
from planning.portfolios.scopes import parameters_of

CHILDREN_SHOWN = 12
Result = TypeVar("Result")


def remembered(compute: Callable[[Place], Result]) -> Callable[[Place], Result]:
    @wraps(compute)
    def recall(place: Place) -> Result:
        return CACHE.get((compute, *place.key), lambda: compute(place))

    return recall


@dataclass(frozen=True)
class Child:
    scope: Scope
    name: str
    baseline: float | None
    last_year: float | None

    @property
    def parameters(self) -> dict[str, int | None]:
        return parameters_of(self.scope)

    @property
    def growth(self) -> float | None:
        return _growth(self.baseline, self.last_year)


@dataclass(frozen=True, eq=False)
class Summary:
    """`ahead` and `last_year` cover the same part of the year: the first `compared` periods."""

    sold: History
    mean: Floats | None
    bands: Floats | None
    compared: int
    last_year: float | None
    children: dict[str, tuple[list[Child], int]]

    @property
    def has_intervals(self) -> bool:
        """Without any history there is nothing to take their width from."""
        return self.bands is not None and bool((self.bands[2] < self.bands[3]).any())

    @property
    def ahead(self) -> float | None:
        return None if self.mean is None else float(self.mean[: self.compared].sum())

    @property
    def growth(self) -> float | None:
        return _growth(self.ahead, self.last_year)


def _growth(ahead: float | None, before: float | None) -> float | None:
    return ahead / before - 1 if ahead is not None and before else None


def total_of(history: History) -> History:
    """One row, from the first period in which any series has sales."""
    known = ~np.isnan(history.values)
    sums = np.where(known.any(axis=0), history.values.sum(axis=0, where=known), np.nan)
    start = int(known.any(axis=0).argmax()) if known.any() else len(sums)
    return History(history.series_ids[:1], history.first_period + start, sums[None, start:])


@remembered
def summary_of(place: Place) -> Summary:
    portfolio, run, sold = place.portfolio, place.run, place.sales
    first = run.first_period if run else sold.periods.stop
    year = first - portfolio.grain.year_before(first)
    compared = min(run.horizon, year) if run else year
    before = np.nansum(sold.window(first - year, compared), axis=1)
    total = total_of(sold)
    mean = bands = ahead = None
    if run and len(place.run_rows):
        mean, bands = add_up(baseline_of(run).mean[place.run_rows], bands_of(run, place.run_rows))
        ahead = _ahead(run, place.series_ids, compared)
    has_last_year = (
        total.first_period <= first - year and first - year + compared <= total.periods.stop
    )
    return Summary(
        total,
        mean,
        bands,
        compared,
        float(before.sum()) if has_last_year else None,
        {
            dimension: _children(place, dimension, ahead, before, has_last_year)
            for dimension in place.index.trees
        },
    )


def _ahead(run: Run, series_ids: Ints, count: int) -> Floats:
    baseline = baseline_of(run)
    rows = baseline.rows_of(series_ids)
    return np.where(rows >= 0, baseline.mean[rows, :count].sum(axis=1), 0)


def _children(
    place: Place, dimension: str, ahead: Floats | None, before: Floats, has_last_year: bool
) -> tuple[list[Child], int]:
    """The largest parts one step down a tree, and how many there are in all."""
    index = place.index
    sizes = np.zeros((3, len(index)))
    sizes[:, place.rows] = [before if ahead is None else ahead, before, np.ones(len(before))]
    parts = index.children(place.scope, dimension)
    if not parts:
        return [], 0
    starts = np.cumsum([0, *(len(rows) for _, rows in parts[:-1])])
    size, earlier, count = np.add.reduceat(
        sizes[:, np.concatenate([rows for _, rows in parts])], starts, axis=1
    )
    children = []
    for at in np.lexsort((-size, count == 0))[: min(CHILDREN_SHOWN, np.count_nonzero(count))]:
        scope = parts[at][0]
        name = index.name(scope, dimension)
        last_year = earlier[at] if has_last_year or ahead is None else None
        children.append(Child(scope, name, None if ahead is None else size[at], last_year))
    return children, int(np.count_nonzero(count))
