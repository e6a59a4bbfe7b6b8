"""Reads closed rounds. Nothing here changes after a round has closed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from uuid import UUID

import numpy as np

from adjustments.consensus.arithmetic import combine
from adjustments.consensus.arithmetic.answers import Answers
from adjustments.consensus.models import RoundResult
from adjustments.consensus.results import Consensus
from adjustments.cycles.baseline import CycleBaseline, baseline_for
from adjustments.cycles.models import Cycle
from adjustments.panel.models import Seat
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import final_round
from planning.arrays import Floats, Ints, Mask, unpack
from planning.caching import cached


@dataclass(frozen=True, eq=False)
class OwnForecast:
    """NaN where the expert said nothing; the ends are also NaN where they gave no range."""

    expert_id: int
    weight: float
    # The series that they were asked about, one by one or through a factor.
    covers: Mask
    value: Floats
    low: Floats
    high: Floats
    estimate_ids: Ints


def final_consensus(cycle: Cycle) -> Consensus:
    round = final_round(cycle)
    return consensus_of(round) if round else Consensus.of(baseline_for(cycle), None)


def carried_consensus(cycle: Cycle) -> Consensus | None:
    """What the answers that were carried from the last cycle came to by themselves."""
    round = cycle.rounds.filter(number=0, respondents__gt=0).first() if cycle.carry else None
    return consensus_of(round) if round else None


def consensus_of(round: Round) -> Consensus:
    stamp = RoundResult.objects.values_list("stamp", flat=True).get(round=round)
    return _consensus(stamp, baseline_for(round.cycle))


def answers_of(round: Round, *, blind: bool = False) -> Answers | None:
    column = "blind_answers" if blind else "answers"
    stored = RoundResult.objects.filter(round=round).values_list(column, flat=True).first()
    return None if stored is None else Answers.from_arrays(unpack(stored))


def own_forecasts(round: Round, blind: bool = False) -> Iterator[OwnForecast]:
    """`blind` gives what each expert said before seeing the baseline, in a blind cycle."""
    answers = answers_of(round, blind=blind)
    if answers is not None:
        yield from forecasts_from(baseline_for(round.cycle).mean, answers, round.seats.all())


def forecasts_from(
    baseline: Floats, answers: Answers, seats: Iterable[Seat]
) -> Iterator[OwnForecast]:
    asked = answers.asked.copy()
    for group in answers.effects["group"]:
        asked[answers.rows(group)] = True
    forecasts = combine.own_forecasts(baseline, answers)
    for seat, covers, own in zip(seats, answers.covers, forecasts, strict=True):
        has_range = own.low < own.high
        yield OwnForecast(
            seat.expert_id,
            seat.weight,
            covers & (asked | own.answered.any(axis=1)),
            value=np.maximum(own.value, 0),
            low=np.where(has_range, np.maximum(own.low, 0), np.nan),
            high=np.where(has_range, np.maximum(own.high, 0), np.nan),
            estimate_ids=own.estimate_ids,
        )


@cached
def _consensus(stamp: UUID, cycle_baseline: CycleBaseline) -> Consensus:
    stored, name = RoundResult.objects.values_list("consensus", "correction_name").get(stamp=stamp)
    return Consensus.from_arrays(cycle_baseline, unpack(stored), name)
