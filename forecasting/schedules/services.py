from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from forecasting.schedules.models import CHOICES, TIMING, Firing, Schedule
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.edits import refuse_stale
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal


def schedule_of(portfolio: Portfolio) -> Schedule:
    stored = Schedule.objects.select_related("portfolio").filter(portfolio=portfolio).first()
    return stored or Schedule(portfolio=portfolio)


@transaction.atomic
def set_schedule(*, actor: User, portfolio: Portfolio, version: int, **choices: Any) -> Schedule:
    actor.require(Role.PLANNER)
    schedule, _ = Schedule.objects.select_for_update(no_key=True).get_or_create(portfolio=portfolio)
    changes = {
        name: choices[name]
        for name in CHOICES
        if name in choices and choices[name] != getattr(schedule, name)
    }
    if not changes:
        return schedule
    refuse_stale(schedule, version, changes)
    before = {name: getattr(schedule, name) for name in changes}
    _apply(schedule, changes)
    summary = Message("Changed the schedule of %(portfolio)s", portfolio=portfolio.name)
    record(actor, "schedule.changed", portfolio, summary, details={"from": before, "to": changes})
    return schedule


def _apply(schedule: Schedule, changes: dict[str, Any]) -> None:
    for name, value in changes.items():
        setattr(schedule, name, value)
    _check(schedule)
    if changes.keys() & TIMING:
        # A new timetable starts now: it owes nothing for the past.
        schedule.settled_until = timezone.now()
    waiting = schedule.firings.filter(state__in=Firing.NOT_STARTED)
    if schedule.frequency == Schedule.Frequency.OFF:
        waiting.update(state=Firing.State.SKIPPED, outcome=Message("The schedule was turned off."))
    schedule.version += 1
    schedule.save()


def _check(schedule: Schedule) -> None:
    try:
        schedule.clean_fields()
    except ValidationError as error:
        name, causes = next(iter(error.message_dict.items()))
        raise Refusal("%(cause)s", cause=causes[0], on=name) from None
    if schedule.frequency == Schedule.Frequency.OFF and schedule.opens_cycle != "never":
        raise Refusal(
            "A cycle is opened after a scheduled run. Schedule the baseline too.", on="opens_cycle"
        )
