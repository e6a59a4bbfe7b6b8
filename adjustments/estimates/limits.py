"""Blind answers beyond the cycle's limits, which could not be checked when they were given."""

from django.db.models import QuerySet

from adjustments.estimates.answers import Answer
from adjustments.estimates.checks import beyond_limits, is_asked
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.rounds.models import Round


def unchecked_answers(expert_round: ExpertRound) -> list[Estimate]:
    """None for an expert who is still blind: the list would give the baseline away."""
    if expert_round.is_blind:
        return []
    blind = _blind(expert_round.round).filter(expert=expert_round.panelist.expert_id)
    return [one for one in blind if _is_beyond(expert_round, one)]


def unchecked_in(round: Round) -> list[Estimate]:
    """The whole panel's, for the planner."""
    cycle, found = round.cycle, []
    panel = list(cycle.panel.filter(expert__in=_blind(round).values("expert")))
    for panelist in panel:
        panelist.revealed_at = round.opened_at  # Not saved: the planner sees the baseline.
        found += unchecked_answers(ExpertRound.of(round, panelist))
    return found


def _blind(round: Round) -> QuerySet[Estimate]:
    """An effect in percent was checked as it was saved."""
    return Estimate.objects.given().filter(round=round, is_blind=True, in_units=True)


def _is_beyond(expert_round: ExpertRound, estimate: Estimate) -> bool:
    answer = Answer.repeating(estimate)
    return is_asked(expert_round, answer.subject) and bool(beyond_limits(expert_round, answer))
