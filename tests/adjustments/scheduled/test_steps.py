from datetime import UTC, datetime

import pytest

from adjustments.cycles.models import Cycle
from adjustments.delphi.services import move_deadline, open_round
from adjustments.estimates.answers import Answer
from adjustments.workflow.services import cancel_cycle
from forecasting.schedules.models import Firing
from tests.support.imports import add_sales_everywhere
from tests.support.judgment import estimate, make_cycle, make_experts
from tests.support.schedules import schedule


def reminders(expert):
    return sum(str(notice).startswith("Reminder") for notice in expert.notices.all())


def outcome():
    return str(Firing.objects.first().outcome)


@pytest.fixture
def round(clock, planner, portfolio):
    cycle = make_cycle(planner, portfolio, make_experts(1))
    return open_round(actor=planner, cycle=cycle, deadline=datetime(2026, 1, 10, tzinfo=UTC))


def test_the_month_runs_by_itself_up_to_the_consensus(clock, planner, portfolio):
    prompt, slow = make_experts(2)
    cancel_cycle(actor=planner, cycle=make_cycle(planner, portfolio, [prompt, slow]), reason="Old")
    rounds = {"opens_round": True, "remind_hours": 24, "closes_rounds": True}
    schedule(planner, portfolio, frequency="monthly", opens_cycle="monthly", **rounds)
    clock(1, 3, 6)
    round = portfolio.cycles.get(state="collecting", run=Firing.objects.get().run).rounds.get()
    estimate(prompt, round, Answer.for_the_rest())
    assert round.deadline == datetime(2026, 1, 8, 18, tzinfo=UTC)

    clock(1, 7, 17)
    assert reminders(slow) == 0
    clock(1, 7, 18)
    clock(1, 8, 17)
    round.refresh_from_db()
    assert (reminders(prompt), reminders(slow), round.is_open) == (0, 1, True)
    clock(1, 8, 18)
    round.refresh_from_db()
    assert (round.is_open, round.respondents) == (False, 1)


def test_without_a_panel_the_cycle_opens_and_the_planner_is_told_why(clock, planner, portfolio):
    schedule(planner, portfolio, frequency="monthly", opens_cycle="always", opens_round=True)
    clock(1, 4)
    assert (portfolio.cycles.get().state, portfolio.cycles.get().carry) == ("preparing", True)
    assert "Put an expert on the panel" in outcome()


def test_a_cycle_under_way_is_left_alone(round, clock, planner, portfolio):
    clock(2, 1)
    add_sales_everywhere(planner, portfolio, [90])
    schedule(planner, portfolio, frequency="monthly", opens_cycle="monthly")
    clock(2, 4)
    assert portfolio.cycles.count() == 1
    assert "still under way" in outcome()


@pytest.mark.parametrize(
    ("opening", "new_sales", "cycles"), [("always", [], 1), ("always", [9], 2), ("monthly", [9], 1)]
)
def test_a_later_run_opens_a_cycle_only_as_often_as_asked(
    clock, planner, portfolio, opening, new_sales, cycles
):
    clock(2, 1)
    schedule(planner, portfolio, frequency="daily", opens_cycle=opening, sales_lag=1)
    clock(2, 1, 7)
    Cycle.objects.update(state="approved")
    if new_sales:
        add_sales_everywhere(planner, portfolio, new_sales)
    clock(2, 2, 7)
    assert (Firing.objects.filter(state="done").count(), Cycle.objects.count()) == (2, cycles)


def test_a_deadline_does_nothing_unless_the_schedule_says_so(round, clock):
    clock(1, 20)
    round.refresh_from_db()
    assert round.is_open


def test_a_moved_deadline_is_followed_and_a_missed_reminder_dropped(
    round, clock, planner, portfolio
):
    schedule(planner, portfolio, remind_hours=24, closes_rounds=True)
    move_deadline(actor=planner, round=round, deadline=datetime(2026, 1, 15, tzinfo=UTC))
    clock(1, 11)
    assert round.cycle.rounds.get().is_open
    clock(1, 16)
    assert (round.cycle.rounds.get().is_open, reminders(make_experts(1)[0])) == (False, 0)
