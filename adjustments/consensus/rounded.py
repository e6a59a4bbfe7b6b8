"""The baseline and the consensus as pages show them: rounded as a plan is.

A total that nobody changed then reads the same at every step, and at every level.
"""

from dataclasses import replace

from django.utils.translation import gettext

from adjustments.consensus.arithmetic.rounding import MOST_DECIMALS, round_forecast
from adjustments.consensus.results import Consensus, Step
from planning.arrays import Floats
from planning.caching import CACHE
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import Slice


def as_planned(values: Floats, index: SeriesIndex) -> Floats:
    def compute() -> tuple[Floats, Floats]:
        return values, round_forecast(values, index.decimals.clip(max=MOST_DECIMALS))

    # The entry holds the array, so that its id cannot pass to another.
    return CACHE.get((as_planned, id(values), index), compute)[1]


def rounded_steps(consensus: Consensus, part: Slice, columns: slice, change: float) -> list[Step]:
    """The bridge from baseline to consensus, made to add up to the `change` between them rounded.

    Each step takes a share of the rounding by its size.
    """
    steps = consensus.bridge(part, columns)
    rest, size = change - sum(one.amount for one in steps), sum(abs(one.amount) for one in steps)
    if size:
        return [replace(one, amount=one.amount + rest * abs(one.amount) / size) for one in steps]
    # A slow mover's remainder is carried on, so a change in one period can show in a later one.
    return [Step("rounding", gettext("Rounding"), rest)] if abs(rest) > 1e-6 else []
