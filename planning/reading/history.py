"""A sales file as history: one quantity for each series and period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import calendars, limits
from planning.reading.cells import Floats, Integers
from planning.reading.findings import BadRow, ColumnSample, Findings, Question, RoleSample
from planning.reading.matching import Matching
from planning.reading.members import read_members
from planning.reading.options import ROLES, ReadingOptions
from planning.reading.reports import load_report
from planning.reading.rows import Rows
from planning.reading.sales import Figures, read_figures
from planning.reading.sales_columns import match_sales
from planning.reading.source import Source, naming_the_file
from planning.reading.spreading import spread_out
from planning.reading.summing import sum_by_period
from planning.text import Message, Refusal


@dataclass(frozen=True)
class Matrix:
    """`values[series, period]`: NaN before a series starts and where the file has no data."""

    dimensions: tuple[str, ...]
    keys: list[tuple[str, ...]]  # A name for each dimension.
    first_period: int
    values: Floats
    drivers: dict[str, Floats]  # Like `values`, and on into the periods ahead; NaN where not given.


@dataclass(frozen=True)
class History:
    dimensions: tuple[str, ...]  # Product and site, then the customer if one was asked for.
    # The dimensions, period, quantity and, if asked for, revenue, which is NaN where not given.
    frame: pd.DataFrame  # Sorted, with inner gaps as zeros.
    unknown: pd.DataFrame  # The dimensions and period, where the file says "no data".
    drivers: dict[str, pd.DataFrame]  # The dimensions, period and value: the mean of its rows.
    # By dimension and code, any of name, group (a path from the top), unit and price.
    members: dict[str, pd.DataFrame]
    currency: str  # The revenue's ISO code, if the file shows it.
    grain: Grain
    first_period: int
    last_period: int
    first_incomplete: bool
    last_incomplete: bool
    rows_read: int
    options: ReadingOptions
    columns: list[ColumnSample]
    first_rows: list[RoleSample]
    sheets: list[str]
    notes: list[Message]
    warnings: list[Message]
    bad_rows: list[BadRow]
    bad_row_count: int
    doubts: list[Question]

    @property
    def last_complete_period(self) -> int:
        return self.last_period - self.last_incomplete

    @property
    def total(self) -> float:
        return float(self.frame["quantity"].sum())

    @property
    def series_count(self) -> int:
        return int(np.count_nonzero(np.diff(self._series(self.frame)))) + 1

    def check_signs(self) -> None:
        """Asks what a preview only warns of, before a ledger's negatives are planned on."""
        for doubt in self.doubts:
            if doubt.option == "negate":
                doubt.settled = self.options
                raise doubt

    def matrix(self, complete_only: bool = True, ahead: int = 0) -> Matrix:
        """A series with no rows up to the file's end sold nothing in that time."""
        first = self.first_period + (complete_only and self.first_incomplete)
        last = self.last_complete_period if complete_only else self.last_period
        if last < first:
            raise Refusal(
                "The file does not cover one whole %(grain)s.",
                grain=calendars.GRAIN_NAMES[self.grain],
            )
        numbers = self._series(self.frame)
        is_first = np.append(True, numbers[1:] != numbers[:-1])
        pairs, starts, series = numbers[is_first], np.flatnonzero(is_first), np.cumsum(is_first) - 1
        span = self.last_period - self.first_period + 1
        if len(pairs) * span > limits.MOST_VALUES:
            raise limits.too_many_values()
        steps = self.frame["period"].to_numpy() - self.first_period
        values = np.where(np.arange(span) < steps[starts, None], np.nan, 0.0)
        values[series, steps] = self.frame["quantity"].to_numpy()
        unknown_steps = self.unknown["period"].to_numpy() - self.first_period
        values[np.searchsorted(pairs, self._series(self.unknown)), unknown_steps] = np.nan
        heads = self.frame.iloc[starts]
        keys = list(zip(*(heads[dimension] for dimension in self.dimensions), strict=True))
        kept = slice(first - self.first_period, last - self.first_period + 1)
        drivers = {
            name: self._spread(given, pairs, range(first, last + 1 + ahead))
            for name, given in self.drivers.items()
        }
        return Matrix(self.dimensions, keys, first, np.ascontiguousarray(values[:, kept]), drivers)

    def _spread(self, given: pd.DataFrame, series: Integers, periods: range) -> Floats:
        sold = np.isin(self._series(given), series)
        given = given[sold & given["period"].between(periods.start, periods.stop - 1)]
        values = np.full((len(series), len(periods)), np.nan)
        steps = given["period"].to_numpy() - periods.start
        values[np.searchsorted(series, self._series(given)), steps] = given["value"].to_numpy()
        return values

    def _series(self, frame: pd.DataFrame) -> Integers:
        """A number for each row's series, which rises in their sorted order."""
        keys = [frame[dimension].cat for dimension in self.dimensions]
        codes = [key.codes.to_numpy(np.int64) for key in keys]
        return np.asarray(np.ravel_multi_index(codes, [len(key.categories) for key in keys]))


