"""A round's consensus as others read it, and its stored form."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from django.utils.translation import gettext

from adjustments.consensus.arithmetic.combine import Block, Combined
from adjustments.cycles.frame import Frame
from adjustments.factors.models import Factor
from planning.arrays import Arrays, Floats, Ints
from planning.text import Message

_CELLS = (
    *("consensus", "pessimistic", "optimistic", "disagreement", "respondents"),
    *("direct", "floor", "correction"),
)


@dataclass(frozen=True)
class Step:
    kind: Literal["factor", "direct", "floor", "correction"]
    label: str
    amount: float
    factor_id: int | None = None


@dataclass(frozen=True, eq=False)
class Consensus:
    """Series by periods, in the order of the cycle's run."""

    series_ids: Ints
    first_period: int
    baseline: Floats
    # With the correction; the panel's own result is `consensus - correction`.
    consensus: Floats
    pessimistic: Floats
    optimistic: Floats
    # The weighted standard deviation of the experts' own forecasts.
    disagreement: Floats
    respondents: Ints
    direct: Floats
    floor: Floats
    correction: Floats
    blocks: list[Block] = field(default_factory=list)
    correction_name: Message | None = None

    @classmethod
    def of(cls, frame: Frame, combined: Combined | None) -> Self:
        """With nothing combined, the baseline stands."""
        baseline = frame.baseline
        zeros = np.broadcast_to(0.0, baseline.shape)
        if combined is None:
            nobody = np.broadcast_to(np.int64(0), baseline.shape)
            combined = Combined(baseline, baseline, baseline, zeros, nobody, zeros, zeros, [])
        return cls(
            frame.series_ids, frame.periods.start, baseline, correction=zeros, **vars(combined)
        )

    def corrected(self, name: Message, consensus: Floats) -> Self:
        """The scenarios move with the consensus, so that they still lie on either side of it."""
        correction = consensus - self.consensus
        return replace(
            self,
            consensus=consensus,
            pessimistic=np.clip(self.pessimistic + correction, 0, consensus),
            optimistic=np.maximum(self.optimistic + correction, consensus),
            correction=correction,
            correction_name=name,
        )

    def factor_blocks(self) -> Iterator[tuple[int, Ints, slice, Floats]]:
        """A factor with two scopes has two blocks."""
        return ((one.factor, one.rows, one.columns, one.values) for one in self.blocks)

    def bridge(
        self, rows: Ints, columns: slice = slice(None), prices: Floats | None = None
    ) -> list[Step]:
        """The steps from baseline to consensus. `prices`, one per series, turn them into money."""
        by_row, by_column = np.zeros(len(self.series_ids)), np.zeros(self.baseline.shape[1])
        by_row[rows] = 1 if prices is None else np.nan_to_num(prices[rows])
        by_column[columns] = 1
        amounts: dict[int, float] = defaultdict(float)
        for block in self.blocks:
            by_period = by_row[block.rows] @ block.values
            amounts[block.factor] += float(by_period @ by_column[block.columns])
        moved = [factor for factor, amount in amounts.items() if amount]
        names = dict(Factor.objects.filter(pk__in=moved).values_list("pk", "name"))

        def total(cells: Floats) -> float:
            return float(by_row[rows] @ cells[rows] @ by_column)

        steps = [
            *(Step("factor", names[factor], amounts[factor], factor) for factor in moved),
            Step("direct", gettext("Direct estimates"), total(self.direct)),
            Step("floor", gettext("Floor at zero"), total(self.floor)),
            Step("correction", str(self.correction_name), total(self.correction)),
        ]
        return [step for step in steps if step.amount]

    def to_arrays(self) -> Arrays:
        arrays = {name: getattr(self, name) for name in _CELLS}
        spans = [(one.factor, one.columns.start, one.columns.stop) for one in self.blocks]
        arrays["blocks"] = np.array(spans, dtype=np.int64).reshape(-1, 3)
        for at, block in enumerate(self.blocks):
            arrays |= {f"rows.{at}": block.rows, f"values.{at}": block.values}
        return arrays

    @classmethod
    def from_arrays(cls, frame: Frame, arrays: Arrays, correction_name: Message | None) -> Self:
        blocks = [
            Block(factor, arrays[f"rows.{at}"], slice(start, stop), arrays[f"values.{at}"])
            for at, (factor, start, stop) in enumerate(arrays["blocks"].tolist())
        ]
        return cls(
            frame.series_ids,
            frame.periods.start,
            frame.baseline,
            blocks=blocks,
            correction_name=correction_name,
            **{name: arrays[name] for name in _CELLS},
        )
