import re

import openpyxl
import pytest
from playwright.sync_api import expect

from adjustments.delphi.freezing import consensus_so_far
from adjustments.delphi.services import open_round
from adjustments.estimates.models import Estimate
from tests.support.browser import assert_accessible, click
from tests.support.builders import make_customer_portfolio, make_user
from tests.support.judgment import cycle_in_meeting, make_cycle, scope_of
from tests.support.runs import make_run
from tests.support.worksheet import cell, paste_into, settle, type_into

pytestmark = pytest.mark.browser
TWELVE_MONTHS = "\t".join(f"{1200 + 12 * month:,}" for month in range(12)) + "\r\n"
JAN, FEB, DEC = "Jan 2026", "Feb 2026", "Dec 2026"


@pytest.fixture
def portfolio(db):
    """Eighteen series, each with a baseline of 50 for twelve months."""
    portfolio = make_customer_portfolio(horizon=12)
    make_run(portfolio, 50)
    return portfolio


@pytest.fixture
def address(portfolio):
    return f"/portfolios/{portfolio.pk}/worksheet/?rows=family,customer"


def save(page, reason):
    page.keyboard.press("Control+s")
    page.keyboard.type(f"{reason}\n")


def test_a_planner_pastes_types_locks_saves_once_and_undoes(visit, planner, portfolio, address):
    cycle, page = cycle_in_meeting(planner, portfolio, ()), visit(planner)
    page.goto(address)
    paste_into(page, "Drinks", JAN, TWELVE_MONTHS)
    type_into(page, "grocer", JAN, "+10%")
    expect(cell(page, "Total", JAN)).to_have_text("1,540")
    cell(page, "hotel", FEB).click()
    page.keyboard.press("Alt+l")
    expect(page.locator("[data-pending] summary")).to_have_text("14 changes")

    page.reload()
    expect(cell(page, "Drinks", DEC)).to_have_text("1,332")
    expect(page.locator(".sheet-panel")).to_contain_text("Not saved yet")
    page.locator(".chart[data-drawn=true]").wait_for()
    assert_accessible(page)
    save(page, "A new listing")
    expect(page.get_by_text("Your changes are saved.")).to_be_visible()
    expect(cell(page, "hotel", FEB)).to_have_attribute("title", "Decided. Locked")
    expect(page.locator(".sheet-panel")).to_contain_text("A new listing")
    assert len(set(cycle.decisions.values_list("batch", "reason"))) == 1

    page.keyboard.press("Control+z")
    expect(cell(page, "Total", JAN)).to_have_text("900")
    assert not cycle.decisions.filter(undone_in=None).exists()


def test_a_colleagues_change_is_shown_with_both_values(visit, planner, portfolio, address):
    cycle_in_meeting(planner, portfolio, ())
    mine, theirs = visit(planner), visit(make_user("colleague", "planner"))
    for page, number in ((mine, "700"), (theirs, "650")):
        page.goto(address)
        type_into(page, "Drinks", JAN, number)
    type_into(mine, "Snacks", JAN, "333")
    save(theirs, "Theirs")
    expect(theirs.get_by_text("Your changes are saved.")).to_be_visible()
    save(mine, "Mine")
    remarks = mine.locator(".sheet-remarks li")
    expect(remarks).to_have_text(
        [re.compile(r"was 600 when you typed, and is now 650. Yours makes it 700.\s+.* colleague")]
    )
    mine.get_by_role("button", name="Keep mine").click()
    expect(remarks).to_have_count(0)
    mine.get_by_role("button", name="Save", exact=True).click()
    expect(mine.get_by_text("Your changes are saved.")).to_be_visible()
    expect(cell(mine, "Total", JAN)).to_have_text("1,033")


