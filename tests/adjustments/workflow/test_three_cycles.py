"""Three months in Chromium: what people know is typed once, holds, and ends by itself."""

import re
from datetime import UTC, date, datetime

import pytest
import time_machine
from playwright.sync_api import expect

from adjustments.estimates.models import Estimate
from adjustments.plans.selectors import latest_plans, numbers_of
from tests.support.browser import click, follow, press
from tests.support.builders import make_portfolio, make_user
from tests.support.judgment import make_experts, scope_of
from tests.support.runs import choose

pytestmark = pytest.mark.browser
# Ahead of the browser's own clock, so that its cookies do not expire.
YEAR = datetime.now(UTC).year + 2
PRODUCTS = CONTRACTED, CAPPED, PROMOTED, ORDERED = "cola", "juice", "crisps", "water"


def counting(page):
    """A list that grows with every click that reaches a page, and every dialog."""
    clicks = []
    page.expose_function("clicked", clicks.append)
    script = "addEventListener('click', (event) => clicked(event.target.textContent.trim()), true)"
    page.add_init_script(script)
    page.evaluate(script)
    page.on("dialog", lambda dialog: clicks.append(dialog.message))
    return clicks


def import_sales(page, portfolio, month, sold):
    rows = (f"{code},harbour,{month:%Y-%m},{one}" for code, one in zip(PRODUCTS, sold, strict=True))
    text = "\n".join(["product,site,period,quantity", *rows])
    page.goto(portfolio.get_absolute_url())
    follow(page, "Import sales")
    with page.expect_file_chooser() as chooser:
        page.click("[name=file]")
    chooser.value.set_files({"name": "sales.csv", "mimeType": "text/csv", "buffer": text.encode()})
    press(page, "Upload")
    page.get_by_role("button", name=re.compile("^(Confirm the columns|Import)$")).wait_for()
    if page.get_by_role("button", name="Confirm the columns").count():
        press(page, "Confirm the columns")
    press(page, "Import")


def decide(page, cycle, product, kind, value, last, reason):
    page.goto(f"/cycles/{cycle.pk}/meeting/item/?{scope_of(product=product).query}")
    form = page.locator(".decide")
    form.locator(".kinds").get_by_text(kind, exact=True).click()
    form.get_by_label("To", exact=True).select_option(index=last)
    form.get_by_label("In each period").check()
    form.locator("[name=value]").fill(str(value))
    expect(page.locator("#effect .shift strong")).to_have_text(f"{value * (last + 1):,}")
    form.get_by_label("Reason").fill(reason)
    with page.expect_navigation():
        form.get_by_role("button", name="Save", exact=True).click()


def approve(page):
    with page.expect_navigation():
        page.get_by_text(re.compile("^(Review and approve|Accept everything else)$")).first.click()
    press(page, "Approve these numbers")
    expect(page.locator("#messages")).to_contain_text("The plan is approved")
    numbers = numbers_of(latest_plans().get())
    return numbers.plan[:, :3].tolist(), numbers.baseline[:, 0].tolist()


