import re

import pytest
from django.core.exceptions import PermissionDenied

from forecasting.schedules.services import schedule_of
from tests.support.schedules import schedule

TYPED = {
    "version": 0,
    "frequency": "monthly",
    "day_of_month": 5,
    "weekday": 0,
    "time_of_day": "07:30",
    "sales_lag": 0,
    "opens_cycle": "monthly",
}


@pytest.fixture
def page(portfolio):
    return f"/portfolios/{portfolio.pk}/settings/schedule/"


def test_a_planner_saves_and_sees_the_next_runs_in_the_portfolios_zone(
    planner, portfolio, page, client_of
):
    portfolio.time_zone = "Asia/Tokyo"
    portfolio.save()
    assert client_of(planner).post(page, TYPED, follow=True).text.count("07:30 JST") == 3


def test_a_stale_edit_shows_both_values_and_keeps_what_was_typed(
    planner, portfolio, page, client_of
):
    schedule(planner, portfolio, frequency="weekly")
    client = client_of(planner)
    refused = client.post(page, TYPED).text
    assert re.search(r"Every week.*setting it to.*Every month", refused)
    assert 'value="07:30"' in refused
    assert 'name="version" value="1"' in refused
    assert schedule_of(portfolio).frequency == "weekly"


def test_a_cycle_cannot_be_scheduled_without_a_run(planner, portfolio, page, client_of):
    refused = client_of(planner).post(page, TYPED | {"frequency": "off"})
    assert "Schedule the baseline too" in refused.text
    assert schedule_of(portfolio).opens_cycle == "never"


def test_only_a_planner_sets_a_schedule(admin, portfolio):
    with pytest.raises(PermissionDenied):
        schedule(admin, portfolio, frequency="daily")


def test_the_api_sets_the_same_schedule(planner, portfolio, client_of):
    client, address = client_of(planner), f"/api/v1/portfolios/{portfolio.pk}/schedule/"

    def put(**body):
        return client.put(address, body, content_type="application/json")

    assert client.get(address).json()["next_at"] is None
    assert put(version=0, frequency="daily").json()["next_at"].endswith("T06:00:00Z")
    assert put(version=0, frequency="weekly").status_code == 409
    assert put(version=1, day_of_month=32).status_code == 400
    assert client.get(address + "firings/").json()["results"] == []
