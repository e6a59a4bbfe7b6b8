"""The series, periods and baseline that a cycle froze, as arrays."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from adjustments.cycles.models import Cycle, Selection
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from planning.arrays import Floats, Ints, Mask, unpack
from planning.caching import cached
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
        return rows_in(self.index, scope)

    def columns(self, periods: range) -> slice:
        start = max(periods.start - self.periods.start, 0)
        return slice(start, max(min(periods.stop, self.periods.stop) - self.periods.start, start))


def baseline_for(cycle: Cycle) -> CycleBaseline:
    return _cycle_baseline(cycle.run, cycle.run.stamp, cycle.portfolio, cycle.portfolio.index_stamp)


def rows_in(index: SeriesIndex, scope: Scope) -> Ints:
    """As `index.rows`, for callers that ask again and again. The result must not be changed."""
    if index.is_series(scope):
        row = index.row_of(scope)
        return np.array([] if row is None else [row], dtype=np.int64)
    return _group_rows(index, scope)


def asked_series(cycle: Cycle) -> Mask:
    """Which of the frame's rows go to the experts one by one."""
    series_ids = baseline_for(cycle).series_ids
    if not cycle.classes:
        return np.ones(len(series_ids), dtype=bool)
    return np.isin(series_ids, unpack(Selection.objects.get(cycle=cycle).series_ids)["series_ids"])


@cached
def _group_rows(index: SeriesIndex, scope: Scope) -> Ints:
    """Every page of a round asks for the same few scopes, once for each expert."""
    rows = index.rows(scope)
    rows.flags.writeable = False
    return rows


@cached
def _cycle_baseline(
    run: Run, _run_stamp: UUID, portfolio: Portfolio, _index_stamp: UUID
) -> CycleBaseline:
    baseline = baseline_of(run)
    index = index_of(portfolio).take(baseline.series_ids)
    return CycleBaseline(baseline.series_ids, index, baseline.mean, run.periods)
