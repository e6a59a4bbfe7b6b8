import pytest
from playwright.sync_api import expect

from forecasting.schedules.services import schedule_of
from tests.support.browser import follow


@pytest.mark.browser
def test_a_planner_sets_a_weekly_schedule_seeing_only_the_fields_that_apply(
    visit, planner, portfolio
):
    page = visit(planner)
    page.goto(f"/portfolios/{portfolio.pk}/settings/")
    follow(page, "Schedule")
    expect(page.get_by_label("Time", exact=True)).to_be_hidden()
    page.get_by_label("Run the baseline").select_option("weekly")
    expect(page.get_by_label("Day of the month")).to_be_hidden()
    page.get_by_label("Day of the week").select_option(label="Friday")
    page.get_by_label("Time", exact=True).fill("17:45")
    page.get_by_label("Close each round").check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("17:45 UTC")).to_have_count(3)
    saved = schedule_of(portfolio)
    assert (saved.weekday, saved.closes_rounds) == (4, True)
