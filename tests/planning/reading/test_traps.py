"""Ordinary files that are easy to misread without anyone noticing."""

from datetime import date

import pytest

from planning.reading import Question
from tests.support.files import cells, quantities, read, said, starts, xlsx


@pytest.mark.parametrize(
    "headers",
    ["Qty Shipped,Amount", "Qtd Faturada,Valor", "Litros,Faturamento", "Uds.,Importe"],
)
def test_goods_are_taken_before_money(headers):
    assert quantities(read(f"Date,Item,{headers}|2025-01-01,A,8,20")) == [8]


@pytest.mark.parametrize("headers", ["Cases,Sales", "Qty Ordered,Qty Shipped"])
def test_where_either_column_could_count_the_goods_it_asks(headers):
    with pytest.raises(Question, match="Which column holds the quantity"):
        read(f"Date,Item,{headers},Amount|2025-01-01,A,10,8,20")


def test_products_named_like_measures_stay_products():
    assert len(cells(read("month,Boards,Pallets|2025-01,1,2"))) == 2


PIVOT = (
    "Row Labels,Sum of Jan-25,Sum of Feb-25|Drinks,30,33|Cola,10,11|Tea,20,22|{}|Grand Total,35,40"
)


@pytest.mark.parametrize("food", ["Food,5,7|Bread,2,3|Rice,3,4", "Rice,5,7|Rice,5,7"])
def test_subtotals_above_their_rows_are_left_out(food):
    history = read(PIVOT.format(food))
    assert history.total == 75
    assert {"Cola", "Rice"} <= {product for product, _, _ in cells(history)}


def test_subtotals_that_cannot_be_told_apart_are_pointed_out():
    rows = "Drinks,2025-01,30|Cola,2025-01,10|Tea,2025-01,20|Total,2025-01,30"
    assert "2 times the file's own total" in said(read(f"product,month,qty|{rows}"))


def test_dashes_in_the_months_to_come_are_pointed_out():
    sales = "Year,Jan,Feb,Mar,Apr,May|2026,5,6,7,{}"
    assert "zero from 1 Apr 2026" in said(read(sales.format("-,-")))
    assert "zero from" not in said(read(sales.format("0,1")))


def test_weeks_numbered_within_their_month_are_summed_by_month():
    rows = "|".join(f"2025,{month},{week},1" for month in (1, 2, 3) for week in (1, 2, 3, 4))
    assert quantities(read(f"Year,Month,Week,Qty|{rows}")) == [4, 4, 4]


def test_a_first_week_in_december_is_pointed_out():
    assert "astride two years" in said(read("Year,Month,Week,Qty|2024,12,52,1|2024,12,1,1"))


def test_a_numbered_month_takes_the_year_beside_it():
    history = read("Year,Month,Qty|2025,01 Jan,1|2025,02 Feb,1")
    assert starts(history) == ["2025-01-01", "2025-02-01"]


def test_dates_that_a_spreadsheet_half_converted_are_pointed_out():
    days = [date(2025, 11, 1), date(2025, 12, 1), "13/01/2025", "14/01/2025"]
    book = xlsx({"Sales": [["date", "qty"], *([day, 1] for day in days)]})
    assert "swapped day and month" in said(read(book))


def test_rows_summed_under_one_name_say_that_their_codes_differ():
    history = read("Codigo;Produto;Mes;Qtd|1;Cola;jan/25;1|2;Cola;jan/25;5")
    assert "differ in: Codigo" in said(history)


@pytest.mark.parametrize("other", ["Qty Available", "Pack Qty", "Units/Case", "Qtd Devolvida"])
def test_a_count_of_something_else_does_not_displace_the_sales(other):
    assert quantities(read(f"Date,Item,Amount,{other}|2025-01-01,A,8,500")) == [8]


def test_subtotals_found_in_one_block_of_a_report_are_left_out_of_the_next():
    block = "{0},A,1,2|{0},B,3,4|{0},Drinks,4,6|{0},C,1,1|{0},D,1,2|{0},Food,2,3|{0},Total,6,9"
    assert read(f"Year,Product,Jan,Feb|{block.format(2024)}|{block.format(2025)}").total == 30


def test_two_equal_products_and_an_average_are_no_subtotals():
    equal = read("Product,Jan-25|Colgate Max,10|Colgate Kids,10|Colgate Total,10")
    assert equal.total == 30
    assert "subtotals" not in said(read("Product,Jan-25,Feb-25|A,4,6|B,6,8|Average,5,7"))


@pytest.mark.parametrize(("column", "values"), [("Customer", "XY"), ("Invoice", "12")])
def test_pages_whose_rows_another_column_tells_apart_are_summed(column, values):
    page = f"Product,Month,{column},Qty|A,2025-01,{{0}},5|A,2025-02,{{0}},6|"
    assert read("".join(map(page.format, values))).total == 22


def test_two_periods_and_figures_near_40000_are_no_header():
    content = "product,period,cycle,quantity,plan,target|A,2021-W10,2021-W11,42824,35516,37451"
    assert quantities(read(content)) == [42824]
