from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from adjustments.consensus.models import RoundResult
from adjustments.cycles.locks import lock_cycle, lock_cycle_and_panel, require_planner
from adjustments.cycles.models import UNFINISHED, Cycle, WeightScheme
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.advice import unchecked_warning
from adjustments.delphi.freezing import freeze_round
from adjustments.delphi.progress import progress_of
from adjustments.estimates.carrying import copy_answers, standing_round
from adjustments.estimates.models import Estimate
from adjustments.panel.selectors import panel_of
from adjustments.rounds import notices
from adjustments.rounds.models import Round
from adjustments.rounds.selectors import round_before
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.inbox.services import notify
from planning.jobs.models import Job
from planning.jobs.services import start_job
from planning.text import Conflict, Message, Refusal, counted

CLOSE_ROUND = "round.close"


@transaction.atomic
def open_round(*, actor: User | None, cycle: Cycle, deadline: datetime | None = None) -> Round:
    require_planner(actor)
    cycle = lock_cycle_and_panel(cycle)
    last, standing = cycle.rounds.last(), standing_round(cycle) if cycle.carry else None
    if last and last.is_open:
        raise Conflict("Round %(number)s is still open.", number=last.number)
    experts = [one.expert for one in panel_of(cycle) if one.expert.has_role(Role.EXPERT)]
    if not experts:
        raise Refusal("Put an expert on the panel first, or go straight to the meeting.")
    if cycle.weight_scheme == WeightScheme.MANUAL and not cycle.weight_reason:
        raise Refusal("Set the manual weights, with a reason, on the panel's page first.")
    cycle.rounds.update(holds_arguments=False)
    round = cycle.rounds.create(
        number=last.number + 1 if last else 1, deadline=_checked(deadline or usual_deadline(cycle))
    )
    if standing:
        copy_answers(Estimate.objects.given().filter(round=standing), round)
    if cycle.state == Cycle.State.PREPARING:
        cycle.move_to(Cycle.State.COLLECTING)
    summary = Message("Opened round %(number)s of %(cycle)s", number=round.number, cycle=cycle)
    record(actor, "round.open", round, summary)
    notices.invite(round, experts)
    return round


def usual_deadline(cycle: Cycle) -> datetime:
    """The end of a working day in the portfolio's time zone."""
    day = timezone.now() + timedelta(days=settings_of(cycle.portfolio).round_days)
    return day.astimezone(cycle.time_zone).replace(hour=18, minute=0, second=0, microsecond=0)


@transaction.atomic
def move_deadline(*, actor: User, round: Round, deadline: datetime) -> Round:
    actor.require(Role.PLANNER)
    round = _open(lock_cycle(round.cycle), round)
    round.deadline, round.reminded_at = _checked(deadline), None
    round.save(update_fields=["deadline", "reminded_at"])
    summary = Message(
        "Moved the deadline of %(cycle)s to %(day)s", cycle=round.cycle, day=round.due_on
    )
    record(actor, "round.deadline", round, summary)
    return round


@transaction.atomic
def remind(*, actor: User | None, round: Round) -> int:
    """Remind those who have not finished; returns how many they are."""
    require_planner(actor)
    round = _open(lock_cycle(round.cycle), round)
    late = [one.expert for one in progress_of(round) if one.is_awaited]
    notices.send_reminder(round, late)
    round.reminded_at = timezone.now()
    round.save(update_fields=["reminded_at"])
    summary = counted(
        "Reminded %(count)s expert of %(cycle)s",
        "Reminded %(count)s experts of %(cycle)s",
        len(late),
        cycle=round.cycle,
    )
    record(actor, "round.remind", round, summary)
    return len(late)


