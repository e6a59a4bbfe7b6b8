import pytest
from playwright.sync_api import expect

from forecasting.policy.models import Pin
from planning.drivers.services import set_driver_values
from planning.history.selectors import load_history
from tests.support.browser import assert_accessible, click, follow
from tests.support.imports import add_sales
from tests.support.runs import choose

pytestmark = pytest.mark.browser


def test_a_planner_runs_drills_down_and_mends_a_baseline_that_went_wrong(visit, planner, portfolio):
    choose(planner, portfolio, "mean")
    history = load_history(portfolio)
    heat = dict(zip(history.periods, history.values[0] / 4, strict=True))
    set_driver_values(actor=planner, portfolio=portfolio, name="heat", values=heat)
    page = visit(planner)
    views = page.get_by_role("navigation", name="Views of this forecast")

    page.goto(f"/portfolios/{portfolio.pk}/forecast/")
    page.get_by_role("button", name="Run the baseline").click()
    for step in ("Drinks", "cola", "North"):
        page.get_by_role("link", name=step, exact=True).click()
    expect(page.get_by_text("Mean was chosen by the planner.")).to_be_visible()
    assert_accessible(page)

    views.get_by_role("link", name="Drivers").click()
    expect(page.get_by_text("The correlation is +1.00")).to_be_visible()
    assert_accessible(page)

    add_sales(planner, portfolio, {("cola", "harbour"): [300]}, portfolio.last_period + 1)
    page.goto("/alerts/?kind=surprise&q=cola+harbour")
    assert_accessible(page)
    follow(page, "cola · harbour")
    follow(page, "Choose the method again")
    page.get_by_label("Try another method").select_option("adida")
    expect(page.get_by_role("checkbox", name="ADIDA")).to_be_checked()
    assert_accessible(page)

    click(page, "link", "Pin Naive")
    page.get_by_label("Method", exact=True).select_option("moving-average")
    page.get_by_label("Periods to average").fill("1")
    page.get_by_role("button", name="Save and run").click()
    expect(page.locator(".stats dd").first).to_have_text("300")
    assert Pin.objects.get().parameters == {"window": 1}
