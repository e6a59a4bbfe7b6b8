"""What each factor adds to the consensus, without a number for every factor in every cell.

A factor adds `rate * baseline + flat`. Series that are under the same factors, and were answered
in the same way by the same experts, form a pattern and share those two terms.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from adjustments.consensus.arithmetic.answers import divide
from adjustments.consensus.arithmetic.effects import Effect, Effects, alike_rows
from planning.arrays import Arrays, Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Block:
    """One factor on one of its scopes. `terms` is (rate and flat, patterns, columns)."""

    factor: int
    columns: slice
    patterns: Ints
    terms: Floats


@dataclass(frozen=True, eq=False)
class Contributions:
    baseline: Floats
    pattern_of: Ints
    blocks: list[Block]

    @classmethod
    def none(cls, baseline: Floats) -> Self:
        return cls(baseline, np.zeros(len(baseline), dtype=np.int64), [])

    def cells(self) -> Iterator[tuple[int, Ints, slice, Floats]]:
        """Each block's factor, rows and columns, and what it adds there."""
        for block in self.blocks:
            rows = np.flatnonzero(np.isin(self.pattern_of, block.patterns))
            rates, flats = block.terms[:, np.searchsorted(block.patterns, self.pattern_of[rows])]
            values = rates * self.baseline[rows, block.columns] + flats
            yield block.factor, rows, block.columns, values

    def amounts(self, rows: Ints, weights: Floats) -> dict[int, float]:
        """Each factor's total over these rows, with a weight for each of their cells."""
        patterns, count = self.pattern_of[rows], int(self.pattern_of.max(initial=0)) + 1
        sums = np.empty((2, count, self.baseline.shape[1]))
        for column, levels in enumerate(self.baseline[rows].T):
            sums[0, :, column] = np.bincount(patterns, weights[:, column] * levels, count)
            sums[1, :, column] = np.bincount(patterns, weights[:, column], count)
        amounts: dict[int, float] = defaultdict(float)
        for block in self.blocks:
            own = sums[:, block.patterns, block.columns]
            amounts[block.factor] += float((block.terms * own).sum())
        return amounts

    def to_arrays(self) -> Arrays:
        spans = [(one.factor, one.columns.start, one.columns.stop) for one in self.blocks]
        arrays: Arrays = {
            "pattern_of": self.pattern_of,
            "blocks": np.array(spans, dtype=np.int64).reshape(-1, 3),
        }
        for at, block in enumerate(self.blocks):
            arrays |= {f"patterns.{at}": block.patterns, f"terms.{at}": block.terms}
        return arrays

    @classmethod
    def from_arrays(cls, baseline: Floats, arrays: Arrays) -> Self:
        blocks = [
            Block(factor, slice(start, stop), arrays[f"patterns.{at}"], arrays[f"terms.{at}"])
            for at, (factor, start, stop) in enumerate(arrays["blocks"].tolist())
        ]
        return cls(baseline, arrays["pattern_of"], blocks)


def contributions_of(
    baseline: Floats, effects: Effects, weights: Floats, answered: Mask, by_factors: Mask
) -> Contributions:
    """A factor reaches the consensus only through experts who gave no direct quantity there.

    Both masks are experts by series by periods.
    """
    ways = np.packbits(np.concatenate([answered, by_factors]), axis=2)
    examples, pattern_of = alike_rows(np.hstack([effects.class_of[:, None].view(np.uint8), *ways]))
    present = weights[:, None, None] * answered[:, examples]
    shares = divide(present, present.sum(axis=0)) * by_factors[:, examples]
    blocks = [_block(effect, effects.class_of[examples], shares) for effect in effects]
    return Contributions(baseline, pattern_of, blocks)


def _block(effect: Effect, class_of_pattern: Ints, shares: Floats) -> Block:
    patterns = np.flatnonzero(np.isin(class_of_pattern, effect.classes))
    classes = np.searchsorted(effect.classes, class_of_pattern[patterns])
    own = shares[:, patterns, effect.columns]
    terms = [
        (own * ends.mean(axis=0)[:, classes]).sum(axis=0) for ends in (effect.rates, effect.flats)
    ]
    return Block(effect.factor, effect.columns, patterns, np.array(terms))