@transaction.atomic
def close_round(*, actor: User | None, round: Round, hold_arguments: bool | None = None) -> Round:
    """Freeze the weights and the consensus. Whoever has no answer in it abstains."""
    require_planner(actor)
    cycle = lock_cycle_and_panel(round.cycle)
    round = _open(cycle, round)
    panel = panel_of(cycle)
    respondents = freeze_round(round, panel)
    round.closed_at, round.respondents = timezone.now(), len(respondents)
    if hold_arguments is None:
        hold_arguments = settings_of(cycle.portfolio).holds_arguments
    round.holds_arguments = hold_arguments
    round.save()
    if cycle.carry:
        # It began with the answers that stood. If it ends with none, they were all withdrawn.
        cycle.rounds.filter(number__lt=1 if respondents else round.number).update(is_set_aside=True)
    if cycle.is_blind:
        acted = round.estimates.filter(carried_from=None, expert__in=respondents).values("expert")
        cycle.panel.filter(expert__in=acted, revealed_at=None).update(revealed_at=round.closed_at)
    summary = Message("Closed round %(number)s of %(cycle)s", number=round.number, cycle=cycle)
    record(actor, "round.close", round, summary)
    if respondents:
        notices.announce_results(round, [one.expert for one in panel])
    if actor is None:
        notify(
            User.objects.filter(is_planner=True),
            summary,
            body=unchecked_warning(round),
            path=round.get_absolute_url(),
        )
    return round


def start_closing(*, actor: User, round: Round, hold_arguments: bool | None) -> Job:
    """`close_round` as a job, for a large cycle."""
    actor.require(Role.PLANNER)
    return start_job(
        CLOSE_ROUND,
        Message("Close round %(number)s of %(cycle)s", number=round.number, cycle=round.cycle),
        actor=actor,
        arguments={"round": _open(round.cycle, round).pk, "hold_arguments": hold_arguments},
        next_path=round.get_absolute_url(),
    )


def freeze_carried_answers(cycle: Cycle) -> None:
    """Work out round 0 for the panel and factors as they are now. The caller holds the locks."""
    if round := cycle.rounds.filter(number=0).first():
        round.seats.all().delete()
        RoundResult.objects.filter(round=round).delete()
        panel = panel_of(cycle)
        round.respondents = len(freeze_round(round, panel)) if panel else 0
        round.save(update_fields=["respondents"])


@transaction.atomic
def set_aside(*, actor: User, round: Round) -> Round:
    """Let the round before stand for the meeting. This one's answers are kept, and scored."""
    actor.require(Role.PLANNER)
    cycle = lock_cycle_and_panel(round.cycle)
    round = cycle.rounds.get(pk=round.pk)
    if round != cycle.rounds.last() or not round.counts or round_before(round) is None:
        raise Refusal("Only the latest round can be set aside, once closed, for an earlier one.")
    round.is_set_aside = True
    round.save(update_fields=["is_set_aside"])
    summary = Message("Set round %(number)s of %(cycle)s aside", number=round.number, cycle=cycle)
    record(actor, "round.set_aside", round, summary)
    return round


@transaction.atomic
def release_arguments(*, actor: User, round: Round) -> None:
    actor.require(Role.PLANNER)
    cycle = lock_cycle(round.cycle, *UNFINISHED)
    if cycle.rounds.filter(pk=round.pk, holds_arguments=True).update(holds_arguments=False):
        summary = Message("Showed the panel the arguments of %(cycle)s", cycle=cycle)
        record(actor, "round.release", round, summary)


@transaction.atomic
def redact_argument(*, actor: User, estimate: Estimate, part: str, replacement: str) -> None:
    """Others read `replacement` in place of one of the estimate's texts; blank withholds it."""
    actor.require(Role.PLANNER)
    cycle = lock_cycle(estimate.round.cycle)
    original = estimate.arguments.get(part)
    if not original:
        raise Refusal("This estimate has no such argument.", on="part")
    cycle.redactions.filter(original=original).delete()
    replacement = replacement.replace("\r\n", "\n").strip()
    if replacement != original:
        cycle.redactions.create(original=original, replacement=replacement)
    summary = Message("Redacted an argument in %(cycle)s", cycle=cycle)
    details = {"original": original, "replacement": replacement}
    record(actor, "round.redact", estimate, summary, details=details, planners_only=True)


def _open(cycle: Cycle, round: Round) -> Round:
    fresh = cycle.rounds.get(pk=round.pk)
    if not fresh.is_open:
        raise Conflict("Round %(number)s has already closed.", number=fresh.number)
    return fresh


def _checked(deadline: datetime) -> datetime:
    if deadline <= timezone.now():
        raise Refusal("The deadline has already passed.", on="deadline")
    return deadline
