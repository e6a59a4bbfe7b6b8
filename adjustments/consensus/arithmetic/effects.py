"""What the factors do to each expert's forecast.

Any effect on a cell is `rate * baseline + flat`: units split in proportion to the baseline are a
rate too, and `flat` is needed only where they are split evenly over a baseline of zero. Series
under the same factors and experts share their rates, so each such class is worked out once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adjustments.consensus.arithmetic.answers import Answers, divide
from planning.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Effect:
    """One answered factor scope. The panel's mean stands in for those who abstained."""

    factor: int
    columns: slice
    classes: Ints
    # Both are (low and high, experts, classes, columns).
    rates: Floats
    flats: Floats
    # Experts by classes: the estimate given, or 0.
    estimate_ids: Ints


class Effects:
    """All of a round's effects, and their sums by expert, class and column."""

    def __init__(self, baseline: Floats, answers: Answers) -> None:
        self._baseline, self._answers = baseline, answers
        self._examples, self.class_of = _classes(answers)
        shape = (len(answers.weights), len(self._examples), baseline.shape[1])
        self.rates, self.flats = np.zeros((2, *shape)), np.zeros((2, *shape))
        # Of an expert's estimates on a cell, the one with the largest effect.
        self.estimate_ids = np.zeros(shape, dtype=np.int64)
        largest = np.full(shape, -1.0)
        for effect in self:
            at = np.s_[..., effect.classes, effect.columns]
            self.rates[at] += effect.rates
            self.flats[at] += effect.flats
            given = effect.estimate_ids[..., None]
            size = np.where(given > 0, np.abs((effect.rates + effect.flats).sum(axis=0)), -1.0)
            self.estimate_ids[at] = np.where(size > largest[at], given, self.estimate_ids[at])
            largest[at] = np.maximum(size, largest[at])

    def __iter__(self) -> Iterator[Effect]:
        for position, effect in enumerate(self._answers.effects):
            ranges = self._answers.ranges[self._answers.ranges["effect"] == position]
            if len(ranges):
                yield self._effect(effect, ranges)

    def _effect(self, effect: np.void, ranges: NDArray[Any]) -> Effect:
        answers = self._answers
        rows, columns = answers.rows(effect["group"]), slice(effect["start"], effect["stop"])
        classes = np.unique(self.class_of[rows])
        ids = np.zeros(len(answers.weights), dtype=np.int64)
        ids[ranges["expert"]] = ranges["id"]
        given = ids[:, None] * answers.covers[:, self._examples[classes]]
        weights = answers.weights[:, None] * (given > 0)
        shares = divide(weights, weights.sum(axis=0))
        rates, flats = (
            np.where(given[:, :, None] > 0, own[:, :, None], (shares.T @ own)[:, None])
            for own in _terms(self._baseline[rows, columns], answers.covers[:, rows], ranges)
        )
        return Effect(int(effect["factor"]), columns, classes, rates, flats, given)


def _terms(baseline: Floats, covers: Mask, ranges: NDArray[Any]) -> tuple[Floats, Floats]:
    """Each expert's rates and flat amounts, as (low and high, experts, columns)."""
    rates, flats = np.zeros((2, 2, len(covers), baseline.shape[1]))
    for one in ranges:
        expert, ends = one["expert"], np.array([[one["low"]], [one["high"]]])
        if one["in_units"]:
            # An expert's units are for the part of the scope that they cover.
            totals = baseline[covers[expert]].sum(axis=0)
            rates[:, expert] = divide(ends, totals)
            flats[:, expert] = divide(ends, covers[expert].sum() * (totals == 0))
        else:
            rates[:, expert] = ends
    return rates, flats


def _classes(answers: Answers) -> tuple[Ints, Ints]:
    groups = np.unique(answers.effects["group"])
    inside = np.zeros((len(groups) + 1, len(answers.asked)), dtype=bool)
    for position, group in enumerate(groups):
        inside[position, answers.rows(group)] = True
    return alike_rows(np.packbits(np.vstack([answers.covers, inside]), axis=0).T)


def alike_rows(table: NDArray[np.uint8]) -> tuple[Ints, Ints]:
    """One example of each distinct row, and which of them each row is."""
    signatures = np.ascontiguousarray(table).view(f"V{table.shape[1]}").ravel()
    _, examples, positions = np.unique(signatures, return_index=True, return_inverse=True)
    return examples, positions
