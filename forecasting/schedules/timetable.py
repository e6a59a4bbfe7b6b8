"""When a schedule comes due, by the clock on the wall where its portfolio is planned."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from forecasting.schedules.models import Schedule


def zone_of(schedule: Schedule) -> ZoneInfo:
    return ZoneInfo(schedule.portfolio.time_zone)


def times_after(schedule: Schedule, moment: datetime) -> Iterator[datetime]:
    """An hour that summer time skips comes an hour later, and one that it repeats comes once."""
    if schedule.frequency == Schedule.Frequency.OFF:
        return
    zone = zone_of(schedule)
    yesterday = moment.astimezone(zone).date() - timedelta(days=1)
    for day in (yesterday + timedelta(days=ahead) for ahead in count()):
        if _falls_on(schedule, day):
            due = datetime.combine(day, schedule.time_of_day, zone).astimezone(UTC)
            if due > moment:
                yield due


def next_time(schedule: Schedule) -> datetime | None:
    return next(times_after(schedule, schedule.settled_until), None)


def latest_time_due(schedule: Schedule, now: datetime) -> datetime | None:
    """However many were missed, only the last counts."""
    latest = None
    for due in times_after(schedule, schedule.settled_until):
        if due > now:
            break
        latest = due
    return latest


def needed_period(schedule: Schedule, now: datetime) -> int:
    """The period whose sales must have arrived before a run is worth making."""
    today = now.astimezone(zone_of(schedule)).date()
    return schedule.portfolio.grain.period_of(today) - 1 - schedule.sales_lag


def _falls_on(schedule: Schedule, day: date) -> bool:
    if schedule.frequency == Schedule.Frequency.MONTHLY:
        return day.day == min(schedule.day_of_month, monthrange(day.year, day.month)[1])
    if schedule.frequency == Schedule.Frequency.WEEKLY:
        return day.weekday() == schedule.weekday
    return True
