"""What a meeting starts from: the consensus, the trees, and what was sold."""

from dataclasses import dataclass, field
from uuid import UUID

import numpy as np

from adjustments.consensus.arithmetic.rounding import MOST_DECIMALS
from adjustments.consensus.selectors import Consensus, final_consensus
from adjustments.cycles.baseline import rows_in
from adjustments.cycles.models import Cycle
from adjustments.meeting.arithmetic.moves import Start
from adjustments.meeting.models import MeetingSnapshot
from adjustments.plans.storage import pack_index, unpack_index
from planning.arrays import Ints, pack_floats, unpack_floats
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.portfolios.index import SeriesIndex, index_of
from planning.text import Refusal

# The states in which the consensus is final.
HELD = (Cycle.State.MEETING, Cycle.State.APPROVED)
_FORECASTS = ("baseline", "consensus", "pessimistic", "optimistic")


@dataclass(frozen=True, eq=False)
class MeetingInputs:
    index: SeriesIndex
    periods: range
    consensus: Consensus
    start: Start
    is_frozen: bool

    def rows(self, scope: Scope) -> Ints:
        rows = rows_in(self.index, scope)
        if not len(rows):
            raise Refusal("This cycle has no series in that scope.")
        return rows

    def columns(self, periods: range) -> slice:
        return slice(periods.start - self.periods.start, periods.stop - self.periods.start)


@dataclass(frozen=True)
class _Key:
    stamps: tuple[UUID | int | None, ...]
    is_frozen: bool
    cycle: Cycle = field(compare=False)


def inputs_of(cycle: Cycle) -> MeetingInputs:
    """It follows the rounds and master data until the meeting first decides or approves."""
    frozen = MeetingSnapshot.objects.filter(cycle=cycle).values_list("stamp", flat=True).first()
    if frozen:
        return _inputs(_Key((cycle.pk, frozen), True, cycle))
    result = cycle.rounds.counting().values_list("result__stamp", flat=True).last()
    stamps = (
        cycle.pk,
        cycle.run.stamp,
        result,
        cycle.portfolio.index_stamp,
        cycle.portfolio.history_stamp,
    )
    return _inputs(_Key(stamps, False, cycle))


def freeze(cycle: Cycle, inputs: MeetingInputs) -> None:
    if cycle.state in HELD and not inputs.is_frozen:
        past_sales = pack_floats(inputs.start.past_sales)
        MeetingSnapshot.objects.create(
            cycle=cycle, index=pack_index(inputs.index), past_sales=past_sales
        )


@cached
def _inputs(key: _Key) -> MeetingInputs:
    cycle = key.cycle
    consensus = final_consensus(cycle)
    if key.is_frozen:
        snapshot = MeetingSnapshot.objects.get(cycle=cycle)
        index, past_sales = unpack_index(snapshot.index), unpack_floats(snapshot.past_sales)
    else:
        index = index_of(cycle.portfolio).take(consensus.series_ids)
        since = cycle.grain.year_before(cycle.first_period)
        sold = cached_history(cycle.portfolio, index.series_ids).window(
            since, cycle.first_period - since
        )
        past_sales = np.maximum(np.nansum(sold, axis=1), 0)
    forecasts = {name: getattr(consensus, name) for name in _FORECASTS}
    units = np.unique(index.units, return_inverse=True)[1]
    start = Start(forecasts, past_sales, index.decimals.clip(max=MOST_DECIMALS), units)
    return MeetingInputs(index, cycle.periods, consensus, start, key.is_frozen)
