"""Each expert's weight under the cycle's scheme, with how it came about."""

import numpy as np
from django.utils import timezone

from adjustments.cycles.models import Cycle, WeightScheme
from adjustments.panel.arithmetic import FLOOR, above_floor, in_proportion, peer_scores
from adjustments.panel.models import Panelist, Seat
from adjustments.track_record.record import TrackWeight, track_record_weights
from planning.text import Message, counted

Explained = list[tuple[float, Message]]


def weigh(cycle: Cycle, panel: list[Panelist]) -> list[Seat]:
    """Seats as they would be frozen now, not yet saved."""
    if not panel:
        return []
    weights = _SCHEMES[WeightScheme(cycle.weight_scheme)](cycle, panel)
    return [
        Seat(expert=panelist.expert, weight=float(weight), explanation=explanation)
        for panelist, (weight, explanation) in zip(panel, weights, strict=True)
    ]


def rating_matrix(panel: list[Panelist]) -> list[list[int | None]]:
    return [[one.ratings.get(str(other.expert_id)) for other in panel] for one in panel]


def manual_amounts(panel: list[Panelist]) -> list[float]:
    usual = float(np.mean([one.manual_weight for one in panel if one.manual_weight] or [1]))
    return [one.manual_weight or usual for one in panel]


def _equal(_cycle: Cycle, panel: list[Panelist]) -> Explained:
    why = counted("The only expert.", "One of %(count)s equal shares.", len(panel))
    return [(1 / len(panel), why)] * len(panel)


def _manual(cycle: Cycle, panel: list[Panelist]) -> Explained:
    if not cycle.weight_reason:
        return [(1 / len(panel), Message("Equal until the planner sets the weights."))] * len(panel)
    amounts = manual_amounts(panel)

    def why(panelist: Panelist) -> Message:
        if panelist.manual_weight is None:
            return Message("The panel's mean, until the planner sets the weights again.")
        return Message(
            "%(amount)s of %(total)s, set by the planner: %(reason)s",
            amount=panelist.manual_weight,
            total=sum(amounts),
            reason=cycle.weight_reason,
        )

    return list(zip(in_proportion(amounts), map(why, panel), strict=True))


def _peer(_cycle: Cycle, panel: list[Panelist]) -> Explained:
    scores = peer_scores(np.nan_to_num(np.array(rating_matrix(panel), dtype=np.float64)))
    if not scores.any():
        why = Message("Equal, because nobody has a peer score above zero.")
        return [(1 / len(panel), why)] * len(panel)
    return [
        (
            weight,
            Message(
                "%(floor)s%% that everyone gets, plus %(rest)s%% for a peer score of %(score)s "
                "out of the panel's %(total)s.",
                floor=100 * FLOOR / len(panel),
                rest=100 * (weight - FLOOR / len(panel)),
                score=score,
                total=scores.sum(),
            ),
        )
        for weight, score in zip(above_floor(scores), scores, strict=True)
    ]


def _record(cycle: Cycle, panel: list[Panelist]) -> Explained:
    expert_ids = [panelist.expert_id for panelist in panel]
    records = track_record_weights(cycle.portfolio, expert_ids, timezone.now())
    return [(records[pk].weight, _explain_record(records[pk], len(panel))) for pk in expert_ids]


def _explain_record(record: TrackWeight, panel_size: int) -> Message:
    floor = 100 * FLOOR / panel_size
    shares = {"floor": floor, "rest": 100 * record.weight - floor, "cases": record.cases}
    if not record.cases:
        return Message(
            "%(floor)s%% that everyone gets, plus %(rest)s%% with no outcome to compare yet.",
            **shares,
        )
    if record.relative_error is None:
        return Message(
            "%(floor)s%% that everyone gets, plus %(rest)s%% for the record (cases: %(cases)s).",
            **shares,
        )
    return Message(
        "%(floor)s%% that everyone gets, plus %(rest)s%% for an error of %(error)s times the "
        "panel's on the same cases (%(cases)s).",
        error=record.relative_error,
        **shares,
    )


_SCHEMES = {
    WeightScheme.EQUAL: _equal,
    WeightScheme.MANUAL: _manual,
    WeightScheme.PEER: _peer,
    WeightScheme.RECORD: _record,
}
