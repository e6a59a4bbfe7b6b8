import pytest

from planning.reading import Question, ReadingOptions, read_history
from tests.support.files import cells, read, said, starts
from tests.support.shared import shared_file


def published(name, **options):
    return read(shared_file(name).read_bytes(), **options)


def test_fuel_sales_are_read_as_published():
    history = published("data/anp-fuel-sales.csv", product=["PRODUTO", "SEGMENTO"])
    assert (history.series_count, history.rows_read) == (243, 38_394)
    assert history.total == pytest.approx(1_541_054_104.31, abs=0.01)
    assert history.matrix().values.shape == (243, 158)


def test_a_column_that_was_summed_over_is_named():
    history = published("data/anp-fuel-sales.csv")
    assert history.series_count == 81
    assert "differ in: SEGMENTO" in said(history)


def test_year_and_month_in_separate_columns():
    history = published("files/year-and-month-columns.csv")
    assert (history.series_count, history.total) == (65, 1_334_179)
    assert "1 repeat of a product, site and period was summed: Lexus" in said(history)


def test_invoice_lines_are_one_day_of_stock_codes_net_of_returns():
    history = published("files/invoice-lines-with-returns.csv")
    assert (history.frame["product"].nunique(), history.frame["site"].nunique()) == (1351, 7)
    assert (history.total, history.grain, set(starts(history))) == (26_814, "day", {"2010-12-01"})
    assert published("files/invoice-lines-with-returns.csv", grain="month").last_incomplete


def test_months_down_years_across_asks_for_the_decimal_mark():
    with pytest.raises(Question) as asked:
        published("files/months-down-years-across.csv")
    options = ReadingOptions().answered(asked.value.option, ",")
    history = read_history(shared_file("files/months-down-years-across.csv"), options)
    assert (len(history.frame), history.total, starts(history)[-1]) == (
        270,
        2_136_824,
        "2022-06-01",
    )


def test_a_sheet_per_product_points_out_the_national_total_which_can_be_left_out():
    assert "“br” is as large as all the others" in said(published("files/sheet-per-product.xlsx"))
    history = published("files/sheet-per-product.xlsx", leave_out=["br"])
    assert history.series_count == 24
    assert history.total == pytest.approx(1_035_088_548.17, abs=0.01)


def test_a_sheet_per_year_loses_its_titles_subtotals_and_footnotes():
    sales = cells(published("files/sheet-per-year-with-subtotals.xlsx"))
    own = [
        sold for (_, site, day), sold in sales.items() if site == "RONDÔNIA" and day[:4] == "2023"
    ]
    assert sum(own) == pytest.approx(503_760, abs=0.5)
    assert len({site for _, site, _ in sales} - {"Ajustes"}) == 27
    assert sum(sold for (*_, day), sold in sales.items() if day == "2025-01-01") == 5_216_773


@pytest.mark.parametrize(
    ("name", "options", "series", "total"),
    [
        ("till-no-quantity.csv", {"count_rows": True}, 3, 120),
        ("olist.csv", {"count_rows": True}, 3, 90),
        ("money-for-quantity.csv", {}, 3, 1514),
        ("shop-orders.csv", {"period": "Created at"}, 3, 1239),
        ("line-number-as-product.csv", {}, 3, 1393),
        ("measures-in-rows.csv", {"leave_out": "Revenue"}, 2, 1448),
        ("stacked-blocks.csv", {"leave_out": "ADJUSTED"}, 2, 1221),
        ("returns-flagged.csv", {"treat": {"Credit Note": "subtract"}}, 3, 897),
        ("grouped-report.xlsx", {}, 3, 1383),
        ("pivot-compact.xlsx", {}, 6, 3859),
        ("pivot-dates-down.xlsx", {}, 2, 2560),
        ("order-lines-blank-date.xlsx", {}, 3, 1518),
        ("site-partly-empty.csv", {}, 9, 1475),
        ("suppressed-marks.csv", {}, 3, 1466),
        ("week-not-iso.csv", {}, 1, 15810),
    ],
)
def test_a_made_up_export_reads_right_and_asks_for_what_it_needs(name, options, series, total):
    history = published(f"cases/files/{name}", **options)
    assert (history.series_count, history.total) == (series, total)
    if options:
        with pytest.raises(Question):
            published(f"cases/files/{name}")
