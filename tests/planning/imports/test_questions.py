"""What the wizard asks, and that next month's file needs no answers."""

import json

import pytest

from planning.portfolios.models import Portfolio
from tests.support.imports import Wizard, sales_of, table

A = ("a", "all")


@pytest.fixture
def wizard(planner, client_of, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def test_a_question_shows_values_and_offers_to_count_rows(wizard):
    rows = ["2025-01,7001,a", "2025-01,7002,a", "2025-02,7003,a"]
    page = wizard.upload(table("month,receipt,item", *rows))
    assert "receipt: 7001; 7002; 7003" in page
    assert "The first rows" in wizard.answer("(rows)")
    wizard.confirm()
    wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {A: [2, 1]}


def test_each_value_is_kept_left_out_or_subtracted_and_next_month_alike(wizard):
    def month(period):
        rows = (f"a,{period},{kind}" for kind in ("Invoice,9", "Credit note,2", "Quote,50"))
        return table("item,month,type,qty", *rows)

    assert "type: Credit note" in wizard.upload(month("2025-01"))
    wizard.confirm(treat_0="keep", treat_1="subtract", treat_2="leave-out")
    wizard.apply()
    portfolio = Portfolio.objects.get()
    assert "The same way as the last file" in wizard.upload(month("2025-02"), portfolio=portfolio)
    wizard.apply()
    assert sales_of(portfolio) == {A: [7, 7]}


def test_one_click_takes_the_likely_answer(wizard):
    wizard.upload(table("item,values,jan/25", "a,Qty,3", "a,Revenue,90"))
    value = wizard.entry.reading["choices"][0][0]
    assert json.loads(value) == {"values=Qty": "keep", "values=Revenue": "leave-out"}
    wizard.answer(value)
    wizard.confirm()
    wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {A: [3]}


def test_a_ledgers_signs_are_asked_about_and_its_fiscal_year_can_be_given(wizard):
    page = wizard.upload(table("item,fiscal year,period,qty", "a,2025,1,-3", "a,2025,2,-4"))
    assert "Most quantities are negative" in page
    assert "may be fiscal" in wizard.answer("true")
    assert "Apr 2024 – May 2024" in wizard.confirm(fiscal_start="2024-04")
    wizard.apply()
    assert sales_of(Portfolio.objects.get()) == {A: [3, 4]}


def test_customers_are_summed_into_a_portfolio_without_them_or_start_a_new_one(wizard):
    plain = wizard.finish(table("item,month,qty", "a,2025-01,1"))
    wizard.upload(
        table("item,customer,month,qty", "a,x,2025-02,2", "a,y,2025-02,3"), portfolio=plain
    )
    assert wizard.entry.state == "ready"
    assert "Import into a new portfolio" in wizard.confirm({"customer": "customer"})
    wizard.post("use_existing")
    wizard.confirm()
    wizard.apply()
    assert wizard.entry.portfolio.has_customers
    assert (wizard.entry.portfolio.series.count(), sales_of(plain)) == (2, {A: [1]})
