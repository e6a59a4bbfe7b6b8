"""Three months in Chromium from an empty installation, on a distributor's export.

A planner, two experts on phones and an approver each work in a browser of their own.
"""

import re
from datetime import UTC, datetime
from types import SimpleNamespace

import pandas as pd
import pytest
import time_machine
from playwright.sync_api import expect

from planning.people.first_admin import setup_token
from planning.web.numbers import format_money
from tests.consensa.month.fuel_export import fuel_export
from tests.support.browser import click, follow, log_in, press, wait_for_charts
from tests.support.newcomers import become_first_admin, invite
from tests.support.worksheet import cell, paste_into

pytestmark = [pytest.mark.browser, pytest.mark.slow]
REVENUE = "Revenue (BRL)"
YEAR = "2024-04", "2025-03"
BUDGETS = {"Light fuels": 195e9, "Heavy fuels": 145e9}
CONTRACT = 250_000
EXPERTS = "stations", "marketing"


def test_a_quarter(visit, transactional_db, tmp_path):
    sales = fuel_export()
    with time_machine.travel(datetime(2024, 12, 3, 12, tzinfo=UTC)) as clock:
        team = set_up(visit, sales[sales["Month"] <= "2024-11"])
        first_cycle(team)
        december = approve(team, sales, tmp_path, through="2024-11")
        assert mines(december)[:3] == [CONTRACT] * 3
        lifted = december["consensus"] / december["baseline"]
        is_promoted = (december["product"] == "0110") & december["customer"].str.contains("stat")
        assert lifted[is_promoted & (december["period"] == "2024-12-01")].round(3).unique() == 1.06
        assert lifted[december["customer"] == "Mines"].dropna().unique() == 1

        come_back(team, clock, 1, 6)
        next_cycle(team, sales[sales["Month"] == "2024-12"])
        january = approve(team, sales, tmp_path, through="2024-12")
        assert mines(january)[:2] == [CONTRACT] * 2

        come_back(team, clock, 1, 16)
        month_under_way(team.planner, sales[sales["Month"] == "2025-01"], january)

        come_back(team, clock, 2, 4)
        next_cycle(team, sales[sales["Month"] == "2025-01"])
        february = approve(team, sales, tmp_path, through="2025-01")
        assert mines(february)[0] == CONTRACT
        assert mines(february)[1:] == pytest.approx(mines(february, "baseline")[1:], abs=6)

        follow(team.planner, "Reports")
        follow(team.planner, "Fuels")
        expect(team.planner.locator("main")).to_contain_text("WAPE")
        for expert in team.experts:
            expert.goto("/")
            expert.goto(expert.locator("a", has_text="My feedback").first.get_attribute("href"))
            expect(expert.locator("main")).to_contain_text("It is too early to tell.")


def come_back(team, clock, month, day):
    team.planner.goto("about:blank")  # The meeting's page would go on polling after the login ends.
    clock.move_to(datetime(2025, month, day, 12, tzinfo=UTC))
    pages = team.planner, *team.experts, team.approver
    for page, name in zip(pages, ("first", *EXPERTS, "director"), strict=True):
        page.context.clear_cookies()
        log_in(page, name)


def mines(plan, step="plan"):
    return plan[plan["customer"] == "Mines"].groupby("period")[step].sum().tolist()


def upload(page, table, *answers):
    content = table.to_csv(index=False).encode()
    page.set_input_files(
        "[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": content}
    )
    press(page, "Upload")
    for answer in answers:
        press(page, answer)
    press(page, "Import")
    page.get_by_text("Imported.").wait_for()


def set_up(visit, history):
    page = visit()
    become_first_admin(page, setup_token())
    follow(page, "Upload your sales")
    upload(page, history, "Confirm the columns")
    follow(page, "Open the portfolio")
    portfolio = page.url
    click(page, "link", "Settings")
    page.get_by_label("Name", exact=True).fill("Fuels")
    page.get_by_label("First month of the fiscal year").select_option("4")
    page.get_by_label("Country").select_option("BR")
    press(page, "Save")

    page.goto(portfolio)
    follow(page, "Targets and prices")
    follow(page, "Import targets")
    budget = pd.DataFrame(
        {"Family": list(BUDGETS), "Year": "FY2024", "Budget BRL": BUDGETS.values()}
    )
    upload(page, budget, "In money", "Confirm the columns")
    return SimpleNamespace(
        planner=page,
        portfolio=portfolio,
        experts=[invite(page, visit(width=375), name) for name in EXPERTS],
        approver=invite(page, visit(), "director", "Approver"),
    )


