"""The numbers that decisions start from, and a decision as a block of cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from adjustments.consensus.arithmetic.rounding import round_forecast
from planning.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Start:
    """What decisions work on. `forecasts` holds the consensus, the baseline and both scenarios."""

    forecasts: Mapping[str, Floats]
    past_sales: Floats
    decimals: Ints
    units: np.ndarray
    _rounded: dict[str, Floats] = field(default_factory=dict)

    def rounded(self, name: str) -> Floats:
        if name not in self._rounded:
            self._rounded[name] = round_forecast(self.forecasts[name], self.decimals)
        return self._rounded[name]


@dataclass(frozen=True, eq=False)
class Move:
    """A decision as rows and columns. `kind` is the decision's."""

    kind: str
    rows: Ints
    columns: slice
    value: float = 0
    per_period: bool = False
    # For a cap or a number that differs by period; None where there is no cap.
    limits: Sequence[float | None] = ()
    # An earlier plan's quantities for its cells, to keep or to lock at; NaN where it has none.
    kept: Floats | None = None
    # The numbers under it may have moved since it was made, so where it cannot be met it is
    # noted, not refused.
    is_lenient: bool = False
    is_carried: bool = False
    # A percentage moves each free series by that much, and not the total.
    per_series: bool = False

    @property
    def cells(self) -> tuple[Ints, slice]:
        return self.rows, self.columns

    @property
    def spans(self) -> list[slice]:
        """The parts of its block of cells that `value` applies to."""
        count = self.columns.stop - self.columns.start
        return [slice(at, at + 1) for at in range(count)] if self.per_period else [slice(None)]

    @property
    def caps(self) -> list[tuple[slice, float]]:
        """Each limit that it sets, with the plan's columns that the limit is for."""
        if self.kind != "cap":
            return []
        first, stop = self.columns.start, self.columns.stop
        spans = (
            [slice(at, at + 1) for at in range(first, stop)] if self.per_period else [self.columns]
        )
        limits = zip(spans, self.limits or repeat(self.value), strict=False)
        return [(span, limit) for span, limit in limits if limit is not None]

    def covers(self, other: Move) -> bool:
        """Whether it holds every series of the other. Rows are in ascending order."""
        if len(self.rows) < len(other.rows):
            return False
        at = np.searchsorted(self.rows, other.rows).clip(max=len(self.rows) - 1)
        return bool((self.rows[at] == other.rows).all())
