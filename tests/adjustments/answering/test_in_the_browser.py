import re
from datetime import date

import numpy as np
import pytest
from playwright.sync_api import expect

from adjustments.consensus.selectors import final_consensus
from adjustments.cycles.models import Cycle
from planning.periods import Grain
from tests.support.browser import click, follow, press, wait_for_charts
from tests.support.builders import make_portfolio
from tests.support.judgment import make_cycle, make_experts, make_factor
from tests.support.runs import make_run
from tests.support.shared import worked_example

pytestmark = pytest.mark.browser
RATINGS = {1: "More experience", 0: "The same", -1: "Less experience"}
OWN_LINE = "plot => plot.data.find(trace => trace.name === 'Your forecast').y.at(-1)"


def type_range(page, scope, low, high):
    page.get_by_label(f"Pessimistic: {scope}").fill(str(low))
    page.get_by_label(f"Optimistic: {scope}").fill(str(high))


def without_charts(page):
    """Loading the chart library on every question is most of the time that these tests take."""
    stub = "Plotly = { react(plot) { plot.layout = { yaxis: { range: [0, 1] } }; } }"
    page.route(
        "**/plotly*.js",
        lambda route: route.fulfill(body=stub, content_type="text/javascript"),
    )
    return page


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_three_experts_enter_the_fast_food_case(visit, planner):
    case, experts = worked_example("fast_food"), make_experts()
    products = case["products"]
    sales = {(name, "restaurant"): [300] * 14 for name in products}
    portfolio = make_portfolio(sales, grain="day", last=date(2013, 9, 13), horizon=14)
    make_run(portfolio, [product["baseline"] for product in products.values()])
    factors = list(products["A"]["pessimistic_percent"])
    last_day = str(Grain.DAY.period_of(date(2013, 9, 27)))

    lead = without_charts(visit(planner))
    lead.goto("/cycles/")
    follow(lead, "Open a cycle")
    for expert in experts:
        lead.get_by_label(expert.username).check()
    lead.get_by_label("Weights").select_option("peer")
    press(lead, "Open the cycle")
    cycle = Cycle.objects.get()
    follow(lead, "Add a factor")
    for name in factors:
        lead.get_by_label("Name", exact=True).fill(name)
        lead.get_by_label("To", exact=True).select_option(last_day)
        lead.select_option("[name=first-products]", label="A")
        lead.get_by_label("It acts differently on a second scope").check()
        lead.select_option("[name=second-products]", label="B")
        press(lead, "Save")
        follow(lead, "Back to the cycle" if name == factors[-1] else "Add another")
    press(lead, "Open round 1")

    for at, expert in enumerate(experts):
        page = without_charts(visit(expert, width=375))
        follow(page, "Answer")
        follow(page, "Give peer ratings")
        for colleague, rating in zip(experts, case["peer_ratings"][at], strict=True):
            if colleague != expert:
                page.get_by_role("group", name=colleague.username).get_by_label(
                    RATINGS[rating]
                ).check()
        press(page, "Save")
        follow(page, "Start")
        for name in factors:
            expect(page.locator("h1")).to_have_text(name)
            for code, product in products.items():
                ends = (
                    product[f"{end}_percent"][name][at] for end in ("pessimistic", "optimistic")
                )
                type_range(page, code, *ends)
            page.get_by_label("Justification").fill(f"What I know of {name}")
            assert fits_the_screen(page)
            press(page, "Save and next")
        press(page, "Nothing to add")
        expect(page.get_by_text("You have finished")).to_be_visible()
        page.close()

    lead.reload()
    press(lead, "Close the round")
    click(lead, "link", "Experts")
    follow(lead, "Panel")
    weights = lead.locator("tbody").first.locator("td:nth-of-type(3)")
    expect(weights).to_have_text(["16.67%", "41.67%", "41.67%"])
    for code, adjustment in (("A", "−20.33%"), ("B", "+69.25%")):
        lead.goto(f"/cycles/{cycle.pk}/consensus/")
        follow(lead, re.compile(f"^{code}$"))
        expect(lead.locator(".stats")).to_contain_text(adjustment)
    expected = [product["expect"]["consensus"] for product in products.values()]
    assert final_consensus(cycle).consensus == pytest.approx(np.array(expected), abs=0.006)


def test_a_delphi_runs_for_three_rounds(visit, planner, portfolio):
    experts = make_experts()
    cycle = make_cycle(planner, portfolio, experts, make_run(portfolio, mad=20), is_blind=True)
    make_factor(planner, cycle)
    lead = visit(planner)
    pages = [visit(expert, width=375) for expert in experts]
    for page in pages[:2]:
        without_charts(page)
    lead.goto(cycle.get_absolute_url())

    for number, percents in enumerate([(0, 20, 60), (12, 22, 50), (18, 22, 40)], start=1):
        press(lead, f"Open round {number}")
        for at, (page, percent) in enumerate(zip(pages, percents, strict=True)):
            page.goto("/")
            follow(page, "Answer")
            follow(page, "Start")
            type_range(page, "Total", percent - 5, percent + 5)
            page.get_by_label("Justification").fill(f"Thought {number}{'abc'[at]}")
            if number > 1:
                expect(page.get_by_text("Where the panel stood")).to_be_visible()
                expect(page.locator("aside blockquote").first).to_be_visible()
            if (number, at) == (2, 2):
                expect(page.get_by_text("You: +60%, above the middle half")).to_be_visible()
                expect(page.locator(".hints")).to_contain_text("outside the middle half")
                wait_for_charts(page)
                assert page.locator(".plot").evaluate(OWN_LINE) == pytest.approx(2100 * 1.5)
                press(page, "Save and next")
                expect(page.locator(".errorlist")).to_contain_text("Say why you see it differently")
                expect(page.get_by_label("Justification")).to_have_value("Thought 2c")
                assert fits_the_screen(page)
            if number > 1 and at == 2:
                page.get_by_label("If you stay outside").fill("I have seen the orders")
            press(page, "Save and next")
        lead.reload()
        press(lead, "Close the round")
        advice = "after 3 rounds" if number == 3 else "still far apart"
        expect(lead.get_by_text(advice)).to_be_visible()

    click(lead, "link", "Experts")
    follow(lead, "Rounds")
    wait_for_charts(lead)
    expect(lead.locator(".listing tbody td:nth-child(7)")).to_have_text(["20", "22", "22"])
    follow(lead, "Overview")
    press(lead, "Go to the meeting")
    assert final_consensus(cycle).consensus[0, 0] == pytest.approx(100 + 80 / 3)