def first_cycle(team):
    page = team.planner
    page.goto("/")
    follow(page, "Run the baseline")
    page.set_default_timeout(300_000)  # The first run compiles the engine.
    press(page, "Run the baseline")
    page.wait_for_url("**/forecast/**")
    page.goto("/")
    follow(page, "Open a cycle")
    for name in EXPERTS:
        page.get_by_label(name).check()
    press(page, "Open the cycle")
    cycle = page.url
    click(page, "link", "Experts")
    click(page, "link", "Panel")
    follow(page, re.compile(r"Change\s*stations"))
    page.get_by_label("Stations", exact=True).check()
    press(page, "Save")

    page.goto(cycle)
    follow(page, "Add a factor")
    page.get_by_label("Name", exact=True).fill("Ethanol campaign")
    page.get_by_label("To", exact=True).select_option(index=1)
    page.select_option("[name=first-products]", label=option(page, "first-products", "Ethanol"))
    page.select_option("[name=first-customers]", label=option(page, "first-customers", "Stations"))
    press(page, "Save")
    follow(page, "Back to the cycle")
    press(page, "Open round 1")

    for expert, (low, high) in zip(team.experts, ((2, 8), (4, 10)), strict=True):
        expert.goto("/")
        follow(expert, "Answer")
        follow(expert, "Start")
        expert.get_by_label("Pessimistic: ").fill(str(low))
        expert.get_by_label("Optimistic: ").fill(str(high))
        expert.get_by_label("Justification").fill("The last campaign sold well.")
        press(expert, "Save and next")
        press(expert, "Nothing to add")
    limited = team.experts[0]
    limited.goto(f"{team.portfolio}worksheet/?rows=customer")
    expect(cell(limited, "Branded stations", "Dec 2024")).to_be_visible()
    expect(limited.locator("[role=treegrid]")).not_to_contain_text("Mines")

    page.goto(f"{team.portfolio}worksheet/?rows=customer")
    paste_into(page, "Mines", "Dec 2024", "\t".join([str(CONTRACT)] * 3))
    page.keyboard.press("Control+s")
    page.keyboard.type("A three-month supply contract\n")
    expect(page.get_by_text("Your changes are saved.")).to_be_visible()
    close_round(page)


def option(page, name, words):
    return page.locator(f"[name={name}] option", has_text=re.compile(words)).first.inner_text()


def close_round(page):
    page.goto("/")
    follow(page, "Close the round")
    press(page, "Close it and go to the meeting")
    expect(page.locator("main")).to_contain_text(re.compile("Mines: Set to 250,000"))


def next_cycle(team, month):
    page = team.planner
    page.goto("/")
    follow(page, "Import sales")
    upload(page, month)
    press(page, "Start the next cycle")
    press(page, "Open it and ask the experts")
    for expert in team.experts:
        expert.goto("/")
        follow(expert, "Answer")
        press(expert, "Nothing to add")
    close_round(page)


def month_under_way(page, month, plan):
    """Half of January is invoiced, and a tenth is on order."""
    keys = month[["SKU", "Depot", "Customer"]]
    sold, ordered = month["Quantity"] // 2, month["Quantity"] // 10
    for link, day, quantity in (("sales to date", 15, sold), ("open orders", 28, ordered)):
        page.goto("/")
        follow(page, "Current period")
        follow(page, f"Import {link}")
        upload(page, keys.assign(Date=f"2025-01-{day}", Quantity=quantity), "Confirm the columns")
    page.goto("/")
    covered = (sold + ordered).sum() / plan[plan["period"] == "2025-01-01"]["plan"].sum()
    follow(page, "Current period")
    click(page, "link", "In units")
    expect(page.locator(".stats")).to_contain_text(f"{covered:.0%} of it is sold or ordered")


def approve(team, sales, folder, through):
    """Gives the plan's export, once the meeting and the minutes have shown its outlook."""
    page = team.approver
    page.goto("/")
    follow(page, "Open the agenda")
    wait_for_charts(page)
    in_meeting = page.locator(".outlook .stats").inner_text()
    follow(page, "Start the agenda")
    click(page, "link", "Agenda")
    press(page, "Accept everything else")
    press(page, "Approve these numbers")
    with page.expect_download() as download:
        page.get_by_role("link", name="Long CSV").click()
    download.value.save_as(folder / "plan.csv")
    plan = pd.read_csv(folder / "plan.csv", dtype={"product": str})

    outlook = sales[sales["Month"].between(YEAR[0], through)][REVENUE].sum()
    outlook += plan[plan["period"].str[:7] <= YEAR[1]]["revenue"].sum()
    follow(page, "Minutes")
    for shown in (in_meeting, page.locator(".outlook .stats").inner_text()):
        assert format_money(outlook, "BRL", short=True) in shown
        assert (
            format_money(outlook - sum(BUDGETS.values()), "BRL", short=True, signed=True) in shown
        )
    return plan
