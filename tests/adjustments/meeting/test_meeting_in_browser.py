import csv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, click

pytestmark = pytest.mark.browser


def propose(page, kind, value, reason):
    page.locator(".kinds").get_by_text(kind).click()
    page.get_by_label("To", exact=True).select_option(index=0)
    page.fill("[name=value]", value)
    page.locator(".decide").get_by_label("Reason").fill(reason)


def test_a_meeting_runs_from_agenda_to_minutes_and_is_reopened(visit, demo):
    chair, colleague = visit(demo["approver"]), visit(demo["planner"])
    click(chair, "link", "Open the agenda")
    expect(chair.locator(".review")).to_contain_text("Plan error")
    expect(chair.get_by_text("Ask the juice bottler")).to_be_visible()
    assert_accessible(chair)
    click(chair, "link", "List attendees")
    chair.get_by_label("One name on each line").fill("Sales director\nSupply manager")
    click(chair, "button", "Save")

    for key, place in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        with chair.expect_navigation():
            chair.keyboard.press(key)
        expect(chair.get_by_text(f"Item {place} of")).to_be_visible()
    click(chair, "button", "Save and next")
    expect(chair.locator("#strip .done")).to_have_text(["1"])

    click(chair, "link", "Agenda")
    click(chair, "link", "Browse the whole plan")
    click(chair, "link", "Coffee and tea")
    colleague.goto(chair.url)
    colleague.get_by_label("Add a comment").fill("The roaster can deliver")
    propose(chair, "Number", "20,001", "=A new chain of cafés")
    expect(chair.locator("#effect .shift strong")).to_have_text("20,001")
    expect(chair.locator("#forecasts")).to_contain_text("If saved")
    assert_accessible(chair)
    click(chair, "button", "Save")
    expect(colleague.locator("#decisions")).to_contain_text("Set to 20,001")
    expect(colleague.locator(".waterfall")).to_contain_text("Meeting")
    expect(colleague.get_by_role("button", name="Work it out again")).to_be_visible()
    click(colleague, "button", "Comment")
    expect(chair.locator("#comments")).to_contain_text("The roaster can deliver")

    click(chair, "link", "Add an action")
    chair.get_by_label("What is to be done").fill("Sign the contract")
    chair.get_by_label("Owner").select_option(str(demo["planner"].pk))
    click(chair, "button", "Save")
    group = chair.url
    click(chair, "link", "Agenda")
    click(chair, "button", "Accept everything else")
    propose(colleague, "Percentage", "50", "A slip")
    expect(colleague.locator("#effect .shift")).to_contain_text("+50.0%")
    click(colleague, "button", "Save")
    expect(chair.get_by_role("button", name="Approve these numbers")).to_be_hidden()
    click(colleague, "button", "Undo")
    click(chair, "button", "Approve these numbers")
    expect(colleague.get_by_text("This meeting is over")).to_be_visible()
    colleague.close()
    assert_accessible(chair)

    click(chair, "link", "Coffee and tea")
    with chair.expect_download() as download:
        chair.get_by_role("link", name="Long CSV").click()
    rows = list(csv.DictReader(Path(download.value.path()).read_text().splitlines()))
    assert sum(float(row["plan"]) for row in rows if row["period"] == rows[0]["period"]) == 20_001

    click(chair, "link", "Reopen")
    chair.get_by_label("Reason").fill("The roaster has broken down")
    click(chair, "button", "Reopen")
    chair.goto(group)
    propose(chair, "Cap", "15000", "One roaster is left")
    expect(chair.locator("#effect")).to_contain_text("The unconstrained number, 20,001")
    click(chair, "button", "Save")
    click(chair, "link", "Agenda")
    click(chair, "link", "Review and approve")
    click(chair, "button", "Approve these numbers")
    click(chair, "link", "Compare")
    expect(chair.locator(".stats")).to_contain_text("−5,001")
    chair.go_back()
    click(chair, "link", "Minutes")
    for words in (
        "revision 2",
        "The roaster has broken down",
        "Sales director, Supply manager",
        "=A new chain of cafés",
        "Capped at 15,000",
        "Sign the contract",
        "The roaster can deliver",
    ):
        expect(chair.locator(".minutes")).to_contain_text(words)
    expect(chair.locator(".minutes")).not_to_contain_text("A slip")
