from dataclasses import replace
from datetime import timedelta
from unittest.mock import patch

from forecasting.runs.selectors import finished_runs
from forecasting.runs.services import start_run
from forecasting.schedules.firing import advance_schedules
from forecasting.schedules.models import Firing
from forecasting.schedules.waiting import items_for
from planning.history.writing import series_by_codes
from planning.jobs.registry import KINDS
from planning.jobs.services import retry_job
from planning.text import Refusal
from tests.support.imports import add_sales
from tests.support.schedules import schedule


def subjects(user):
    return [
        str(notice) for notice in user.notices.order_by("pk") if str(notice).startswith("Shop:")
    ]


def states():
    return list(Firing.objects.order_by("pk").values_list("state", flat=True))


def test_the_baseline_runs_at_its_time_in_the_portfolios_zone(clock, planner, portfolio):
    portfolio.time_zone = "America/Sao_Paulo"
    portfolio.save()
    schedule(planner, portfolio, frequency="monthly", day_of_month=3)
    clock(1, 3, 8, 59)
    assert not portfolio.runs.exists()
    clock(1, 3, 9)
    clock(1, 30)
    assert finished_runs(portfolio).count() == 1
    assert subjects(planner) == ["Shop: the scheduled run is done"]


def test_times_missed_during_downtime_fire_once(clock, planner, portfolio):
    schedule(planner, portfolio, frequency="daily")
    clock(1, 20, 12)
    assert (states(), Firing.objects.get().due_at.day, portfolio.runs.count()) == (["done"], 20, 1)


def test_a_new_timetable_owes_nothing_for_the_past(clock, planner, portfolio):
    schedule(planner, portfolio, frequency="monthly", day_of_month=20)
    clock(1, 10)
    schedule(planner, portfolio, day_of_month=5)
    clock(1, 25)
    assert states() == []


def test_missing_sales_tell_the_planner_once_and_the_run_follows_them(clock, planner, portfolio):
    clock(2, 1)
    schedule(planner, portfolio, frequency="daily")
    clock(2, 1, 7)
    clock(2, 2, 7)
    assert not portfolio.runs.exists()
    assert subjects(planner) == ["Shop: the sales have not arrived"]
    assert "31 Jan 2026" in str(next(items_for(planner)).detail)

    january = portfolio.last_period + 1
    add_sales(planner, portfolio, {("cola", "harbour"): [90]}, january)
    clock(2, 2, 8)
    assert "5 series that sell steadily" in str(next(items_for(planner)).detail)

    add_sales(planner, portfolio, dict.fromkeys(series_by_codes(portfolio), (90,)), january)
    clock(2, 2, 9)
    portfolio.refresh_from_db()
    assert finished_runs(portfolio).get().first_period == portfolio.last_period + 1
    assert (states(), list(items_for(planner))) == (["skipped", "done"], [])


def test_one_series_that_sold_nothing_does_not_hold_the_run_up(clock, planner, portfolio):
    sales = dict.fromkeys(series_by_codes(portfolio), (90,)) | {("cola", "harbour"): [0]}
    add_sales(planner, portfolio, sales, portfolio.last_period + 1)
    schedule(planner, portfolio, frequency="monthly", day_of_month=3)
    clock(2, 4)
    assert states() == ["done"]


def test_a_run_by_hand_accepts_sales_that_look_partial(clock, planner, portfolio):
    add_sales(planner, portfolio, {("cola", "harbour"): [90]}, portfolio.last_period + 1)
    schedule(planner, portfolio, frequency="monthly", day_of_month=3)
    clock(2, 4)
    assert states() == ["no_sales"]
    start_run(actor=planner, portfolio=portfolio)
    clock(2, 5)
    assert states() == ["done"]


def test_turning_the_schedule_off_ends_the_wait_for_sales(clock, planner, portfolio):
    schedule(planner, portfolio, frequency="monthly")
    clock(2, 4)
    schedule(planner, portfolio, frequency="off")
    assert states() == ["skipped"]


def test_a_failed_run_is_reported_and_a_retry_carries_on(clock, planner, portfolio):
    def refuse(job):
        raise Refusal("The disk is full.")

    schedule(planner, portfolio, frequency="monthly")
    with patch.dict(KINDS, {"run.chunk": replace(KINDS["run.chunk"], handler=refuse)}):
        clock(1, 4)
    assert (states(), str(planner.notices.get().body)) == (["failed"], "The disk is full.")
    retry_job(actor=planner, job=portfolio.runs.get().job)
    clock(1, 5)
    assert states() == ["done"]


def test_a_bug_in_a_step_is_reported_and_not_met_again(clock, planner, portfolio, time_machine):
    schedule(planner, portfolio, frequency="daily")
    time_machine.shift(timedelta(days=1))
    with patch("forecasting.schedules.firing.start_run", side_effect=KeyError("oops")) as step:
        advance_schedules()
        advance_schedules()
    assert (states(), step.call_count) == (["failed"], 1)
    assert "KeyError" in str(planner.notices.get().body)