def first_month(visit, chair, experts, portfolio):
    lead = visit(chair)
    import_sales(lead, portfolio, date(YEAR - 1, 12, 1), [1000] * 4)
    follow(lead, "Go to the forecast")
    lead.get_by_role("button", name=re.compile("^Run")).first.click()
    expect(lead.locator(".chart").first).to_contain_text("Baseline")
    lead.goto("/")
    follow(lead, "Open a cycle")
    for expert in experts:
        lead.get_by_label(expert.username).check()
    press(lead, "Open the cycle")
    cycle = portfolio.cycles.get()
    follow(lead, "Add a factor")
    lead.get_by_label("Name", exact=True).fill("Leaflet")
    lead.get_by_label("To", exact=True).select_option(index=1)
    lead.select_option("[name=first-products]", label=PROMOTED)
    press(lead, "Save")
    follow(lead, "Back to the cycle")
    press(lead, "Open round 1")

    knowing, other = (visit(expert, width=375) for expert in experts)
    follow(knowing, "Answer")
    follow(knowing, "Start")
    knowing.get_by_label("Pessimistic: ").fill("15")
    knowing.get_by_label("Optimistic: ").fill("25")
    knowing.get_by_label("Justification").fill("The front page")
    press(knowing, "Save and next")
    round = cycle.rounds.get()
    knowing.goto(f"/questions/{round.pk}/direct/?{scope_of(product=ORDERED).query}")
    knowing.get_by_label(f"Quantity: Feb {YEAR}").fill("1,450")
    knowing.get_by_label("Justification").fill("A signed order")
    press(knowing, "Save")
    press(knowing, "Nothing to add")
    follow(other, "Answer")
    press(other, "Nothing to add")

    lead.reload()
    press(lead, "Close it and go to the meeting")
    decide(lead, cycle, CONTRACTED, "Number", 7000, 2, "The hotel's contract")
    decide(lead, cycle, CAPPED, "Cap", 600, 1, "One line is shut")
    click(lead, "link", "Agenda")
    return approve(lead)


def month_without_news(visit, chair, experts, portfolio, sold_in, sold, standing):
    lead = visit(chair)
    clicks = counting(lead)
    import_sales(lead, portfolio, sold_in, sold)
    press(lead, "Start the next cycle")
    press(lead, "Open it and ask the experts")
    for words in standing:
        expect(lead.locator("main")).to_contain_text(words)
    for expert in experts:
        page = visit(expert, width=375)
        taps = counting(page)
        follow(page, "Answer")
        press(page, "Nothing to add")
        expect(page.get_by_text("You have finished")).to_be_visible()
        assert 2 <= len(taps) <= 3, taps
        page.close()
    lead.goto("/")
    follow(lead, "Close the round")
    press(lead, "Close it and go to the meeting")
    expect(lead.get_by_text("What has changed since the last plan")).to_be_visible()
    approved = approve(lead)
    assert 8 <= len(clicks) <= 10, clicks
    return approved


def test_what_is_typed_once_holds_until_its_last_period(visit, transactional_db):
    chair, experts = make_user("chair", "planner", "approver"), make_experts(2)
    sales = {(code, "harbour"): [1000] * 59 for code in PRODUCTS}
    portfolio = make_portfolio(sales, last=date(YEAR - 1, 11, 1))
    choose(chair, portfolio, "mean")
    people = visit, chair, experts, portfolio

    with time_machine.travel(datetime(YEAR, 1, 3, 12, tzinfo=UTC)):
        plan, _ = first_month(*people)
    assert plan == [[7000] * 3, [600, 600, 1000], [1200, 1200, 1000], [1000, 1450, 1000]]
    typed = set(Estimate.objects.given().values_list("submission", flat=True))

    with time_machine.travel(datetime(YEAR, 2, 3, 12, tzinfo=UTC)):
        standing = ["The hotel's contract", "One line is shut", "The front page", "A signed order"]
        sold = [row[0] for row in plan]
        plan, baseline = month_without_news(*people, date(YEAR, 1, 1), sold, standing)
    cola, juice, crisps, water = baseline
    assert plan == [
        pytest.approx(row, abs=0.6)
        for row in (
            [7000, 7000, cola],
            [600, juice, juice],
            [1.2 * crisps, crisps, crisps],
            [1450, water, water],
        )
    ]

    with time_machine.travel(datetime(YEAR, 3, 3, 12, tzinfo=UTC)):
        sold = [row[0] for row in plan]
        plan, baseline = month_without_news(*people, date(YEAR, 2, 1), sold, standing[:1])
    expected = [[7000, baseline[0], baseline[0]], *([one] * 3 for one in baseline[1:])]
    assert plan == [pytest.approx(row, abs=0.6) for row in expected]
    last = portfolio.cycles.first()
    assert (last.decisions.exclude(kind="rest").count(), last.factors.count()) == (1, 0)
    assert not Estimate.objects.given().filter(round__cycle=last).exists()
    assert set(Estimate.objects.given().values_list("submission", flat=True)) == typed
