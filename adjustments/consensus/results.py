"""A round's consensus as others read it, and its stored form."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import numpy as np
from django.utils.translation import gettext

from adjustments.consensus.arithmetic.combine import Combined
from adjustments.consensus.arithmetic.contributions import Contributions
from adjustments.cycles.baseline import CycleBaseline
from adjustments.factors.models import Factor
from planning.arrays import Arrays, Floats, Ints, Mask
from planning.portfolios.slices import Slice
from planning.text import Message

_CELLS = (
    *("consensus", "pessimistic", "optimistic", "disagreement", "respondents"),
    *("direct", "floor", "correction", "is_lone"),
)


@dataclass(frozen=True)
class Step:
    kind: Literal["factor", "price", "direct", "floor", "correction", "rounding"]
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
    factors: Contributions
    is_lone: Mask
    correction_name: Message | None = None

    @classmethod
    def of(cls, cycle_baseline: CycleBaseline, combined: Combined | None) -> Self:
        """With nothing combined, the baseline stands."""
        baseline = cycle_baseline.mean
        zeros = np.broadcast_to(0.0, baseline.shape)
        if combined is None:
            nobody = np.broadcast_to(np.int64(0), baseline.shape)
            none = Contributions.none(baseline)
            combined = Combined(
                baseline, baseline, baseline, zeros, nobody, zeros, zeros, none, nobody > 0
            )
        return cls(
            cycle_baseline.series_ids,
            cycle_baseline.periods.start,
            baseline,
            correction=zeros,
            **vars(combined),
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

    def bridge(self, part: Slice, columns: slice = slice(None)) -> list[Step]:
        """The steps from baseline to consensus."""
        by_column = np.zeros(self.baseline.shape[1])
        by_column[columns] = 1
        amounts = self.factors.amounts(part.rows, part.weights * by_column)
        moved = [factor for factor, amount in amounts.items() if amount]
        names = dict(Factor.objects.filter(pk__in=moved).values_list("pk", "name"))
        total = partial(part.total, columns=columns)
        repriced = total(self.baseline) - part.for_baseline.total(self.baseline, columns)
        steps = [
            *(Step("factor", names[factor], amounts[factor], factor) for factor in moved),
            Step("price", gettext("Factors' price changes"), repriced),
            Step("direct", gettext("Direct estimates"), total(self.direct)),
            Step("floor", gettext("Floor at zero"), total(self.floor)),
            Step("correction", str(self.correction_name), total(self.correction)),
        ]
        return [step for step in steps if step.amount]

    def to_arrays(self) -> Arrays:
        """Leaves out what is zero throughout, as the floor and the correction usually are."""
        cells = {name: array for name in _CELLS if (array := getattr(self, name)).any()}
        cells["respondents"] = self.respondents.astype(np.int16)
        return cells | self.factors.to_arrays()

    @classmethod
    def from_arrays(
        cls, cycle_baseline: CycleBaseline, arrays: Arrays, correction_name: Message | None
    ) -> Self:
        zeros = np.broadcast_to(0.0, cycle_baseline.mean.shape)
        return cls(
            cycle_baseline.series_ids,
            cycle_baseline.periods.start,
            cycle_baseline.mean,
            factors=Contributions.from_arrays(cycle_baseline.mean, arrays),
            correction_name=correction_name,
            **{name: arrays.get(name, zeros) for name in _CELLS},
        )
