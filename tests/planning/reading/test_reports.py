"""Reports are read as they are printed."""

import csv
import io
from datetime import date
from itertools import product as every

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.reading import BadRows
from tests.support.files import cells, quantities, read

SITES, PRODUCTS = ["North", "South", "East"], ["Tea", "Cocoa", "Juice", "Milk"]


@st.composite
def sales(draw):
    """A quantity for every site, product and month, over a New Year."""
    sites, products = SITES[: draw(st.integers(2, 3))], PRODUCTS[: draw(st.integers(2, 4))]
    months = [date(2023, month, 1) for month in range(draw(st.integers(9, 11)), 13)]
    months += [date(2024, month, 1) for month in range(1, draw(st.integers(3, 5)))]
    pick = draw(st.randoms(use_true_random=True))
    sold = {key: pick.randint(1, 999) for key in every(products, sites, months)}
    return Sales(sold, products, sites, months)


class Sales:
    def __init__(self, sold, products, sites, months):
        self.sold, self.products, self.sites, self.months = sold, products, sites, months
        self.pairs = list(every(products, sites))
        self.labels = [f"{month:%b-%y}" for month in months]

    def row(self, products, sites, months=None):
        pairs = list(every(products, sites))
        return [sum(self.sold[*pair, month] for pair in pairs) for month in months or self.months]


def compact_pivot(s):
    yield ["Sum of Qty", "Column Labels"]
    yield ["Row Labels", *s.labels, "Grand Total"]
    for site in s.sites:
        for label, products in [(site, s.products), *((one, [one]) for one in s.products)]:
            yield [label, *s.row(products, [site]), sum(s.row(products, [site]))]
    yield ["Grand Total", *s.row(s.products, s.sites), sum(s.sold.values())]


def compact_pivot_with_totals_below(s):
    yield ["Row Labels", *s.labels]
    for site in s.sites:
        yield [site]
        yield from ([product, *s.row([product], [site])] for product in s.products)
        yield [f"{site} Total", *s.row(s.products, [site])]


def compact_pivot_of_three_levels(s):
    yield ["Row Labels", *s.labels]
    for site in s.sites:
        yield [site, *s.row(s.products, [site])]
        for family, products in (("Hot", s.products[:2]), ("Cold", s.products[2:])):
            if products:
                yield [family, *s.row(products, [site])]
                yield from ([product, *s.row([product], [site])] for product in products)


def outline_pivot(s):
    yield ["Store", "Product", *s.labels]
    for site in s.sites:
        yield [site, "", *s.row(s.products, [site])]
        yield from (["", product, *s.row([product], [site])] for product in s.products)
    yield ["Grand Total", "", *s.row(s.products, s.sites)]


def headings_in_the_margin(s):
    yield from (["Example Ltd"], ["Sales by product"], [])
    yield ["", "Date", "Store", "Qty", "Amount"]
    for product in s.products:
        yield [product]
        for month, site in every(s.months, s.sites):
            yield ["", month, site, s.sold[product, site, month], 12.5]
        yield [f"Total for {product}", "", "", sum(s.row([product], s.sites)), 99.5]


def headings_that_name_their_column(s):
    yield ["Date", "Qty"]
    for site in s.sites:
        yield [f"Store: {site}"]
        for product in s.products:
            yield [f"Product: {product}"]
            yield from zip(s.months, s.row([product], [site]), strict=True)
            yield ["", sum(s.row([product], [site]))]


def months_as_headings(s):
    yield ["Product", "Store", "Qty"]
    for month in s.months:
        yield [f"{month:%B %Y}"]
        yield from ([*pair, s.sold[*pair, month]] for pair in s.pairs)


def years_over_months_down_the_side(s):
    yield ["Month", "Product", "Store", "Qty"]
    for year in (2023, 2024):
        yield [year]
        for month, pair in every([m for m in s.months if m.year == year], s.pairs):
            yield [f"{month:%b}", *pair, s.sold[*pair, month]]


def years_over_quarters_over_months(s):
    def once(texts):
        return [text * (text != left) for left, text in zip(["", *texts], texts, strict=False)]

    yield ["", "", *once([str(month.year) for month in s.months])]
    yield ["", "", *once([f"Qtr{(month.month + 2) // 3}" for month in s.months])]
    yield ["Product", "Store", *(f"{month:%b}" for month in s.months)]
    yield from ([p, site, *s.row([p], [site])] for p, site in s.pairs)


def a_table_for_each_year(s):
    for year in (2023, 2024):
        months = [month for month in s.months if month.year == year]
        yield from ([f"Sales {year}"], ["Product", "Store", *(f"{m:%b}" for m in months)])
        yield from ([p, site, *s.row([p], [site], months)] for p, site in s.pairs)
        yield []


def dates_on_first_lines(s):
    yield ["Order Reference", "Date", "Store", "Product", "Qty"]
    for number, (month, site) in enumerate(every(s.months, s.sites)):
        for at, product in enumerate(s.products):
            head = ["", "", ""] if at else [f"S{number}", month, site]
            yield [*head, product, s.sold[product, site, month]]


