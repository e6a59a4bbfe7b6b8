"""What a cycle takes over from the last one, and what is about to lapse."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from adjustments.cycles.models import Cycle
from adjustments.delphi.services import freeze_carried_answers
from adjustments.estimates.carrying import (
    CYCLES_UNCONFIRMED,
    answers_for_next_cycle,
    carry_answers,
    overdue,
    standing_round,
)
from adjustments.estimates.models import Estimate
from adjustments.meeting.carrying import carry_decisions
from adjustments.rounds.models import Round
from forecasting.runs.models import Run
from planning.accounts.models import User
from planning.inbox.services import notify
from planning.jobs.services import start_job
from planning.portfolios.models import Portfolio
from planning.text import Message

FREEZE_CARRIED = "cycle.freeze_carried"


@dataclass(frozen=True)
class Lapse:
    """Carried answers that stop counting, and why."""

    cause: Message
    answers: QuerySet[Estimate]


def carry_on(cycle: Cycle) -> None:
    """Give a cycle that has just been opened the answers and decisions that still stand."""
    source = source_round(cycle.portfolio, before=cycle)
    if source and carry_answers(source, cycle):
        if cycle.is_large:
            title = Message("Carry the answers into %(cycle)s", cycle=cycle)
            start_job(FREEZE_CARRIED, title, actor=None, arguments={"cycle": cycle.pk})
        else:
            freeze_carried_answers(cycle)
        for lapse in lapses_in(cycle):
            notify(
                User.objects.filter(is_planner=True),
                Message("Carried answers are lapsing in %(cycle)s", cycle=cycle),
                body=lapse.cause,
                path=cycle.get_absolute_url(),
            )
    carry_decisions(cycle)


def source_round(portfolio: Portfolio, before: Cycle | None = None) -> Round | None:
    """Whose answers a new cycle takes. What was said in a cancelled cycle is not lost."""
    for cycle in portfolio.cycles.exclude(pk=before.pk if before else 0):
        if (round := standing_round(cycle)) or cycle.state != Cycle.State.CANCELLED:
            return round
    return None


def authors_of_standing_answers(run: Run) -> QuerySet[User]:
    """Whose answers a cycle on this run would carry."""
    source = source_round(run.portfolio)
    if source is None:
        return User.objects.none()
    return User.objects.filter(
        pk__in=answers_for_next_cycle(source, run.first_period).values("expert")
    )


def lapses_in(cycle: Cycle) -> list[Lapse]:
    round = standing_round(cycle) if cycle.carry else None
    if round is None:
        return []
    on_panel = Q(expert__in=cycle.panel.values("expert"))
    ahead = answers_for_next_cycle(round, cycle.first_period + 1)
    lapses = [
        Lapse(
            Message("Answers no longer count, because their authors have left the panel."),
            Estimate.objects.given().filter(round=round).exclude(on_panel),
        ),
        Lapse(
            Message("Answers lapse after this cycle, because their authors are no longer experts."),
            ahead.exclude(expert__is_active=True, expert__is_expert=True),
        ),
        Lapse(
            Message(
                "Answers lapse after this cycle unless their authors confirm them. "
                "They have been carried through %(count)s cycles.",
                count=CYCLES_UNCONFIRMED,
            ),
            overdue(ahead, cycle),
        ),
    ]
    return [one for one in lapses if one.answers.exists()]
