"""Figures for a fortnight or four weeks at a time, shared out over the weeks or days in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from planning.periods import Grain
from planning.reading.cells import Integers
from planning.reading.findings import Choice, Question
from planning.reading.options import Spread
from planning.reading.rows import Rows
from planning.reading.sales import Figures
from planning.text import Message

_FEWEST_DATES = 4


def spread_out(figures: Figures, days: Integers, rows: Rows) -> Figures:
    """`days` are the distinct, sorted dates. Figures that are not weeks apart stay as they are."""
    options, gaps = rows.options, np.diff(days)
    if options.spread is Spread.NONE or figures.timed:
        return figures
    if _are_weeks_apart(figures, gaps):
        usual = int(np.sort(gaps)[len(gaps) // 2])
    elif options.spread and options.period_days and (gaps > 7).all():
        usual = options.period_days  # The next file may hold a single period.
        rows.findings.warnings.append(
            Message("Each date was taken to stand for %(count)s days, as before.", count=usual)
        )
    else:
        return figures
    whole_weeks = not (gaps % 7).any() and not usual % 7
    # Halves and thirds of a month add up to it as they are.
    if not whole_weeks and options.grain not in (None, Grain.DAY, Grain.WEEK):
        return figures
    if options.spread is None:
        raise _question(usual)
    rows.options = replace(options, period_days=usual)
    step = 7 if whole_weeks and options.grain in (None, Grain.WEEK) else 1
    # A longer gap than any period is a period without rows.
    lengths = np.where(gaps > usual + 7, usual, gaps)
    forward = options.spread is Spread.FORWARD
    lengths = np.append(lengths, usual) if forward else np.insert(lengths, 0, usual)
    counts = lengths[np.minimum(np.searchsorted(days, figures.day), len(days) - 1)] // step
    source = np.repeat(np.arange(len(counts)), counts)
    offsets = step * (np.arange(len(source)) - (np.cumsum(counts) - counts)[source])
    parts = figures.take(source)
    rows.findings.notes.append(
        Message("Each figure was spread evenly over the days that it covers.")
    )
    # A week stands where its middle day is, whichever weekday the periods start on.
    offsets += step // 2
    return replace(
        parts,
        day=parts.day + (offsets if forward else -offsets),
        quantity=parts.quantity / counts[source],
        revenue=None if parts.revenue is None else parts.revenue / counts[source],
        written_grain=Grain.WEEK if step == 7 else Grain.DAY,
    )


def _are_weeks_apart(figures: Figures, gaps: Integers) -> bool:
    if figures.written_grain not in (Grain.DAY, Grain.WEEK) or len(gaps) + 1 < _FEWEST_DATES:
        return False
    if (gaps % 7).any():
        return bool(len(gaps) >= 2 * _FEWEST_DATES and 8 <= gaps.min() <= 16 and np.ptp(gaps) <= 3)
    regular = (gaps <= gaps.min() + 7).mean() >= 0.8
    return bool(14 <= gaps.min() <= 35 and regular)


def _question(gap: int) -> Question:
    labels = {
        Spread.FORWARD: Message("Each date starts a period: spread its sales evenly over it"),
        Spread.BACKWARD: Message("Each date ends a period: spread its sales evenly over it"),
        Spread.NONE: Message("Sales were made on those dates only, and none between them"),
    }
    return Question(
        Message(
            "The dates are %(gap)s days apart, which is neither a week nor a month. "
            "What does each stand for?",
            gap=gap,
        ),
        "spread",
        [Choice(how.value, label, f"--spread {how}") for how, label in labels.items()],
    )
