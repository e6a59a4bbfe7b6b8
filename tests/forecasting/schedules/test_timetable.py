from datetime import date, datetime, time
from itertools import islice

import pytest

from forecasting.schedules.models import Schedule
from forecasting.schedules.timetable import needed_period, times_after
from planning.periods import Grain
from planning.portfolios.models import Portfolio


def next_three(after, zone, **choices):
    schedule = Schedule(portfolio=Portfolio(time_zone=zone), **choices)
    times = times_after(schedule, datetime.fromisoformat(f"{after}Z"))
    return [f"{due:%m-%d %H:%M}" for due in islice(times, 3)]


def test_the_31st_is_the_last_day_of_a_shorter_month():
    times = next_three("2028-01-31 06:00", "UTC", frequency="monthly", day_of_month=31)
    assert times == ["02-29 06:00", "03-31 06:00", "04-30 06:00"]


def test_the_weekday_is_the_portfolios_own():
    times = next_three("2026-01-01 00:00", "Asia/Tokyo", frequency="weekly", weekday=0)
    assert times == ["01-04 21:00", "01-11 21:00", "01-18 21:00"]


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("2026-03-28 00:00", ["03-28 01:30", "03-29 01:30", "03-30 00:30"]),
        ("2026-10-24 00:00", ["10-24 00:30", "10-25 00:30", "10-26 01:30"]),
    ],
)
def test_an_hour_that_summer_time_skips_or_repeats_comes_once(after, expected):
    times = next_three(after, "Europe/Berlin", frequency="daily", time_of_day=time(2, 30))
    assert times == expected


def test_a_schedule_that_is_off_never_comes_due():
    assert next_three("2026-01-01 00:00", "UTC") == []


@pytest.mark.parametrize(
    ("zone", "lag", "month"), [("UTC", 0, 3), ("America/Sao_Paulo", 0, 2), ("UTC", 2, 1)]
)
def test_the_sales_needed_are_those_of_the_period_that_has_ended_there(zone, lag, month):
    schedule = Schedule(portfolio=Portfolio(time_zone=zone), sales_lag=lag)
    needed = needed_period(schedule, datetime.fromisoformat("2026-04-01 01:00Z"))
    assert Grain.MONTH.start_of(needed) == date(2026, month, 1)
