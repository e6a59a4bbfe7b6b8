"""Who has answered in a round. This is for the planner only."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max, Q

from adjustments.cycles.baseline import asked_series
from adjustments.estimates.expert_round import ExpertRound
from adjustments.estimates.models import Estimate
from adjustments.estimates.questions import Checklist
from adjustments.factors.selectors import asked_scopes
from adjustments.panel.selectors import owes_ratings, panel_of
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.accounts.roles import Role


@dataclass(frozen=True)
class Progress:
    expert: User
    factors_asked: int
    factors_answered: int
    is_done: bool
    owes_ratings: bool
    quantities: int = 0
    last_answer: datetime | None = None

    @property
    def can_answer(self) -> bool:
        return self.expert.has_role(Role.EXPERT)

    @property
    def is_awaited(self) -> bool:
        return self.can_answer and (self.owes_ratings or not self.is_done)


def progress_of(round: Round) -> list[Progress]:
    cycle = round.cycle
    scopes, selected = asked_scopes(cycle), asked_series(cycle)
    panel = panel_of(cycle)
    lists = [Checklist(ExpertRound(round, one, scopes, selected)) for one in panel]
    current = Estimate.objects.current().filter(round=round)
    answered: dict[int, dict[str, Estimate]] = defaultdict(dict)
    for estimate in current.filter(key__in={key for one in lists for key in one.keys}):
        answered[estimate.expert_id][estimate.key] = estimate
    counts = current.values("expert_id").annotate(
        quantities=Count("pk", filter=Q(kind=Estimate.Kind.DIRECT)),
        last_answer=Max("given_at", filter=Q(carried_from=None)),
    )
    activity = {row["expert_id"]: (row["quantities"], row["last_answer"]) for row in counts}
    unconfirmed = set(current.unconfirmed().order_by().values_list("expert", flat=True).distinct())
    progress = []
    for checklist in lists:
        expert = checklist.expert_round.panelist.expert
        checklist.answered = answered[expert.pk]
        checklist.has_unconfirmed = expert.pk in unconfirmed
        progress.append(
            Progress(
                expert,
                len(checklist.factors),
                sum(map(checklist.is_answered, checklist.factors)),
                checklist.is_done,
                owes_ratings(checklist.expert_round.panelist, panel),
                *activity.get(expert.pk, ()),
            )
        )
    return progress
