"""Published files, as they are, through the pages."""

import numpy as np
import pytest
from playwright.sync_api import expect

from planning.portfolios.models import Portfolio
from tests.support.browser import wait_for_charts
from tests.support.imports import Wizard, sales_of
from tests.support.shared import shared_file


@pytest.fixture
def wizard(planner, client_of, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def stored(name=None):
    """Each series' sales as numbers, with NaN for what is unknown."""
    portfolio = Portfolio.objects.get(name=name) if name else Portfolio.objects.get()
    return {key: np.array(row, dtype=float) for key, row in sales_of(portfolio).items()}


def count_and_total(sales):
    return len(sales), round(sum(np.nansum(row) for row in sales.values()), 2)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("files/year-and-month-columns.csv", (65, 1_334_179)),
        ("files/invoice-lines-with-returns.csv", (1483, 26_814)),
        ("data/anp-fuel-sales.csv", (81, 1_541_054_104.31)),
    ],
)
def test_the_guessed_columns_need_no_change(wizard, name, expected):
    wizard.finish(shared_file(name).read_bytes())
    assert count_and_total(stored()) == expected


def test_a_sheet_for_each_year_is_read_without_its_subtotals(wizard):
    portfolio = wizard.finish(shared_file("files/sheet-per-year-with-subtotals.xlsx").read_bytes())
    rondonia = stored()["all", "RONDÔNIA"]
    december_2023 = len(rondonia) - (portfolio.last_period - (53 * 12 + 11))
    assert round(rondonia[december_2023 - 12 : december_2023].sum()) == 503_760


@pytest.mark.browser
def test_a_planner_joins_columns_answers_a_question_and_leaves_a_total_out(visit, planner):
    page = visit(planner)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def upload(name):
        page.goto("/imports/")
        page.set_input_files("[name=file]", shared_file(name))
        press("Upload")

    def finish():
        press("Confirm the columns")
        press("Import")
        page.get_by_role("link", name="Open the portfolio").click()
        expect(page.get_by_role("heading", name="Next step")).to_be_visible()
        wait_for_charts(page)

    upload("data/anp-fuel-sales.csv")
    page.get_by_label("SEGMENTO").select_option("product")
    finish()
    assert count_and_total(stored("anp-fuel-sales")) == (243, 1_541_054_104.31)

    upload("files/months-down-years-across.csv")
    press("Comma: it is 3066")
    finish()
    [months] = stored("months-down-years-across").values()
    assert (len(months), months.sum()) == (270, 2_136_824)

    upload("files/sheet-per-product.xlsx")
    page.get_by_text("Leave something out").click()
    page.get_by_label("br", exact=True).check()
    finish()
    assert count_and_total(stored("sheet-per-product")) == (24, 1_035_088_548.17)
