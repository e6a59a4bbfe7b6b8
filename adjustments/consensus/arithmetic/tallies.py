"""The panel's answers side by side, which is what a Delphi round feeds back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers, divide
from adjustments.consensus.arithmetic.combine import own_forecasts
from planning.arrays import Floats, Mask

# With fewer respondents, each could work out the others' answers.
FEWEST_FOR_ANONYMITY = 3
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Tallies:
    """One row per question and one column per expert, NaN for those who did not answer it."""

    values: Floats
    # The baseline that a quantity or a unit effect compares with; 100 for an effect in percent.
    scales: Floats
    in_percent: Mask

    @cached_property
    def counts(self) -> np.ndarray:
        return np.asarray((~np.isnan(self.values)).sum(axis=1))

    @property
    def is_anonymous(self) -> Mask:
        return self.counts >= FEWEST_FOR_ANONYMITY

    @cached_property
    def summary(self) -> Floats:
        """Each question's lowest, lower quartile, median, upper quartile and highest."""
        summary = np.full((len(self.values), 5), np.nan)
        ordered = np.sort(self.values, axis=1)
        for count in np.unique(self.counts[self.counts > 0]):
            alike = self.counts == count
            summary[alike] = np.quantile(ordered[alike, :count], np.linspace(0, 1, 5), axis=1).T
        return summary

    @cached_property
    def spreads(self) -> Floats:
        """The distance between the quartiles, as a share of the baseline."""
        return self.relative(self.summary[:, 3] - self.summary[:, 1])

    @cached_property
    def yardsticks(self) -> Floats:
        """The scales or, against a baseline of zero, the largest answer."""
        return np.where(self.scales > 0, self.scales, np.abs(self.summary[:, [0, 4]]).max(axis=1))

    def relative(self, amounts: Floats) -> Floats:
        return divide(amounts, self.yardsticks)


def place(value: float, lower: float, upper: float) -> int:
    """-1 below the quartiles, 0 between them and +1 above."""
    margin = _ROUNDING * max(abs(lower), abs(upper), 1)
    return int(value > upper + margin) - int(value < lower - margin)


def mean_move(before: Floats, after: Floats) -> Floats:
    """How far those who answered a question twice moved, on average; NaN if nobody did."""
    moves = np.abs(after - before)
    return divide(np.nansum(moves, axis=1), (~np.isnan(moves)).sum(axis=1), np.nan)


def asked_cells(answers: Answers) -> np.ndarray:
    """Each (group, column) for which someone gave a quantity."""
    numbers = answers.directs[~np.isnan(answers.directs["value"])]
    return np.unique(np.column_stack([numbers["group"], numbers["column"]]), axis=0)


def tally(baseline: Floats, answers: Answers) -> Tallies:
    """A row for each effect, then one for each of `asked_cells`."""
    cells = asked_cells(answers)
    parts = [_tally_effects(baseline, answers), _tally_cells(baseline, answers, cells)]
    return Tallies(*map(np.concatenate, zip(*parts, strict=True)))


def _tally_effects(baseline: Floats, answers: Answers) -> tuple[Floats, Floats, Mask]:
    """Midpoints in percent, unless everyone gave units for the same series."""
    count = len(answers.effects)
    values = np.full((count, len(answers.weights)), np.nan)
    scales, in_percent = np.full(count, 100.0), np.ones(count, dtype=bool)
    for at, effect in enumerate(answers.effects):
        given = answers.ranges[answers.ranges["effect"] == at]
        if not len(given):
            continue
        rows = answers.rows(effect["group"])
        covers = answers.covers[given["expert"]][:, rows]
        levels = covers @ baseline[rows, effect["start"] : effect["stop"]].mean(axis=1)
        middles, in_units = (given["low"] + given["high"]) / 2, given["in_units"] > 0
        all_units = (in_units | (middles == 0)).all() and (covers == covers[0]).all()
        if in_units.any() and (all_units or not levels[in_units].all()):
            values[at, given["expert"]] = np.where(in_units, middles, middles * levels)
            scales[at], in_percent[at] = levels.mean(), False
        else:
            values[at, given["expert"]] = 100 * np.where(in_units, divide(middles, levels), middles)
    return values, scales, in_percent


def _tally_cells(
    baseline: Floats, answers: Answers, cells: np.ndarray
) -> tuple[Floats, Floats, Mask]:
    """The own forecasts of those who gave a quantity or said "no change" there."""
    values = np.full((len(cells), len(answers.weights)), np.nan)
    if not len(cells):
        return values, np.empty(0), np.empty(0, dtype=bool)
    groups, columns = cells.T
    sizes = np.diff(answers.group_starts)[groups]
    starts = np.cumsum(sizes) - sizes
    offsets = np.arange(sizes.sum()) + np.repeat(answers.group_starts[groups] - starts, sizes)
    members = answers.group_rows[offsets], np.repeat(columns, sizes)
    for expert, own in enumerate(own_forecasts(baseline, answers)):
        given = np.where(own.is_addressed[members], np.maximum(own.value[members], 0), np.nan)
        values[:, expert] = np.add.reduceat(given, starts)
    return values, np.add.reduceat(baseline[members], starts), np.zeros(len(cells), dtype=bool)
