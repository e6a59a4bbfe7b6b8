"""From an empty installation to the first error report, on a real server and a real file."""

import re

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, follow, open_page, press, wait_for_charts
from tests.support.newcomers import become_first_admin, invite
from tests.support.servers import CONSENSA, Process, free_port
from tests.support.shared import shared_file

pytestmark = pytest.mark.browser
LAST_THREE_MONTHS = (b"2024;DEZ;", b"2025;")
RANGES = {"expert1": (0, 4), "expert2": (2, 10)}


def test_a_month_on_the_published_fuel_sales(tmp_path):
    whole, earlier = shared_file("data/anp-fuel-sales.csv"), tmp_path / "fuel.csv"
    lines = whole.read_bytes().splitlines(keepends=True)
    earlier.write_bytes(b"".join(one for one in lines if not one.startswith(LAST_THREE_MONTHS)))
    port, faults = free_port(), []

    with chromium() as browser, Process([*CONSENSA, "serve", "--port", port]) as server:

        def visitor():
            return open_page(browser, f"http://127.0.0.1:{port}", faults=faults)

        page = visitor()
        become_first_admin(page, re.search(r"token=(\w+)", server.wait_for("Ctrl+C"))[1])
        experts = {name: invite(page, visitor(), name) for name in RANGES}

        next_step(page, "Upload your sales")
        upload(page, earlier)
        next_step(page, "Run the baseline")
        press(page, "Run the baseline")
        page.wait_for_url("**/forecast/**", timeout=300_000)
        wait_for_charts(page)
        expect(page.locator("main")).to_contain_text("Dec 2024")

        open_cycle(page)
        for name, expert in experts.items():
            estimate(expert, *RANGES[name])
        check_downloads(approve(page), tmp_path)

        page.goto("/portfolios/1/imports/")
        follow(page, "Import a file")
        upload(page, whole)
        follow(page, "Reports")
        follow(page, "fuel")
        for step in ("Naive", "Baseline", "Consensus", "Plan"):
            expect(page.locator(".stats").first).to_contain_text(re.compile(rf"{step} error\s*\d"))
        expect(page.locator("main")).to_contain_text(f"{243 * 3} cases")
        assert "Traceback" not in server.output
    assert not faults


def next_step(page, name):
    page.goto("/")
    follow(page, name)


def upload(page, file):
    page.set_input_files("[name=file]", file)
    press(page, "Upload")
    page.get_by_role("button", name=re.compile("^(Confirm the columns|Import)$")).wait_for()
    if page.get_by_role("button", name="Confirm the columns").count():
        expect(page.get_by_label("VENDAS")).to_have_value("quantity")
        page.get_by_label("SEGMENTO").first.select_option("product")
        press(page, "Confirm the columns")
    expect(page.locator(".stats")).to_contain_text("243")
    press(page, "Import")
    follow(page, "Open the portfolio")


def open_cycle(page):
    next_step(page, "Open a cycle")
    for name in RANGES:
        page.get_by_label(name).check()
    press(page, "Open the cycle")
    follow(page, "Add a factor")
    page.get_by_label("Name", exact=True).fill("Holiday traffic")
    press(page, "Save")
    follow(page, "Back to the cycle")
    press(page, "Open round 1")


def estimate(page, low, high):
    next_step(page, "Answer")
    follow(page, "Start")
    page.get_by_label("Pessimistic").first.fill(str(low))
    page.get_by_label("Optimistic").first.fill(str(high))
    page.get_by_label("Justification").fill("Road bookings are up on last year.")
    press(page, "Save and next")


def approve(page):
    next_step(page, "Collect estimates")
    press(page, "Close the round")
    press(page, "Go to the meeting")
    next_step(page, "Approve the plan")
    press(page, "Accept everything else")
    press(page, "Approve these numbers")
    return page


def check_downloads(page, folder):
    for link, name in (("Download XLSX", "plan.xlsx"), ("Long CSV", "plan.csv")):
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        download.value.save_as(folder / name)
    plan = pd.read_csv(folder / "plan.csv")
    december = plan[plan["period"] == "2024-12-01"].sum(numeric_only=True)
    assert len(plan) == 243 * 12
    assert december["consensus"] == pytest.approx(december["baseline"] * 1.04)
    assert december["plan"] == pytest.approx(december["consensus"])
    assert "Plan" in openpyxl.load_workbook(folder / "plan.xlsx").sheetnames
