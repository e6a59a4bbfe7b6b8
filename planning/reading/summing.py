"""Sums figures by series and period, fills the gaps, and says what that changed."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import calendars, limits
from planning.reading.cells import Floats, Integers, Labels
from planning.reading.findings import Findings, some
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
from planning.text import Message, counted


def sum_by_period(
    figures: Figures, source: Grain, grain: Grain, matching: Matching, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, pd.DataFrame]]:
    """The history, the periods that the file says it has no data for, and each driver's means."""
    known = ~np.isnan(figures.quantity)
    periods = calendars.placed(figures.day, source, grain)
    first, last = int(periods[known].min()), int(periods[known].max())
    keys = {dimension: _sorted(key, findings) for dimension, key in figures.keys.items()}
    names = {dimension: own for dimension, (own, _) in keys.items()}
    numbering = Slots(names, first, max(last, int(periods.max())) - first + 1, grain)
    slots = numbering.of([places for _, places in keys.values()], periods)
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

    order = np.argsort(slots, kind="stable")
    ordered = slots[order]
    starts = np.flatnonzero(np.diff(ordered, prepend=-1))
    given = ordered[starts]
    measures = {"quantity": figures.quantity, "revenue": figures.revenue}
    sums = {n: np.add.reduceat(v[order], starts) for n, v in measures.items() if v is not None}
    if figures.revenue is not None and np.isnan(figures.revenue).any():
        report_no_revenue(figures.row[np.isnan(figures.revenue)], matching, findings)
    if len(given) < len(slots):
        report_sums(figures, order, ordered, source is grain, numbering, matching, findings)
    report_oddities(figures, periods, given[sums["quantity"] < 0], numbering, findings)
    report_idle_end(figures, periods, numbering, findings)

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
    return numbering.frame(given).assign(**sums), numbering.frame(marked), drivers


def _means(values: Floats, slots: Integers, numbering: Slots) -> pd.DataFrame:
    given = ~np.isnan(values)
    means = pd.Series(values[given]).groupby(slots[given]).mean()
    return numbering.frame(means.index.to_numpy()).assign(value=means.to_numpy())


def _sorted(labels: Labels, findings: Findings) -> tuple[list[str], Integers]:
    names = sorted(labels.used())
    spellings = defaultdict(list)
    for name in names:
        spellings[" ".join(name.casefold().split())].append(name)
    if alike := [" ≠ ".join(group) for group in spellings.values() if len(group) > 1]:
        findings.warnings.append(
            Message(
                "Names that differ only in capitals or spaces are kept apart: %(names)s.",
                names=some(alike),
            )
        )
    place = {name: index for index, name in enumerate(names)}
    places = np.array([place.get(name, 0) for name in labels.values], dtype=np.int64)
    return names, places[labels.codes]


def _gaps(slots: Integers, span: int) -> Integers:
    lengths = np.where(np.diff(slots // span) == 0, np.diff(slots) - 1, 0)
    if lengths.sum() + len(slots) > limits.MOST_VALUES:
        raise limits.too_many_values()
    before = np.cumsum(lengths) - lengths
    return np.repeat(slots[:-1] + 1 - before, lengths) + np.arange(lengths.sum())
