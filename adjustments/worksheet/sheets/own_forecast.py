"""One expert's forecast from their own answers, and the fewest answers that give other numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers
from adjustments.consensus.arithmetic.combine import own_forecasts
from planning.arrays import Floats, Ints, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex

UNANSWERED = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class OwnForecast:
    """Series by periods. `shares` is the baseline or, while that is hidden, a stand-in for it."""

    answers: Answers
    shares: Floats
    is_blind: bool
    values: Floats
    # The number of series in the narrowest direct answer over each cell, which is the one to count.
    widths: np.ndarray
    by_factors: Mask
    estimate_ids: Ints

    @cached_property
    def unquantified(self) -> Floats:
        """The values as the expert's answers on factors alone would make them."""
        return self.without(self.answers.directs["id"].tolist()).values

    def without(self, estimate_ids: list[int]) -> "OwnForecast":
        directs = self.answers.directs
        answers = replace(self.answers, directs=directs[~np.isin(directs["id"], estimate_ids)])
        return own_forecast_of(answers, self.shares, self.is_blind)


def own_forecast_of(answers: Answers, shares: Floats, is_blind: bool) -> OwnForecast:
    """A hidden baseline leaves only the quantities that the expert gave; the rest is NaN."""
    own = next(own_forecasts(shares, answers))
    if is_blind:
        values = np.where(own.is_direct, own.value, np.nan)
    else:
        values = np.maximum(np.where(own.answered, own.value, shares), 0)
    widths = np.full(shares.shape, UNANSWERED, dtype=np.int32)
    for group, column in answers.directs[["group", "column"]].tolist():
        rows = answers.rows(group)
        widths[rows, column] = np.minimum(widths[rows, column], len(rows))
    return OwnForecast(answers, shares, is_blind, values, widths, own.by_factors, own.estimate_ids)


@dataclass(frozen=True, eq=False)
class Split:
    """One period's new numbers, to be said in answers. All arrays have an entry for each series.

    The consensus divides a group's quantity by the baseline. So a group is answered as one only
    where that gives these very numbers; otherwise a promotion on one product would be spread
    over its whole family.
    """

    index: SeriesIndex
    changed: Mask
    values: Floats
    shares: Floats
    widths: np.ndarray
    # Whether the expert already has an answer for exactly this scope.
    is_given: Callable[[Scope], bool]

    def parts(self, scope: Scope, rows: Ints) -> Iterator[tuple[Scope, Ints]]:
        if not self.changed[rows].any():
            return
        if self._is_one(scope, rows):
            yield self.index.scope_of(rows[0]) if len(rows) == 1 else scope.simplified, rows
            return
        ways = filter(None, (_children(self.index, scope, name) for name in self.index.trees))
        for part in max(ways, key=lambda parts: (self._settled(parts), -len(parts))):
            yield from self.parts(*part)

    def _settled(self, parts: list[tuple[Scope, Ints]]) -> int:
        return sum(
            len(rows) - 1
            for scope, rows in parts
            if not self.changed[rows].any() or self._is_one(scope, rows)
        )

    def _is_one(self, scope: Scope, rows: Ints) -> bool:
        if len(rows) == 1:
            return True
        if not self.changed[rows].all() or (self.widths[rows] < len(rows)).any():
            return False
        # Of crossing answers as wide as each other the later counts, which no undo could restore.
        if (self.widths[rows] == len(rows)).any() and not self.is_given(scope.simplified):
            return False
        values, shares = self.values[rows], self.shares[rows]
        shares = shares if shares.any() else np.ones(len(rows))
        off = np.abs(values - shares * (values.sum() / shares.sum()))
        return bool(off.max() <= 1e-9 * values.max()) and self.index.unit(rows) is not None


@cached
def _children(index: SeriesIndex, scope: Scope, dimension: str) -> list[tuple[Scope, Ints]]:
    return index.children(scope, dimension)
