"""Reads finished runs."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext

from forecasting.engine import METHODS, Preparation, Record
from forecasting.engine.quantiles import plain_shape, quantiles_at
from forecasting.engine.sums import usual_error
from forecasting.policy.selectors import policy_of
from forecasting.runs.models import Run, RunChunk, RunSetup
from forecasting.runs.storage import join, record_lines
from planning.arrays import Arrays, Floats, Ints, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.jobs.models import Job
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio

TOP_DOWN = "top-down"
_FEW_CHUNKS = 0.05


@dataclass(frozen=True, eq=False)
class Baseline:
    """A run's numbers: one row per series, in order of id. An unknown error is NaN."""

    first_period: int
    series_ids: Ints
    mean: Floats  # (series, horizon)
    naive: Floats  # the last actual known then, which is the naive forecast at every lead
    level: Floats  # recent mean sales, to compare series of different sizes; may be zero
    mad: Floats  # the usual error, from the backtest
    naive_mad: Floats
    wape: Floats
    r2: Floats  # of the regression on drivers, where there was one
    methods: np.ndarray
    fell_back: Mask

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.mean.shape[1])

    @property
    def beats_naive(self) -> Mask:
        return self.mad < self.naive_mad

    @cached_property
    def method_counts(self) -> dict[str, int]:
        return dict(Counter(self.methods.tolist()).most_common())

    def rows_of(self, series_ids: Ints | list[int]) -> Ints:
        """The row of each series, or -1 for one that is newer than the run."""
        rows = np.searchsorted(self.series_ids, series_ids).clip(max=len(self.series_ids) - 1)
        return np.where(self.series_ids[rows] == series_ids, rows, -1)


def finished_runs(portfolio: Portfolio) -> QuerySet[Run]:
    return Run.objects.filter(portfolio=portfolio, finished_at__isnull=False)


def latest_run(portfolio: Portfolio) -> Run | None:
    return finished_runs(portfolio).first()


def active_run(portfolio: Portfolio) -> Run | None:
    return Run.objects.filter(
        portfolio=portfolio, finished_at=None, job__state__in=Job.ACTIVE
    ).first()


def baseline_of(run: Run) -> Baseline:
    return _baseline(*_key(run), run.first_period)


def rows_in(run: Run, scope: Scope) -> Ints:
    return index_of(run.portfolio).take(baseline_of(run).series_ids).rows(scope)


def bands_of(run: Run, rows: Ints) -> Floats:
    """The intervals of these rows: (rows, 4, horizon), in the order of the engine's `BANDS`."""
    mean, distances = baseline_of(run).mean[rows, None], _rows(run, "intervals", rows)["distances"]
    bands = np.maximum(mean + distances, 0)
    # Single precision must not turn a limit of 3 into 2.9999999.
    is_whole = np.abs(bands - bands.round()) < 2e-7 * np.abs(distances)
    return np.where(is_whole, bands.round(), bands)


def quantiles_of(run: Run, rows: Ints, levels: Sequence[float]) -> Floats:
    """(rows, levels, horizon)."""
    if not levels:
        return np.empty((len(rows), 0, run.horizon))
    bands = bands_of(run, rows)
    if stored := _rows(run, "shapes", rows):
        return quantiles_at(levels, bands, stored["shape"], stored["packs"])
    shape = plain_shape(baseline_of(run).mean[rows], bands)
    return quantiles_at(levels, bands, shape, np.zeros(len(rows)))


def errors_of(run: Run, rows: Ints) -> Floats:
    """The backtest's errors, a row for each series, with no columns if the run has none."""
    return _rows(run, "errors", rows).get("errors", np.empty((len(rows), 0)))


def usual_error_of(run: Run, rows: Ints, weights: Floats | None = None) -> float | None:
    """The MAD of these series' total in the backtest. `weights` values each series' units."""
    errors, mads = errors_of(run, rows), baseline_of(run).mad[rows]
    if weights is not None:
        errors, mads = errors * weights[:, None], mads * weights
    return usual_error(errors, mads)


def track_of(run: Run, rows: Ints) -> Arrays:
    return _rows(run, "track", rows)


def record_of(run: Run, series_id: int) -> Record | None:
    """What ran for a series and why, with its runners-up; None if the run does not hold it."""
    rows = baseline_of(run).rows_of([series_id])
    return None if rows[0] < 0 else next(records_of(run, rows))


