"""Sums figures by series and period, fills the gaps, and says what that changed."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import calendars, limits
from planning.reading.cells import Floats, Integers
from planning.reading.findings import Findings
from planning.reading.matching import Matching
from planning.reading.oddities import (
    report_idle_end,
    report_no_data,
    report_no_revenue,
    report_oddities,
    report_sums,
)
from planning.reading.sales import Figures
from planning.reading.slots import Slots
from planning.text import counted


def sum_by_period(
    figures: Figures, source: Grain, grain: Grain, matching: Matching, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, pd.DataFrame]]:
    """The history, the periods that the file says it has no data for, and each driver's means."""
    known = ~np.isnan(figures.quantity)
    periods = calendars.placed(figures.day, source, grain)
    first, last = int(periods[known].min()), int(periods[known].max())
    names = {dimension: sorted(key.used()) for dimension, key in figures.keys.items()}
    numbering = Slots(names, first, max(last, int(periods.max())) - first + 1, grain)
    slots = numbering.of(figures.keys, periods)
    drivers = {
        name: _means(np.where(periods >= first, values[figures.row], np.nan), slots, numbering)
        for name, values in figures.drivers.items()
    }
    marked = np.unique(slots[~known & (periods >= first) & (periods <= last)])
    if not known.all():
        # Rows after the last sale are there to give the drivers' future values.
        to_come = (figures.day > figures.day[known].max()) & bool(drivers)
        if (~known & ~to_come).any():
            report_no_data(figures.take(~to_come), matching, findings)
        figures, slots, periods = figures.take(known), slots[known], periods[known]

    measures = {"quantity": figures.quantity, "revenue": figures.revenue}
    given, sums = slots, {name: values for name, values in measures.items() if values is not None}
    # A file that is sorted and has no repeats, as most large ones are, needs no second copy.
    if (slots[1:] <= slots[:-1]).any():
        order = np.argsort(slots, kind="stable")
        slots.sort(kind="stable")
        starts = np.flatnonzero(np.append(True, slots[1:] != slots[:-1]))
        if len(starts) < len(slots):
            report_sums(figures, order, slots, source is grain, numbering, matching, findings)
            given = slots[starts]
        sums = {name: np.add.reduceat(values[order], starts) for name, values in sums.items()}
        del order, starts
    if figures.revenue is not None and np.isnan(figures.revenue).any():
        report_no_revenue(figures.row[np.isnan(figures.revenue)], matching, findings)
    report_oddities(figures, periods, given[sums["quantity"] < 0], numbering, findings)
    report_idle_end(figures, periods, numbering, findings)
    del slots, periods

    if len(marked):
        marked = marked[np.isin(marked // numbering.span, given // numbering.span)]
        marked = marked[~np.isin(marked, given)]
    gaps = _gaps(given, numbering.span)
    if len(gaps := gaps[~np.isin(gaps, marked)]):
        findings.warnings.append(
            counted(
                "%(count)s period missing inside a series counts as zero sales: %(first)s.",
                "%(count)s periods missing inside a series count as zero sales; "
                "the first: %(first)s.",
                len(gaps),
                first=numbering.cite(gaps[0]),
            )
        )
        places = np.searchsorted(given, gaps)
        given = np.insert(given, places, gaps)
        sums = {name: np.insert(values, places, 0.0) for name, values in sums.items()}
    return numbering.frame(given, **sums), numbering.frame(marked), drivers


def _means(values: Floats, slots: Integers, numbering: Slots) -> pd.DataFrame:
    given = ~np.isnan(values)
    means = pd.Series(values[given]).groupby(slots[given]).mean()
    return numbering.frame(means.index.to_numpy(), value=means.to_numpy())


def _gaps(slots: Integers, span: int) -> Integers:
    jumps = np.flatnonzero(np.diff(slots) > 1)
    jumps = jumps[slots[jumps] // span == slots[jumps + 1] // span]
    lengths = slots[jumps + 1] - slots[jumps] - 1
    if lengths.sum() + len(slots) > limits.MOST_VALUES:
        raise limits.too_many_values()
    before = np.cumsum(lengths) - lengths
    return np.repeat(slots[jumps] + 1 - before, lengths) + np.arange(lengths.sum())
