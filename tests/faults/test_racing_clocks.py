"""Two schedulers seldom tick at the same instant by chance, so here four are made to."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from adjustments.rounds.models import Round
from adjustments.scheduled.steps import keep_deadlines
from forecasting.schedules.firing import advance_schedules
from forecasting.schedules.models import Schedule
from planning.audit.models import AuditEntry
from tests.support.builders import make_portfolio
from tests.support.judgment import make_cycle, make_experts
from tests.support.schedules import forecast_quickly, schedule

CLOCKS = 4


def all_at_once(function):
    together = Barrier(CLOCKS)

    def tick(_):
        connection.ensure_connection()
        together.wait()
        try:
            function()
        finally:
            connection.close()

    with ThreadPoolExecutor(CLOCKS) as pool:
        list(pool.map(tick, range(CLOCKS)))


@pytest.mark.postgres
def test_each_scheduled_step_happens_once(transactional_db, planner, caplog):
    now = timezone.now()
    portfolio = make_portfolio(last=now.date())
    forecast_quickly(portfolio)
    cancelled = make_cycle(planner, portfolio, make_experts(1))
    cancelled.move_to("cancelled")
    rounds = {"opens_round": True, "remind_hours": 24, "closes_rounds": True}
    schedule(planner, portfolio, frequency="daily", opens_cycle="always", **rounds)
    Schedule.objects.update(settled_until=now - timedelta(days=3))

    all_at_once(advance_schedules)
    all_at_once(advance_schedules)
    Round.objects.update(opened_at=now - timedelta(days=3), deadline=now + timedelta(hours=1))
    all_at_once(keep_deadlines)
    Round.objects.update(deadline=now)
    all_at_once(keep_deadlines)

    steps = ["run.started", "cycle.open", "round.open", "round.remind", "round.close"]
    unasked = AuditEntry.objects.filter(actor=None, action__in=steps).order_by("pk")
    assert [entry.action for entry in unasked] == steps
    assert not [entry for entry in caplog.records if entry.levelname == "ERROR"]
