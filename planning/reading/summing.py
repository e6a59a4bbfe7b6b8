"""Sums figures by series and period, fills the gaps, and says what that changed."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading import calendars, limits
from planning.reading.cells import Integers, Labels
from planning.reading.findings import Findings, some
from planning.reading.grid import which_sheet
from planning.reading.matching import Matching
from planning.reading.sales import EVERYTHING, Figures
from planning.reading.totals import warn_of_hidden_total
from planning.text import Message, counted


@dataclass(frozen=True)
class _Slots:
    """Numbers each product, site and period so that their order is the sorted one."""

    products: list[str]
    sites: list[str]
    first: int
    span: int
    grain: Grain

    def frame(self, slots: Integers) -> pd.DataFrame:
        pairs, steps = np.divmod(slots, self.span)
        products, sites = np.divmod(pairs, len(self.sites))
        return pd.DataFrame(
            {
                "product": pd.Categorical.from_codes(products, self.products),
                "site": pd.Categorical.from_codes(sites, self.sites),
                "period": steps + self.first,
            }
        )

    def cite(self, slot: int) -> Message:
        pair, step = divmod(int(slot), self.span)
        names = self.products[pair // len(self.sites)], self.sites[pair % len(self.sites)]
        series = " / ".join(name for name in names if name != EVERYTHING) or EVERYTHING
        day = self.grain.start_of(self.first + step)
        return Message("%(series)s, %(day)s", series=series, day=day)


def sum_by_period(
    figures: Figures, source: Grain, grain: Grain, matching: Matching, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The history, and the periods that the file says it has no data for."""
    known = ~np.isnan(figures.quantity)
    periods = calendars.placed(figures.day, source, grain)
    first, last = int(periods[known].min()), int(periods[known].max())
    products, product = _sorted(figures.product, findings)
    sites, site = _sorted(figures.site, findings)
    numbering = _Slots(products, sites, first, last - first + 1, grain)
    slots = (product * len(sites) + site) * numbering.span + periods - first
    marked = np.unique(slots[~known & (periods >= first) & (periods <= last)])
    if not known.all():
        _report_no_data(figures, matching, findings)
        figures, slots, periods = figures.take(known), slots[known], periods[known]

    order = np.argsort(slots, kind="stable")
    ordered = slots[order]
    starts = np.flatnonzero(np.diff(ordered, prepend=-1))
    given, sums = ordered[starts], np.add.reduceat(figures.quantity[order], starts)
    if len(given) < len(slots):
        _report_sums(figures, order, ordered, source is grain, numbering, matching, findings)
    _report_oddities(figures, periods, given[sums < 0], numbering, findings)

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
        given, sums = np.insert(given, places, gaps), np.insert(sums, places, 0.0)
    return numbering.frame(given).assign(quantity=sums), numbering.frame(marked)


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


def _report_no_data(figures: Figures, matching: Matching, findings: Findings) -> None:
    rows = figures.row[np.isnan(figures.quantity)]
    findings.warnings.append(
        counted(
            "%(count)s quantity is empty or marked as no data (row %(row)s). "
            "It is unknown, not zero.",
            "%(count)s quantities are empty or marked as no data, the first in row %(row)s. "
            "They are unknown, not zero.",
            len(rows),
            row=str(matching.grid.rows[rows[0]]),
        )
    )


def _report_sums(
    figures: Figures,
    order: Integers,
    ordered: Integers,
    same_grain: bool,
    numbering: _Slots,
    matching: Matching,
    findings: Findings,
) -> None:
    grid = matching.grid
    repeats = np.flatnonzero(np.diff(ordered) == 0)
    if not same_grain:
        grain = calendars.GRAIN_NAMES[numbering.grain]
        findings.notes.append(Message("Rows were summed by %(grain)s.", grain=grain))
        repeats = repeats[figures.day[order[repeats]] == figures.day[order[repeats + 1]]]
    if not len(repeats):
        return
    earlier, later = figures.row[order[repeats]], figures.row[order[repeats + 1]]
    sheets = grid.sheet.codes
    if not matching.sheets_chosen and (sheets[earlier] != sheets[later]).any():
        raise which_sheet(
            Message(
                "Several sheets have figures for the same series and period. Choose the sheets "
                "to read, or take the column “(sheet)” as the product or the site."
            ),
            grid.sheet.labels.values,
        )
    findings.warnings.append(
        counted(
            "%(count)s repeat of a product, site and period was summed: %(first)s (rows %(rows)s).",
            "%(count)s repeats of a product, site and period were summed; "
            "the first: %(first)s (rows %(rows)s).",
            len(repeats),
            first=numbering.cite(ordered[repeats[0]]),
            rows=[str(grid.rows[earlier[0]]), str(grid.rows[later[0]])],
        )
    )
    texts = {name: grid[name] for name in matching.free() if not matching.is_numeric(name)}
    if differing := [
        name
        for name, column in texts.items()
        if (column.labels.codes[earlier] != column.labels.codes[later]).any()
    ]:
        findings.warnings.append(
            Message(
                "The summed rows differ in: %(columns)s. To keep them apart, add the column to "
                "the product or the site; to drop some, leave their value out.",
                columns=some(differing),
            )
        )


def _report_oddities(
    figures: Figures, periods: Integers, negative: Integers, numbering: _Slots, findings: Findings
) -> None:
    if len(negative):
        findings.warnings.append(
            counted(
                "%(count)s period has negative sales, kept as net returns: %(first)s.",
                "%(count)s periods have negative sales, kept as net returns; the first: %(first)s.",
                len(negative),
                first=numbering.cite(negative[0]),
            )
        )
    covered = np.flatnonzero(np.bincount(periods - numbering.first)) + numbering.first
    steps = np.diff(covered)
    if len(steps) and steps.max() > max(numbering.grain.season, len(covered) / 2, 3):
        findings.warnings.append(
            Message(
                "The file has nothing between %(start)s and %(end)s. Is a year mistyped?",
                start=numbering.grain.start_of(covered[steps.argmax()]),
                end=numbering.grain.start_of(covered[steps.argmax() + 1]),
            )
        )
    for key in (figures.product, figures.site):
        warn_of_hidden_total(key, periods, figures.quantity, findings)