def measures_under_periods(s):
    yield ["Product", "Store", *(cell for label in [*s.labels, "Total"] for cell in (label, ""))]
    yield ["", "", *["Value", "Qty"] * (len(s.months) + 1)]
    for product, site in s.pairs:
        row = s.row([product], [site])
        yield [product, site, *(cell for qty in [*row, sum(row)] for cell in (qty * 2.5, qty))]


def periods_under_measures(s):
    yield [
        "",
        "",
        *(cell for name in ("Budget", "Actual") for cell in [name, *[""] * (len(s.months) - 1)]),
    ]
    yield ["Product", "Store", *s.labels * 2]
    yield from ([p, site, *[7] * len(s.months), *s.row([p], [site])] for p, site in s.pairs)


def measures_beside_periods(s):
    yield ["Product", "Store", *(f"{a} {b}" for a, b in every(s.labels, ("Units", "Revenue")))]
    for product, site in s.pairs:
        yield [product, site, *(qty * n for qty, n in every(s.row([product], [site]), (1, 3)))]


def orders_in_rows_of_their_own(s):
    yield ["Order", "Date", "Store", "Total", "Product", "Qty"]
    for number, (month, site) in enumerate(every(s.months, s.sites)):
        yield [f"S{number}", month, site, 99.5]
        yield from (["", "", "", "", p, s.sold[p, site, month]] for p in s.products)


def invoices_as_headings(s):
    yield ["Product", "Store", "Qty", "Price"]
    for number, (month, site) in enumerate(every(s.months, s.sites)):
        yield [f"Invoice {number}", month]
        yield from ([product, site, s.sold[product, site, month], 2.5] for product in s.products)


def headings_of_labels_and_values(s):
    yield ["Date", "Invoice", "Store", "Customer", "Qty"]
    for product in s.products:
        yield ["Item:", product, "Description:", product.upper()]
        for number, (month, site) in enumerate(every(s.months, s.sites)):
            yield [month, 700 + number, site, "Corner Inn", s.sold[product, site, month]]
        yield ["", "", "", "Item total:", sum(s.row([product], s.sites))]


def pages_of_a_printout(s):
    lines = [[month, product, site, qty] for (product, site, month), qty in s.sold.items()]
    for start in range(0, len(lines), 15):
        yield from (["Example Ltd", f"Page {start // 15 + 1}"], ["Date", "Item", "Store", "Qty"])
        yield from lines[start : start + 15]
        yield ["Carried forward", "", "", sum(line[-1] for line in lines[: start + 15])]


def years_on_their_first_months(s):
    yield ["Month", "Product", "Store", "Qty"]
    for pair, month in every(s.pairs, s.months):
        is_first = month == s.months[0] or month.month == 1
        yield [f"{month:%Y %b}" if is_first else f"{month:%b}", *pair, s.sold[*pair, month]]


def compact_pivot_with_sites_inside(s):
    yield ["Row Labels", *s.labels]
    for product in s.products:
        yield [product, *s.row([product], s.sites)]
        yield from ([site, *s.row([product], [site])] for site in s.sites)


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


@pytest.mark.parametrize(
    "layout",
    [
        compact_pivot,
        compact_pivot_with_totals_below,
        compact_pivot_of_three_levels,
        outline_pivot,
        headings_in_the_margin,
        headings_that_name_their_column,
        months_as_headings,
        years_over_months_down_the_side,
        years_over_quarters_over_months,
        a_table_for_each_year,
        dates_on_first_lines,
        measures_under_periods,
        periods_under_measures,
        measures_beside_periods,
        orders_in_rows_of_their_own,
        invoices_as_headings,
        headings_of_labels_and_values,
        pages_of_a_printout,
        years_on_their_first_months,
        compact_pivot_with_sites_inside,
    ],
)
@settings(max_examples=6)
@given(sales())
def test_a_report_reads_back_as_the_sales_it_was_printed_from(layout, printed):
    content = as_csv(layout(printed))
    expected = {(*key, day.isoformat()): sold for (*key, day), sold in printed.sold.items()}
    history = read(content)
    assert cells(history) == expected
    assert cells(read(content, **history.options.to_json())) == expected


def test_years_and_quarters_with_their_sums_head_their_months():
    content = "Row Labels,Qty|2023,3|Qtr4,3|Nov,1|Dec,2|2024,9|Qtr1,9|Jan,4|Feb,5|Grand Total,12"
    assert quantities(read(content)) == [1, 2, 4, 5]


def test_a_year_written_once_holds_until_its_total():
    content = "Year,Month,Tea|2023,Nov,1|,Dec,2|2023 Total,,3|2024,Jan,4|,Feb,5|2024 Total,,9"
    assert quantities(read(content)) == [1, 2, 4, 5]


def test_a_date_holds_for_the_lines_that_lack_its_customer_too():
    lines = "2024-01-01,X,A,1|,,B,1|2024-01-02,X,A,1|,,B,1|2024-01-03,Y,A,1|,,B,1|2024-01-04,X,A,1"
    history = read(f"Date,Customer,Product,Qty|{lines}", customer="Customer")
    assert cells(history)["B", "all", "Y", "2024-01-03"] == 1


