"""Sets each expert's answers beside what colleagues said about the same series and period."""

from dataclasses import replace

import numpy as np

from adjustments.track_record.statistics.cases import FEWEST_JUDGMENTS, Cases, numbered, sums
from adjustments.track_record.statistics.resampling import Sample
from planning.arrays import Floats, Ints

# Cues that say how an answer compares with the panel, not what the expert could see.
DEPARTURE, SCATTER = "panel:departure", "panel:scatter"
_FEWEST_COLLEAGUES = 2


def beside_the_panel(cases: Cases, experts: Ints, cells: Ints) -> Cases:
    """Adds two cues, NaN where fewer than two colleagues answered.

    The departure is the part of an adjustment that neither the situation nor the colleagues'
    answers explain; a steady optimist or a steadily timid expert has none. The scatter is that
    part's share of the expert's variance, less the colleagues' share in the same cell.
    """
    cells, _ = numbered(cells)
    colleagues = _mean_of_others(cases.adjustment, cells)
    departure, share = np.full((2, len(cases)), np.nan)
    for expert in np.unique(experts):
        rows = np.flatnonzero((experts == expert) & ~np.isnan(colleagues) & cases.is_adjusted)
        sample = Sample(cases.take(rows))
        own = cases.adjustment[rows]
        if sample.judgments < FEWEST_JUDGMENTS or np.ptp(own) < 1e-9:
            continue
        seen = [colleagues[rows], *(cue[rows] for cue in cases.cues.values())]
        departure[rows] = sample.residuals(own, seen)
        variance = sample.average(sample.centred(own) ** 2)
        share[rows] = departure[rows] ** 2 / variance
    scatter = share - _mean_of_others(share, cells)
    return replace(cases, cues=cases.cues | {DEPARTURE: departure, SCATTER: scatter})


def _mean_of_others(values: Floats, cells: Ints) -> Floats:
    known = ~np.isnan(values)
    filled = np.where(known, values, 0.0)
    others = sums(cells, known)[cells] - known
    total = sums(cells, filled)[cells] - filled
    return np.where(others >= _FEWEST_COLLEAGUES, total / np.maximum(others, 1), np.nan)