def read_history(
    source: Source, options: ReadingOptions | None = None, *, name: str = ""
) -> History:
    with naming_the_file(name):
        return _read(source, options or ReadingOptions(), Findings())


def _read(source: Source, options: ReadingOptions, findings: Findings) -> History:
    grid = load_report(source, options, findings)
    matching = match_sales(grid, options, findings)
    rows = Rows(grid, options, findings)
    try:
        return _summed(rows, matching)
    except Question as question:
        question.settled = _resolved(options, matching)
        raise


def _resolved(options: ReadingOptions, matching: Matching) -> ReadingOptions:
    """Options that read the same way with nothing left to find."""
    options = replace(options, layout=matching.layout, master_data=None, count_rows=False)
    for role, columns in matching.found.items():
        if columns or role in ROLES or role in options.columns:
            options = options.answered(role, columns)
    return options


def _summed(rows: Rows, matching: Matching) -> History:
    grid, options, findings = matching.grid, rows.options, rows.findings
    figures = read_figures(rows, matching)
    members = read_members(rows, matching, figures.keys, figures.row, figures.day)
    days = _days_with_figures(figures)
    if (spread := spread_out(figures, days, rows)) is not figures:
        figures, days = spread, _days_with_figures(spread)
    source_grain, grain = _settle_grain(figures, days, options.grain, findings)
    frame, unknown, drivers = sum_by_period(figures, source_grain, grain, matching, findings)
    first, last = (int(period) for period in calendars.placed(days[[0, -1]], source_grain, grain))
    late_start, early_end = calendars.incomplete_ends(days, source_grain, grain)
    for period in sorted({p for p, cut in ((first, late_start), (last, early_end)) if cut}):
        findings.warnings.append(
            Message(
                "The %(grain)s starting %(day)s is incomplete in this file, so it is left out of "
                "fitting and scoring.",
                grain=calendars.GRAIN_NAMES[grain],
                day=grain.start_of(period),
            )
        )
    outline = grid.outline()
    return History(
        dimensions=tuple(figures.keys),
        frame=frame,
        unknown=unknown,
        drivers=drivers,
        members=members,
        currency=figures.currency,
        grain=grain,
        first_period=first,
        last_period=last,
        first_incomplete=late_start,
        last_incomplete=early_end,
        rows_read=int(rows.live.sum()),
        options=replace(_resolved(rows.options, matching), grain=grain, skip_bad_rows=False),
        columns=outline.columns,
        first_rows=matching.first_rows(rows.grid, rows.live),
        sheets=outline.sheets,
        **vars(findings),
    )


def _days_with_figures(figures: Figures) -> Integers:
    days: Integers = np.sort(pd.unique(figures.day[~np.isnan(figures.quantity)]))
    if not len(days):
        raise Refusal("The file has no quantities.")
    return days


def _settle_grain(
    figures: Figures, days: Integers, asked: Grain | None, findings: Findings
) -> tuple[Grain, Grain]:
    """The grain of the file's own figures, and the one to sum them to."""
    source = figures.written_grain
    if source is Grain.DAY and not figures.timed:
        source = calendars.grain_of_dates(days, asked)
        if len(days) == 1 and source is not Grain.DAY:
            findings.warnings.append(
                Message(
                    "The file's only date was taken to stand for a whole %(grain)s.",
                    grain=calendars.GRAIN_NAMES[source],
                )
            )
    grain = asked or source
    calendars.check_not_finer(grain, source)
    if source is Grain.WEEK and grain is not Grain.WEEK:
        findings.warnings.append(
            Message("Weeks are not split: each counts in the period that holds its Thursday.")
        )
    elif source is Grain.WEEK and Grain.DAY.start_of(days[0]).weekday():
        findings.notes.append(Message("Each date stands for the Monday-to-Sunday week it is in."))
    return source, grain
