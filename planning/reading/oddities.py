"""What summing a file's figures shows to be worth a word, or a refusal."""

from __future__ import annotations

import numpy as np

from planning.periods import Grain
from planning.reading import calendars
from planning.reading.cells import Column, Integers
from planning.reading.findings import Findings, some
from planning.reading.grid import which_sheet
from planning.reading.matching import Matching
from planning.reading.options import DIMENSIONS, ROWS
from planning.reading.sales import Figures
from planning.reading.slots import Slots
from planning.reading.totals import warn_of_hidden_total
from planning.reading.treatments import is_answered
from planning.reading.vocabulary import meaning, spellings
from planning.text import Message, counted


def report_no_data(figures: Figures, matching: Matching, findings: Findings) -> None:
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


def report_no_revenue(rows: Integers, matching: Matching, findings: Findings) -> None:
    findings.warnings.append(
        counted(
            "%(count)s sale has no revenue (row %(row)s). Its period's revenue is unknown.",
            "%(count)s sales have no revenue, the first in row %(row)s. "
            "Their periods' revenue is unknown.",
            len(rows),
            row=str(matching.grid.rows[rows[0]]),
        )
    )


def report_sums(
    figures: Figures,
    order: Integers,
    ordered: Integers,
    same_grain: bool,
    numbering: Slots,
    matching: Matching,
    findings: Findings,
) -> None:
    grid = matching.grid
    repeats = np.flatnonzero(np.diff(ordered) == 0)
    if not same_grain:
        grain = calendars.GRAIN_NAMES[numbering.grain]
        findings.notes.append(Message("Rows were summed by %(grain)s.", grain=grain))
        repeats = repeats[figures.day[order[repeats]] == figures.day[order[repeats + 1]]]
    repeats = repeats[figures.row[order[repeats]] != figures.row[order[repeats + 1]]]
    if not len(repeats):
        return
    earlier, later = figures.row[order[repeats]], figures.row[order[repeats + 1]]
    sheets = grid.sheet.codes
    if not matching.options.sheets and (sheets[earlier] != sheets[later]).any():
        raise which_sheet(
            Message(
                "Several sheets have figures for the same series and period. Choose the sheets "
                "to read, or take the column “(sheet)” as the product or the site."
            ),
            grid.sheet.labels.values,
        )
    differing = [
        name
        for name in matching.free()
        if (meaning(name) in DIMENSIONS or not matching[name].is_numeric)
        and not is_answered(matching.options, name)
        and _differ(grid[name], earlier, later)
    ]
    if matching.found["quantity"] == (ROWS,):
        return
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
    if differing:
        findings.warnings.append(
            Message(
                "The summed rows differ in: %(columns)s. To keep them apart, add the column to "
                "the product or the site; to drop some, leave their value out.",
                columns=some(differing),
            )
        )


def _differ(column: Column, earlier: Integers, later: Integers) -> bool:
    return bool((column.labels.codes[earlier] != column.labels.codes[later]).any())


def report_idle_end(
    figures: Figures, periods: Integers, numbering: Slots, findings: Findings
) -> None:
    """A template for the whole year shows zeros, or dashes, in the months still to come."""
    selling = np.bincount(periods - numbering.first, figures.quantity != 0) > 0
    sold = np.flatnonzero(selling)
    weekend = 3 if numbering.grain is Grain.DAY else 0
    is_regular = len(sold) > 1 and selling[: sold[-1]].mean() >= (0.6 if weekend else 0.9)
    if is_regular and len(selling) - 1 - sold[-1] > weekend:
        findings.warnings.append(
            Message(
                "Every series is zero from %(day)s on, and is read as having sold nothing. If "
                "those periods are still to come, empty their cells.",
                day=numbering.grain.start_of(numbering.first + int(sold[-1]) + 1),
            )
        )


def report_oddities(
    figures: Figures, periods: Integers, negative: Integers, numbering: Slots, findings: Findings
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
    most_of_a_year = 300 if numbering.grain is Grain.DAY else numbering.grain.season
    if len(steps) and steps.max() > max(most_of_a_year, len(covered) / 2, 3):
        findings.warnings.append(
            Message(
                "The file has nothing between %(start)s and %(end)s. Is a year mistyped?",
                start=numbering.grain.start_of(covered[steps.argmax()]),
                end=numbering.grain.start_of(covered[steps.argmax() + 1]),
            )
        )
    for key in figures.keys.values():
        warn_of_hidden_total(key, periods, figures.quantity, findings)
        _warn_of_twins(key.used(), findings)


def _warn_of_twins(names: list[str], findings: Findings) -> None:
    if twins := [" ≠ ".join(group) for group in spellings(sorted(names))]:
        findings.warnings.append(
            Message(
                "These names are kept apart: %(names)s. If they are the same, spell them alike.",
                names=some(twins),
            )
        )