def test_keys_and_bad_input(visit, planner, portfolio, address):
    cycle_in_meeting(planner, portfolio, ())
    page = visit(planner)
    page.goto(f"{address}&depth=1&lines=")
    for key in ("ArrowDown", "Space"):
        page.keyboard.press(key)
    expect(cell(page, "kiosk", JAN)).to_be_visible()
    assert "open=family" in page.url
    for key in ("ArrowDown", "9", "0", "Tab", "x", "Escape", "ArrowLeft", "Shift+ArrowRight"):
        page.keyboard.press(key)
    page.keyboard.press("Control+r")
    expect(cell(page, "Drinks", FEB)).to_have_text("490")
    page.keyboard.press("Control+z")
    expect(cell(page, "Drinks", FEB)).to_have_text("600")

    paste_into(page, "Snacks", DEC, "1\t2\t3")
    expect(page.get_by_text("Nothing was pasted: 1 × 3")).to_be_visible()
    paste_into(page, "Snacks", "Dec 2025", "5\tlots\t-3\t310")
    expect(page.locator(".sheet-remarks li")).to_contain_text(
        ["period is closed", "“lots” is not a number", "below zero"]
    )
    expect(page.locator("td[aria-invalid]")).to_have_count(3)
    expect(cell(page, "Total", "Dec 2025")).to_have_attribute("aria-readonly", "true")
    page.get_by_role("button", name="Remove the 3 marked cells").click()
    expect(page.locator("[data-pending] summary")).to_have_text("2 changes")
    page.get_by_role("radio", name="Quarter").check()
    settle(page)
    expect(cell(page, "Total", "Q1 2026")).to_have_text("2,600")


def test_changes_outlast_a_lost_connection_and_come_from_a_workbook(
    visit, planner, portfolio, address, tmp_path
):
    cycle_in_meeting(planner, portfolio, ())
    page = visit(planner)
    page.goto(f"{address}&past=0&lines=")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["D4"] = 666
    book.save(path)
    page.locator("[data-file]").set_input_files(path)
    expect(cell(page, "Total", FEB)).to_have_text("966")

    settle(page)
    page.evaluate("() => { window.online = fetch; fetch = () => Promise.reject(); }")
    type_into(page, "Snacks", JAN, "400")
    expect(page.get_by_text("kept on this device")).to_be_visible()
    page.evaluate("() => { fetch = online; dispatchEvent(new Event('online')); }")
    expect(cell(page, "Total", JAN)).to_have_text("1,000")


@pytest.mark.parametrize("is_blind", [False, True])
def test_an_expert_does_the_same_within_their_scope_on_a_phone(
    is_blind, visit, planner, expert, portfolio, address
):
    cycle = make_cycle(planner, portfolio, [expert], is_blind=is_blind)
    cycle.panel.update(coverage={"site": [scope_of(site="harbour").site]})
    round = open_round(actor=planner, cycle=cycle)
    page = visit(expert, width=375)
    page.goto(address)
    expect(cell(page, "Total", JAN)).to_have_text("" if is_blind else "450")
    expect(page.locator("[data-line=baseline]")).to_have_count(0 if is_blind else 1)
    paste_into(page, "Drinks", JAN, "\t".join(["330"] * 12))
    type_into(page, "grocer", JAN, "100")
    type_into(page, "grocer", JAN, "+10%")
    expect(cell(page, "grocer", JAN)).to_have_text("110")
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    pending = cell(page, "Drinks", JAN).text_content()
    save(page, "A new gate")
    expect(page.get_by_text("Your changes are saved.")).to_be_visible()
    settle(page)
    expect(cell(page, "Drinks", JAN)).to_have_text(pending)
    assert {one.justification for one in Estimate.objects.all()} == {"A new gate"}
    assert consensus_so_far(round).respondents[:, 0].sum() == 6, "Drinks at the harbour"
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("are undone")).to_be_visible()
    assert not Estimate.objects.given().exists()


def test_a_meetings_item_holds_the_worksheet_of_its_scope(visit, planner, portfolio):
    cycle, page = cycle_in_meeting(planner, portfolio, ()), visit(planner)
    page.goto(f"/cycles/{cycle.pk}/meeting/item/")
    click(page, "link", "Drinks")
    expect(page.locator("h1")).to_have_text("Drinks")
    type_into(page, "cola", JAN, "+100")
    page.keyboard.press("ArrowRight")
    assert_accessible(page)
    save(page, "A contract")
    expect(page.locator("#decisions")).to_contain_text("Set to 400")
    expect(page.locator(".stats .foremost")).to_contain_text("7,300")