def records_of(run: Run, rows: Ints) -> Iterator[Record]:
    """Reads each chunk once if the rows are in order."""
    first_row = 0
    lines: list[bytes] = []
    for row in rows.tolist():
        if not 0 <= row - first_row < len(lines):
            first_row, stored = _chunk_holding(run, row, "records")
            lines = record_lines(stored)
        yield Record.from_json(json.loads(lines[row - first_row]))


def drivers_used(record: Record) -> list[str]:
    return list(record.parameters.get("drivers", ()))


def planned_drivers(record: Record) -> list[str]:
    """Those that were used with their planned values, and not with a forecast of them."""
    guessed = record.parameters.get("guessed_drivers", ())
    return [name for name in drivers_used(record) if name not in guessed]


def method_label(name: str) -> str:
    if name == TOP_DOWN:
        return gettext("Share of the total")
    return str(METHODS[name].label) if name in METHODS else name


def why_out_of_date(run: Run, portfolio: Portfolio) -> str:
    """Empty if running again would read the same."""
    if portfolio.last_period is not None and portfolio.last_period >= run.first_period:
        return gettext("Newer sales have arrived since this baseline was made.")
    if run.history_stamp != portfolio.history_stamp:
        return gettext("History or drivers have changed since this baseline was made.")
    if run.policy_stamp != policy_of(portfolio).stamp:
        return gettext("A method has been chosen since this baseline was made.")
    if run.series_count != len(index_of(portfolio)):
        return gettext("Series have been added since this baseline was made.")
    if run.horizon != portfolio.horizon and not run.source:
        return gettext("The horizon has changed since this baseline was made.")
    return ""


def preparation_of(run: Run) -> Preparation | None:
    return _preparation(run.pk, run.stamp)


def _key(run: Run) -> tuple[int, UUID]:
    if not run.is_finished:
        raise ValueError(f"Run {run.pk} is not finished.")
    return run.pk, run.stamp


def _rows(run: Run, column: str, rows: Ints) -> Arrays:
    """A few chunks are read for the occasion. Beyond that, the whole column is read and kept."""
    bounds = _chunk_bounds(*_key(run))
    holders = np.searchsorted(bounds, rows, "right") - 1
    is_read = np.bincount(holders, minlength=len(bounds) - 1) > 0
    if not 0 < is_read.sum() <= max(1, len(is_read) * _FEW_CHUNKS):
        return {name: part[rows] for name, part in _cached_column(*_key(run), column).items()}
    sizes = np.diff(bounds) * is_read
    chunks = _chunks(run.pk).filter(first_row__in=bounds[:-1][is_read].tolist())
    read = join(chunks.values_list(column, flat=True), int(sizes.sum()))
    positions = rows - bounds[holders] + (sizes.cumsum() - sizes)[holders]
    return {name: part[positions] for name, part in read.items()}


def _chunk_holding(run: Run, row: int, column: str) -> tuple[int, bytes]:
    chunks = RunChunk.objects.filter(run=run, first_row__lte=row).order_by("-first_row")
    first_row, stored = chunks.values_list("first_row", column)[0]
    return first_row, stored


def _chunks(run_id: int) -> QuerySet[RunChunk]:
    return RunChunk.objects.filter(run_id=run_id).order_by("first_row")


def _column(run_id: int, stamp: UUID, column: str) -> Arrays:
    stored = _chunks(run_id).values_list(column, flat=True).iterator(50)
    return join(stored, int(_chunk_bounds(run_id, stamp)[-1]))


@cached
def _chunk_bounds(run_id: int, _stamp: UUID) -> Ints:
    """The first row of each chunk, and then the number of rows."""
    count = Run.objects.values_list("series_count", flat=True).get(pk=run_id)
    return np.array([*_chunks(run_id).values_list("first_row", flat=True), count])


@cached
def _cached_column(run_id: int, stamp: UUID, column: str) -> Arrays:
    return _column(run_id, stamp, column)


@cached
def _baseline(run_id: int, stamp: UUID, first_period: int) -> Baseline:
    arrays = _column(run_id, stamp, "summary")
    return Baseline(first_period, **arrays | {"methods": arrays["methods"].astype(str)})


@cached
def _preparation(run_id: int, _stamp: UUID) -> Preparation | None:
    stored = RunSetup.objects.filter(run_id=run_id).values_list("preparation", flat=True).first()
    return Preparation.from_bytes(bytes(stored)) if stored else None
