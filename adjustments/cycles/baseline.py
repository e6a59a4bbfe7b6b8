"""The series, periods and baseline that a cycle froze, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from uuid import UUID

import numpy as np

from adjustments.cycles.models import Cycle, Selection
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from planning.arrays import Floats, Ints, Mask, unpack
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio


@dataclass(frozen=True, eq=False)
class CycleBaseline:
    series_ids: Ints
    index: SeriesIndex
    mean: Floats
    periods: range

    def rows(self, scope: Scope) -> Ints:
        if scope.is_series and scope.family is None and scope.region is None:
            row = self._row_of.get((scope.product, scope.site))
            return np.array([] if row is None else [row], dtype=np.int64)
        return _group_rows(self.index, scope)

    def columns(self, periods: range) -> slice:
        start = max(periods.start - self.periods.start, 0)
        return slice(start, max(min(periods.stop, self.periods.stop) - self.periods.start, start))

    def covered_by(self, coverage: Mapping[str, list[int]]) -> Mask:
        """Any of the named families or products, at any of the named regions or sites."""
        index = self.index
        covered = np.ones(len(index), dtype=bool)
        for tree, groups, leaves in (
            (index.products, index.family_ids, index.product_ids),
            (index.sites, index.region_ids, index.site_ids),
        ):
            own_groups = coverage.get(tree.group_level, [])
            own_leaves = coverage.get(tree.leaf_level, [])
            if own_groups or own_leaves:
                below = [one for group in own_groups for one in tree.below(group)]
                covered &= np.isin(groups, below) | np.isin(leaves, own_leaves)
        return covered

    @cached_property
    def _row_of(self) -> dict[tuple[int | None, int | None], int]:
        pairs = zip(self.index.product_ids.tolist(), self.index.site_ids.tolist(), strict=True)
        return {pair: row for row, pair in enumerate(pairs)}


def baseline_for(cycle: Cycle) -> CycleBaseline:
    return _cycle_baseline(cycle.run, cycle.run.stamp, cycle.portfolio, cycle.portfolio.index_stamp)


def asked_series(cycle: Cycle) -> Mask:
    """Which of the frame's rows go to the experts one by one."""
    series_ids = baseline_for(cycle).series_ids
    if not cycle.classes:
        return np.ones(len(series_ids), dtype=bool)
    return np.isin(series_ids, unpack(Selection.objects.get(cycle=cycle).series_ids)["series_ids"])


@lru_cache(maxsize=128)
def _group_rows(index: SeriesIndex, scope: Scope) -> Ints:
    """Every page of a round asks for the same few scopes, once for each expert."""
    rows = index.rows(scope)
    rows.flags.writeable = False
    return rows


@lru_cache(maxsize=6)
def _cycle_baseline(
    run: Run, _run_stamp: UUID, portfolio: Portfolio, _index_stamp: UUID
) -> CycleBaseline:
    baseline = baseline_of(run)
    index = index_of(portfolio).take(baseline.series_ids)
    return CycleBaseline(baseline.series_ids, index, baseline.mean, run.periods)
