"""Carries a due schedule through its steps. Each is one transaction under the schedule's lock,
so that any number of clocks may run and none doubles a step.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from forecasting.runs.models import Run
from forecasting.runs.selectors import active_run, latest_run
from forecasting.runs.services import start_run
from forecasting.schedules.arrivals import missing_series
from forecasting.schedules.models import Firing, Schedule
from forecasting.schedules.timetable import latest_time_due, needed_period
from planning.accounts.models import User
from planning.inbox.services import notify
from planning.jobs.execution import unexpected
from planning.jobs.models import Job
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal, counted
from planning.waits import unless_locked

# A failed run that the planner tried again, with success, carries on from where it stopped.
UNDER_WAY = Q(state__in=[*Firing.NOT_STARTED, Firing.State.RUNNING]) | Q(
    state=Firing.State.FAILED, run__finished_at__isnull=False
)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    text: Message
    path: str


# The later steps of the month add themselves here. One returns None if it had nothing to do.
AFTER_BASELINE: list[Callable[[Schedule, Run], Outcome | None]] = []


def advance_schedules() -> None:
    now = timezone.now()
    schedules = Schedule.objects.select_related("portfolio")
    busy = set(Firing.objects.filter(UNDER_WAY).values_list("schedule", flat=True))
    for schedule in schedules.filter(~Q(frequency=Schedule.Frequency.OFF) | Q(pk__in=busy)):
        try:
            if schedule.pk in busy or latest_time_due(schedule, now):
                # A portfolio that is busy is left to a later tick, however many there are.
                with unless_locked(0.05):
                    _advance(schedule.pk)
        except Exception:
            logger.exception("The schedule of %s failed", schedule)


@transaction.atomic
def _advance(schedule_id: int) -> None:
    locked = Schedule.objects.select_for_update(no_key=True, of=("self",))
    schedule = locked.select_related("portfolio").get(pk=schedule_id)
    _fire_if_due(schedule)
    for firing in schedule.firings.filter(UNDER_WAY).order_by("pk"):
        if firing.state in Firing.NOT_STARTED:
            _start(firing)
        else:
            _follow(firing)
        firing.save()


def _fire_if_due(schedule: Schedule) -> None:
    now = timezone.now()
    if due_at := latest_time_due(schedule, now):
        schedule.firings.filter(state__in=Firing.NOT_STARTED).update(
            state=Firing.State.SKIPPED, outcome=Message("The next scheduled run took its place.")
        )
        schedule.firings.create(due_at=due_at)
        schedule.settled_until = now
        schedule.save(update_fields=["settled_until"])


def _start(firing: Firing) -> None:
    portfolio = firing.schedule.portfolio
    needed = needed_period(firing.schedule, firing.due_at)
    if portfolio.last_period is None or portfolio.last_period < needed:
        why = Message(
            "The run needs sales up to %(day)s. It will start by itself when they are imported.",
            day=portfolio.grain.end_of(needed),
        )
        _wait_for_sales(firing, needed, why)
    elif not _was_run_by_hand(portfolio) and (
        missing := missing_series(portfolio, portfolio.last_period)
    ):
        why = counted(
            "%(count)s series that sells steadily has no sales in the period to %(day)s. The run "
            "will start when they are imported. If there were none, run the baseline yourself.",
            "%(count)s series that sell steadily have no sales in the period to %(day)s. The run "
            "will start when they are imported. If there were none, run the baseline yourself.",
            missing,
            day=portfolio.grain.end_of(portfolio.last_period),
        )
        _wait_for_sales(firing, needed, why)
    elif not active_run(portfolio):  # One that is under way may have read older sales.
        try:
            with _step():
                firing.run = start_run(actor=None, portfolio=portfolio)
        except Refusal as refusal:
            _fail(firing, refusal.message, portfolio.get_absolute_url())
        else:
            firing.state, firing.outcome = Firing.State.RUNNING, None
            firing.path = firing.run.get_absolute_url()


def _was_run_by_hand(portfolio: Portfolio) -> bool:
    """A planner who forecasts from these very sales has accepted them as whole."""
    run = latest_run(portfolio)
    return bool(run and run.created_by_id and run.history_stamp == portfolio.history_stamp)


def _wait_for_sales(firing: Firing, needed: int, why: Message) -> None:
    portfolio, firing.outcome = firing.schedule.portfolio, why
    firing.state, firing.path = Firing.State.NO_SALES, portfolio.get_absolute_url()
    # A daily schedule on monthly sales would otherwise say the same thing every morning.
    if not firing.schedule.firings.filter(missing_period=needed).exists():
        subject = Message("%(portfolio)s: the sales have not arrived", portfolio=portfolio.name)
        _tell_planners(subject, firing.outcome, firing.path)
    firing.missing_period = needed


def _follow(firing: Firing) -> None:
    run = firing.run
    if run and run.is_finished:
        _carry_on(firing, run)
    elif run is None or run.job is None or run.job.state == Job.State.CANCELLED:
        firing.state, firing.outcome = Firing.State.SKIPPED, Message("The run was cancelled.")
    elif run.job.state == Job.State.FAILED:
        _fail(firing, run.job.error, reverse("jobs:detail", args=[run.job_id]))


def _carry_on(firing: Firing, run: Run) -> None:
    outcome = Outcome(Message("The baseline is ready."), run.get_absolute_url())
    for step in AFTER_BASELINE:
        try:
            with _step():
                outcome = step(firing.schedule, run) or outcome
        except Refusal as refusal:
            text = Message("The baseline is ready. %(hindrance)s", hindrance=refusal.message)
            outcome = Outcome(text, outcome.path)
    firing.state, firing.outcome, firing.path = Firing.State.DONE, outcome.text, outcome.path
    subject = Message("%(portfolio)s: the scheduled run is done", portfolio=run.portfolio.name)
    _tell_planners(subject, outcome.text, outcome.path)


@contextmanager
def _step() -> Iterator[None]:
    """All or nothing. A fault that the next tick would meet again is reported, not repeated."""
    try:
        with transaction.atomic():
            yield
    except (Refusal, OperationalError, InterfaceError):
        raise
    except Exception as error:
        logger.exception("A scheduled step failed")
        raise Refusal(unexpected(error)) from error


def _fail(firing: Firing, reason: Message | None, path: str) -> None:
    firing.state, firing.outcome, firing.path = Firing.State.FAILED, reason, path
    name = firing.schedule.portfolio.name
    _tell_planners(Message("%(portfolio)s: the scheduled run failed", portfolio=name), reason, path)


def _tell_planners(subject: Message, body: Message | None, path: str) -> None:
    notify(User.objects.filter(is_planner=True), subject, body=body, path=path)
