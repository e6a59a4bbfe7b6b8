from datetime import UTC, datetime

import pytest

from forecasting.policy.models import ForecastPolicy
from forecasting.schedules.services import schedule_of, set_schedule
from planning.jobs.clock import run_periodic_tasks


def schedule(planner, portfolio, **choices):
    version = schedule_of(portfolio).version
    return set_schedule(actor=planner, portfolio=portfolio, version=version, **choices)


def forecast_quickly(portfolio):
    ForecastPolicy.objects.create(portfolio=portfolio, method="seasonal-naive")


@pytest.fixture
def clock(time_machine, run_jobs, portfolio, caplog):
    """Starts at New Year 2026. `clock(month, day, hour)` lets everything due by then happen."""

    def move_to(*moment):
        time_machine.move_to(datetime(2026, *moment, tzinfo=UTC))
        for _ in range(3):
            run_periodic_tasks()
            run_jobs()
        assert not [entry for entry in caplog.records if entry.levelname == "ERROR"]

    forecast_quickly(portfolio)
    move_to(1, 1)
    return move_to
