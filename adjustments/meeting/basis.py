"""What a meeting starts from: the consensus, the trees, and what was sold."""

from dataclasses import dataclass, field
from functools import lru_cache
from uuid import UUID

import numpy as np

from adjustments.consensus.selectors import Consensus, final_consensus
from adjustments.cycles.locks import require_state
from adjustments.cycles.models import Cycle
from adjustments.meeting.arithmetic.draft import Start
from adjustments.meeting.arithmetic.rounding import MOST_DECIMALS
from adjustments.meeting.models import Footing
from adjustments.plans.storage import pack_layout, unpack_layout
from planning.arrays import Ints, pack_floats, unpack_floats
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.portfolios.layout import Layout, layout_of
from planning.text import Refusal

# The states in which the consensus is final.
HELD = (Cycle.State.MEETING, Cycle.State.APPROVED)
_FORECASTS = ("baseline", "consensus", "pessimistic", "optimistic")


@dataclass(frozen=True, eq=False)
class Basis:
    layout: Layout
    periods: range
    consensus: Consensus
    start: Start
    is_frozen: bool

    def rows(self, scope: Scope) -> Ints:
        rows = self.layout.rows(scope)
        if not len(rows):
            raise Refusal("This cycle has no series in that scope.")
        return rows

    def columns(self, periods: range) -> slice:
        return slice(periods.start - self.periods.start, periods.stop - self.periods.start)


@dataclass(frozen=True)
class _Key:
    stamps: tuple[UUID | int, ...]
    is_frozen: bool
    cycle: Cycle = field(compare=False)


def basis_of(cycle: Cycle) -> Basis:
    """It follows master data until the first decision or approval, and stands still from then."""
    require_state(cycle, *HELD)
    frozen = Footing.objects.filter(cycle=cycle).values_list("stamp", flat=True).first()
    # The version, because a cycle may go back to the experts and return with another consensus.
    moving = cycle.version, cycle.portfolio.layout_stamp, cycle.portfolio.history_stamp
    stamps = (frozen,) if frozen else moving
    return _basis(_Key((cycle.pk, *stamps), frozen is not None, cycle))


def freeze(cycle: Cycle, basis: Basis) -> None:
    if not basis.is_frozen:
        past_sales = pack_floats(basis.start.past_sales)
        Footing.objects.create(cycle=cycle, layout=pack_layout(basis.layout), past_sales=past_sales)


@lru_cache(maxsize=3)
def _basis(key: _Key) -> Basis:
    cycle = key.cycle
    consensus = final_consensus(cycle)
    if key.is_frozen:
        footing = Footing.objects.get(cycle=cycle)
        layout, past_sales = unpack_layout(footing.layout), unpack_floats(footing.past_sales)
    else:
        layout = layout_of(cycle.portfolio).take(consensus.series_ids)
        since = cycle.grain.year_before(cycle.first_period)
        sold = cached_history(cycle.portfolio, layout.series_ids).window(
            since, cycle.first_period - since
        )
        past_sales = np.maximum(np.nansum(sold, axis=1), 0)
    forecasts = {name: getattr(consensus, name) for name in _FORECASTS}
    units = np.unique(layout.units, return_inverse=True)[1]
    start = Start(forecasts, past_sales, layout.decimals.clip(max=MOST_DECIMALS), units)
    return Basis(layout, cycle.periods, consensus, start, key.is_frozen)
