"""What a portfolio's schedule does with cycles and rounds."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from adjustments.cycles.locks import lock_cycle_and_panel
from adjustments.cycles.models import Cycle
from adjustments.cycles.selectors import last_cycle
from adjustments.delphi.services import close_round, open_round, remind
from adjustments.rounds.models import Round
from adjustments.workflow.services import open_cycle
from forecasting.runs.models import Run
from forecasting.schedules.firing import Outcome
from forecasting.schedules.models import Schedule
from forecasting.schedules.timetable import zone_of
from planning.text import Message, Refusal
from planning.waits import unless_locked

logger = logging.getLogger(__name__)


def open_scheduled_cycle(schedule: Schedule, run: Run) -> Outcome | None:
    if not _wants_cycle(schedule, run):
        return None
    cycle = open_cycle(actor=None, portfolio=schedule.portfolio, run=run, carry=True)
    if not schedule.opens_round:
        text = Message("The cycle “%(name)s” is open for you to prepare.", name=cycle.name)
        return Outcome(text, cycle.get_absolute_url())
    try:
        open_round(actor=None, cycle=cycle)
        text = Message("The cycle “%(name)s” is open, and the panel was asked.", name=cycle.name)
    except Refusal as refusal:
        text = Message(
            "The cycle “%(name)s” is open, but nobody was asked. %(hindrance)s",
            name=cycle.name,
            hindrance=refusal.message,
        )
    return Outcome(text, cycle.get_absolute_url())


def _wants_cycle(schedule: Schedule, run: Run) -> bool:
    if schedule.opens_cycle == Schedule.Opening.NEVER:
        return False
    last = last_cycle(schedule.portfolio)
    if last is None:
        return True
    if schedule.opens_cycle == Schedule.Opening.MONTHLY and _opened_this_month(schedule, last):
        return False
    return run.first_period > last.first_period


def _opened_this_month(schedule: Schedule, cycle: Cycle) -> bool:
    then, now = (timezone.localdate(at, zone_of(schedule)) for at in (cycle.opened_at, None))
    return (then.year, then.month) == (now.year, now.month)


def keep_deadlines() -> None:
    schedules = Schedule.objects.exclude(remind_hours=None, closes_rounds=False).in_bulk()
    open_rounds = Round.objects.filter(closed_at=None, cycle__portfolio__in=schedules.keys())
    for round in open_rounds.select_related("cycle"):
        schedule, now = schedules[round.cycle.portfolio_id], timezone.now()
        if _must_close(schedule, round, now) or _must_remind(schedule, round, now):
            try:
                with unless_locked(settings.TICK_SECONDS / 10):
                    _act(schedule, round)
            except Exception:
                logger.exception("Keeping the deadline of %s failed", round.cycle)


@transaction.atomic
def _act(schedule: Schedule, round: Round) -> None:
    # Read again under the lock: another clock may have been first, or the deadline have moved.
    lock_cycle_and_panel(round.cycle)
    round.refresh_from_db()
    now = timezone.now()
    if _must_close(schedule, round, now):
        close_round(actor=None, round=round)
    elif _must_remind(schedule, round, now):
        remind(actor=None, round=round)


def _must_close(schedule: Schedule, round: Round, now: datetime) -> bool:
    return schedule.closes_rounds and round.is_open and now >= round.deadline


def _must_remind(schedule: Schedule, round: Round, now: datetime) -> bool:
    if not schedule.remind_hours or not round.is_open:
        return False
    # An invitation or a reminder that went out after the time is reminder enough.
    remind_at = round.deadline - timedelta(hours=schedule.remind_hours)
    return (round.reminded_at or round.opened_at) < remind_at <= now < round.deadline