@pytest.mark.parametrize(
    "content",
    [
        "Row Labels,Jan-24,Feb-24|,kg,kg|North,3,7|A,1,3|B,2,4|South,9,2|A,4,1|B,5,1|Total,12,9",
        "Row Labels,Jan-24,Feb-24|North,3,7|A,1,3|B,(S),4|South,9,2|A,4,1|B,5,1|Total,12,9",
        "Jan-24,Feb-24,Row Labels,Note|3,7,North,ok|1,3,A,ok|2,4,B,ok|9,2,South,ok|4,1,A,|5,1,B,",
    ],
)
def test_a_pivots_groups_are_found_despite_units_withheld_figures_and_remarks(content):
    assert cells(read(content))["B", "South", "2024-01-01"] == 5


def test_a_pivot_may_have_its_months_under_its_products():
    history = read("Row Labels,Sum of Qty|Tea,3|Jan-24,1|Feb-24,2|Cocoa,9|Jan-24,4|Feb-24,5")
    assert history.matrix().values.tolist() == [[4, 5], [1, 2]]


def test_the_second_measure_under_a_period_can_be_the_revenue():
    content = "Product,Jan-24,,Feb-24,|,Qty,Net,Qty,Net|Tea,1,10,2,20"
    assert read(content, revenue="Net").frame["revenue"].tolist() == [10, 20]


@pytest.mark.parametrize(
    "header",
    ["Month,Tea,,Cocoa,|,Qty,Value,Qty,Value", "Month,Tea Qty,Tea Value,Cocoa Qty,Cocoa Value"],
)
def test_two_measures_may_stand_under_each_product(header):
    history = read(f"{header}|2024-01,1,9.5,3,9.5|2024-02,2,9.5,4,9.5")
    assert history.matrix().keys == [("Cocoa", "all"), ("Tea", "all")]
    assert quantities(history) == [3, 4, 1, 2]


def test_a_first_line_without_a_quantity_still_dates_its_order():
    orders = "S1,2024-01-02,A,1|,,B,2|S2,2024-01-05,A,|,,B,4"
    assert cells(read(f"Order,Date,Product,Qty|{orders}"))["B", "all", "2024-01-05"] == 4


@pytest.mark.parametrize(
    "content",
    [
        "Month,Qty|,kg|Product: Tea|2024-01,1|2024-02,2|Product: Cocoa|2024-01,3|2024-02,4",
        "Qty,Month|,Product: Tea|1,2024-01|2,2024-02|,Product: Cocoa|3,2024-01|4,2024-02",
    ],
)
def test_a_labelled_heading_is_one_wherever_it_stands(content):
    assert quantities(read(content)) == [3, 4, 1, 2]


def test_a_colon_in_a_products_name_makes_no_heading():
    assert read("Product,Month,Qty|Tea: green,2024-01,1|1040,2024-01,2|2077,2024-01,4").total == 7


@pytest.mark.parametrize(
    "content",
    [
        "Product,Jan-24,Feb-24|Milk,1,1|Hot,3,7|A,1,3|B,2,4|Cold,2,1|C,1,0|D,1,1|Total,6,9",
        "Month,Store,Product,Qty|2024-01,X,A,7|2024-01,X,B,8|2024-01,X Total,,15",
    ],
)
def test_subtotals_are_found_among_rows_in_no_group_and_beside_a_date(content):
    assert read(content).total == 15


def test_a_provisional_figure_counts():
    assert quantities(read("Product,Jan-24,Feb-24,Mar-24|Tea,1,2 (r),3*")) == [1, 2, 3]


def test_sales_that_add_up_by_chance_are_no_outline():
    months = "|".join(f"2024-0{at},{qty}" for at, qty in enumerate([3, 1, 2, 5, 2, 3], 1))
    assert read(f"month,qty|{months}|Total,16").total == read(f"month,qty|{months}").total == 16


def test_a_product_without_sales_heads_nothing():
    history = read("Product,Jan-24,Feb-24|Tea,,|Cocoa,1,2|Juice,,|Milk,3,4")
    assert history.matrix().keys == [("Cocoa", "all"), ("Milk", "all")]


def test_an_order_without_a_date_does_not_take_the_one_before():
    with pytest.raises(BadRows, match="Row 4, column “Date”: The date is missing"):
        read("Order,Date,Product,Qty|1,2024-01-05,A,1|1,,B,1|2,,A,1|3,2024-01-09,A,1")


@pytest.mark.parametrize("mark", ["(S)", "(NA)", "[x]", ":", "**", "n/d", "sem dados", "W", "k.A."])
def test_a_mark_for_no_data_is_unknown(mark):
    history = read(f"Product,Jan-24,Feb-24,Mar-24|Tea,1,{mark},3")
    assert str(history.matrix().values.tolist()) == "[[1.0, nan, 3.0]]"
