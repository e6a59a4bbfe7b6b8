"""Works out a round's consensus: to look at while it is open, and to keep when it closes."""

import numpy as np

from adjustments.consensus.arithmetic.combine import combine
from adjustments.consensus.arithmetic.tallies import asked_cells, tally
from adjustments.consensus.models import RoundResult
from adjustments.consensus.results import Consensus
from adjustments.consensus.selectors import forecasts_from
from adjustments.cycles.models import Cycle
from adjustments.delphi.gathering import Gathering
from adjustments.estimates.answers import Subject
from adjustments.panel.models import Panelist, Seat
from adjustments.panel.selectors import panel_of
from adjustments.panel.weights import weigh
from adjustments.rounds.models import Round
from adjustments.track_record.record import adopted_correction
from planning.arrays import Arrays, pack


def consensus_so_far(round: Round) -> Consensus:
    """For the planner alone: what the open round would come to if it closed now."""
    panel = panel_of(round.cycle)
    seats = weigh(round.cycle, panel)
    return _consensus(round.cycle, Gathering(round, panel, seats), seats)


def freeze_round(round: Round, panel: list[Panelist]) -> list[int]:
    """Store the seats and the result; returns the user ids of those whose answers counted."""
    seats = weigh(round.cycle, panel)
    for seat in seats:
        seat.round = round
    Seat.objects.bulk_create(seats)
    gathering = Gathering(round, panel, seats)
    answers, consensus = gathering.answers, _consensus(round.cycle, gathering, seats)
    expert_ids = np.array([panelist.expert_id for panelist in panel], dtype=np.int64)
    blind = Gathering(round, panel, seats, blind=True).answers if round.cycle.is_blind else None
    RoundResult.objects.create(
        round=round,
        answers=pack(answers.to_arrays()),
        blind_answers=pack(blind.to_arrays()) if blind else None,
        consensus=pack(consensus.to_arrays()),
        tallies=pack(_tallies(gathering) | {"expert_ids": expert_ids}),
        correction_name=consensus.correction_name,
    )
    answered = [answers.ranges["expert"], answers.directs["expert"], np.flatnonzero(answers.rests)]
    return list(expert_ids[np.unique(np.concatenate(answered))].tolist())


def _consensus(cycle: Cycle, gathering: Gathering, seats: list[Seat]) -> Consensus:
    baseline, answers = gathering.cycle_baseline.mean, gathering.answers
    result = Consensus.of(gathering.cycle_baseline, combine(baseline, answers))
    own = forecasts_from(baseline, answers, seats)
    adopted = adopted_correction(cycle, baseline, result.consensus, own)
    return result.corrected(*adopted) if adopted else result


def _tallies(gathering: Gathering) -> Arrays:
    answers, cycle_baseline = gathering.answers, gathering.cycle_baseline
    subjects = [Subject(pk) for pk in answers.effects["id"].tolist()] + [
        Subject(None, gathering.scopes[group], cycle_baseline.periods[column])
        for group, column in asked_cells(answers).tolist()
    ]
    keys = np.array([subject.key for subject in subjects], dtype=bytes)
    return {"format": np.array([2]), "keys": keys, **vars(tally(cycle_baseline.mean, answers))}
