import pytest

from planning.reading import BadRows, Question, ReadingOptions, read_history
from planning.text import Refusal
from tests.support.files import cells, quantities, read, said, xlsx

SALES = {
    ("A", "all", "2024-01-01"): 1,
    ("A", "all", "2024-02-01"): 2,
    ("B", "all", "2024-01-01"): 30,
    ("B", "all", "2024-02-01"): 40,
}
LONG = "A,2024-01,1|A,2024-02,2|B,2024-01,30|B,2024-02,40"
WIDE = "product,2024-01,2024-02|A,1,2|B,30,40"
FORMS = {
    "no header": LONG,
    "no header, year and month": "2024,1,A,1|2024,2,A,2|2024,1,B,30|2024,2,B,40",
    "spanish": f"ARTÍCULO,Fecha,Cantidad (kg)|{LONG}",
    "unknown headers": f"Ware,Zeit,Stück|{LONG}",
    "titles": f"Sales report|Exported on,2024-03-05||product,month,qty|{LONG}",
    "padded titles": f"Sales report,,|Period:,2024-01,2024-02|,,|product,month,qty|{LONG}",
    "total and footnotes": f"product,month,qty|{LONG}|Total,,73||Source: ERP, sales, net|* draft",
    "bare total": f"product,month,qty|{LONG}|,,73",
    "subtotals": "product,month,qty|A,2024-01,1|A,2024-02,2|A Total,,3|B,2024-01,30|B,2024-02,40",
    "totals by month": f"product,month,qty|{LONG}|Total,2024-01,31|Total,2024-02,42",
    "empty site column": "product,site,2024-01,2024-02|A,,1,2|B,,30,40",
    "dashes": f"product,month,qty|,,-|{LONG}|---,---,---",
    "units row": f"product,month,qty|,,kg|{LONG}",
    "units row with a dash": f"product,month,qty|$,,-|{LONG}",
    "repeated header": "product,month,qty|A,2024-01,1|A,2024-02,2|product,month,qty|B,2024-01,30"
    "|B,2024-02,40",
    "pivot table": "product,month,qty|A,2024-01,1|,2024-02,2|B,2024-01,30|,2024-02,40",
    "index column": ",product,month,qty|0,A,2024-01,1|1,A,2024-02,2|2,B,2024-01,30|3,B,2024-02,40",
    "empty margins": ",,,|,product,,2024-01,2024-02,|,A,,1,2,|,,,|,B,,30,40,",
    "periods across": WIDE,
    "newest first": "product,Feb 2024,Jan 2024|A,2,1|B,40,30",
    "blank corner": ",jan/24,fev/24|A,1,2|B,30,40",
    "serials across": "product,45292,45323|A,1,2|B,30,40",
    "total row and column": "product,2024-01,2024-02,Total|A,1,2,3|B,30,40,70|Total,31,42,73",
    "quarter column": "product,Jan 2024,Feb 2024,Q1 2024|A,1,2,3|B,30,40,70",
    "year above months": ",2024,|product,Jan,Feb|A,1,2|B,30,40",
    "year in the title": "Sales in 2024|product,Jan,Feb|A,1,2|B,30,40",
    "year column": "product,year,Jan,Feb|A,2024,1,2|B,2024,30,40",
    "years across": "product,month,2023,2024|A,1,,1|A,2,,2|B,1,,30|B,2,,40",
    "one year across": "product,month,2024|A,Jan,1|A,Feb,2|B,Jan,30|B,Feb,40",
    "products across": "month,A,B|2024-01,1,30|2024-02,2,40",
    "products across with totals": "month,A,B,Total|2024-01,1,30,31|2024-02,2,40,42|Total,3,70,73",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_history(form):
    history = read(FORMS[form])
    assert cells(history) == SALES
    remembered = ReadingOptions.from_json(history.options.to_json())
    assert cells(read_history(FORMS[form].replace("|", "\n").encode(), remembered)) == SALES


def test_a_wide_file_may_bring_a_single_new_month():
    assert quantities(read("product,2024-03|A,5|B,6")) == [5, 6]


def test_codes_across_the_top_are_products_even_if_they_look_like_years():
    history = read("month,2001,2002|2024-01,1,30|2024-02,2,40")
    assert list(history.frame["product"].unique()) == ["2001", "2002"]


def test_quantities_that_look_like_years_are_no_header():
    assert quantities(read("product,2024-01,2024-02|A,2019,2020|B,5,6")) == [2019, 2020, 5, 6]


def test_codes_and_names_are_kept_as_typed():
    rows = [["sku", "month", "qty"], *([code, "2024-01", 1] for code in ("004", "4", 12345, "NA"))]
    assert list(read(xlsx({"Sales": rows})).frame["product"]) == ["004", "12345", "4", "NA"]


def test_a_gap_is_zero_and_a_repeat_is_summed_and_both_are_reported():
    history = read("month,qty|2024-01,1|2024-02,0|2024-04,3|2024-04,4")
    assert quantities(history) == [1, 0, 0, 7]
    assert "counts as zero sales" in said(history)
    assert "was summed" in said(history) and "(rows 4, 5)" in said(history)


def test_the_matrix_is_unknown_before_a_series_and_zero_after_it():
    matrix = read("product,month,qty|A,2024-01,1|B,2024-02,2").matrix()
    assert str(matrix.values.tolist()) == "[[1.0, 0.0], [nan, 2.0]]"


def test_a_product_that_only_sounds_like_a_total_is_kept():
    history = read(f"{WIDE}|Total Care,7,8")
    assert history.total == 88
    assert "not the sum of the rest: Total Care" in said(history)


def test_a_product_that_happens_to_equal_the_two_above_it_is_kept():
    assert read(f"{WIDE}|C,31,42").total == read(f"{WIDE}|C,31,42|Total,62,84").total == 146


def test_unnamed_subtotals_go_when_the_grand_total_confirms_them():
    assert read(f"{WIDE}|Drinks,31,42|C,1,1|D,2,2|Food,3,3|Total,34,45").total == 79


def test_a_pivot_table_with_subtotals_keeps_a_product_that_sounds_like_one():
    history = read(
        "region,product,2024-01,2024-02|North,A,1,2|,Total Care,3,4|North Total,,4,6"
        "|South,A,5,6|,B,7,8|South Total,,12,14|Grand Total,,16,20"
    )
    assert (history.series_count, history.total) == (4, 36)


def test_without_a_header_numbers_before_the_date_are_codes():
    assert cells(read("1001,7,2024-01-15,5")) == {("1001", "7", "2024-01-15"): 5}


def test_a_brand_called_total_can_be_kept():
    assert read(f"{WIDE}|Total,5,5", keep_totals=True).total == 83


def test_equally_likely_columns_are_a_question():
    content = "product,order date,ship date,qty|A,2024-01-15,2024-02-15,1"
    with pytest.raises(Question) as asked:
        read(content)
    assert [choice.value for choice in asked.value.choices] == ["order date", "ship date"]
    assert cells(read(content, period="SHIP DATE")) == {("A", "all", "2024-02-15"): 1}


def test_columns_can_be_joined_numbered_or_declined():
    content = "product,size,site,month,qty|A,small,North,2024-01,1"
    history = read(content, product=["product", "2"], site=[])
    assert cells(history) == {("A / small", "all", "2024-01-01"): 1}


def test_sites_across_are_read_when_said():
    history = read("product,month,North,South|A,2024-01,1,2", layout="sites-across")
    assert list(history.frame["site"]) == ["North", "South"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("product,month,qty", "header but no rows"),
        ("product,qty|A,1", "No column for the period"),
        ("product,month,price|A,2024-01,2", "holds the quantity"),
        ("product,2024-01,2024-02,2024-01|A,1,2,3", "More than one column"),
        ("product,Jan-24,Feb-24,Mrch-24|A,1,2,3", "“Mrch-24” stands among the periods"),
        ("product,2024-01,2024-02|A,1,2|B,3 kg,4 kg", "not a number"),
        ("site,product,month,qty|N,A,2024-01,1|N,,2024-01,2|S,,2024-01,2", "cell is empty"),
        ("Sales 2024|product,Nov,Dec,Jan|A,1,2,3", "past the end of a year"),
        ('product,month,qty|"A,2024-01,1|B,2024-01,2', "Line 2 has a quotation mark"),
        ('product,month,qty|"A,2024-01,1|B,2024-01,2|"C,2024-01,3', "Line 2 has a quotation mark"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        read(content)


def test_every_bad_row_is_listed_and_can_be_skipped():
    content = f"product,month,qty|{LONG}|,2024-03,1|A,May,1|A,2024-03,lots"
    with pytest.raises(BadRows) as refused:
        read(content)
    places = [(row.row, row.column) for row in refused.value.rows]
    assert places == [(6, "product"), (7, "month"), (8, "qty")]
    history = read(content, skip_bad_rows=True)
    assert (cells(history), history.bad_row_count) == (SALES, 3)
    assert not history.options.skip_bad_rows


def sheet(*rows):
    return [["product", "month", "qty"], *rows]


def test_sheets_of_one_table_are_joined_and_others_skipped():
    sheets = {
        "About": [["Made by the sales office"]],
        "First": sheet(["A", "2024-01", 1]),
        "Second": sheet(["A", "2024-02", 2]),
        "Prices": [["product", "price"], ["A", 3]],
        "Draft": sheet(["A", "2024-02", 99]),
    }
    history = read(xlsx(sheets, hidden=["Draft"]))
    assert quantities(history) == [1, 2]
    assert "skipped: About, Prices" in said(history)


def test_sheets_that_overlap_are_not_summed_unasked():
    book = xlsx({"North": sheet(["A", "2024-01", 1]), "South": sheet(["A", "2024-01", 2])})
    with pytest.raises(Question, match="Several sheets"):
        read(book)
    assert quantities(read(book, sheets=["south"])) == [2]
    assert quantities(read(book, site="(sheet)")) == [1, 2]


def test_a_sheet_per_month():
    book = xlsx({name: [["product", "qty"], ["A", 1]] for name in ("Jan 2024", "Feb 2024")})
    assert list(cells(read(book))) == list(SALES)[:2]
