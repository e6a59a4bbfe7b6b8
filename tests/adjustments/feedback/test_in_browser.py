import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.feedback import play_month
from tests.support.judgment import make_experts


def assert_usable(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


@pytest.mark.browser
def test_an_expert_reads_feedback_on_a_phone_and_a_planner_acts_on_the_report(
    visit, planner, approver, portfolio, tmp_path
):
    for sold in (1.25, 1.05):
        play_month(planner, approver, portfolio, (10, 20, 30), sold)

    page = visit(make_experts()[0], width=375)
    page.goto("/feedback/")
    expect(page.get_by_text("It is too early to tell.")).to_be_visible()
    expect(page.locator(".plot svg").first).to_be_visible()
    assert page.locator(".summary").evaluate("card => card.getBoundingClientRect().bottom") <= 667
    page.get_by_role("link", name="See why").click()
    page.get_by_text("The statistics behind this page").click()
    assert_usable(page)
    page.get_by_role("link", name="All past estimates").click()
    page.get_by_text("Note what I learned").first.click()
    page.get_by_label("What I learned").first.fill("Ask the stores first.")
    page.get_by_role("button", name="Save the note").first.click()
    expect(page.locator(".outcome .note")).to_contain_text("Ask the stores first.")

    page = visit(planner)
    page.get_by_role("link", name="Reports", exact=True).click()
    page.get_by_role("link", name="Shop").click()
    page.get_by_role("link", name="Family", exact=True).click()
    expect(page.get_by_role("cell", name="Drinks")).to_be_visible()
    assert_usable(page)
    page.get_by_role("link", name="Refinements").click()
    page.get_by_label("Refinement for coming rounds").select_option("theil")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("In use")).to_be_visible()

    past = tmp_path / "past.csv"
    past.write_text("product;period;baseline;forecast;actual\nA;2025-01;10,5;12,5;14,5\n")
    page.goto("/reports/files/new/")
    page.get_by_label("File").set_input_files(past)
    page.get_by_role("button", name="Score").click()
    expect(page.get_by_text("The error was 50% smaller")).to_be_visible()
