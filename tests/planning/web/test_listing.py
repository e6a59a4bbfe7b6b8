import csv
import io

import openpyxl
import pytest
from django.utils import translation

from planning.catalogue.models import Product
from planning.web.charts import Chart
from planning.web.listing import Column, Filter, Listing

COLUMNS = [Column("code", "Code"), Column("price", "Price", "number")]


@pytest.fixture(params=["queryset", "list"])
def listing(request, db, rf):
    for code, price, unit in [("004", 5, "kg"), ("=1+1", None, "kg"), ("<b>", 20, "l")]:
        Product.objects.create(code=code, price=price, unit=unit)
    rows = Product.objects.order_by("pk")
    rows = rows if request.param == "queryset" else list(rows)
    unit = Filter("unit", "Unit", [("kg", "kg"), ("l", "l")])
    return lambda **query: Listing(rf.get("/", query), rows, COLUMNS, "Products", ["code"], [unit])


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ({"sort": "-price"}, ["<b>", "004", "=1+1"]),
        ({"sort": "price", "unit": "kg"}, ["004", "=1+1"]),
        ({"q": "B"}, ["<b>"]),
        ({"sort": "password", "unit": "?", "page": "x"}, ["004", "=1+1", "<b>"]),
    ],
)
def test_lists_search_filter_and_sort_with_unknown_values_last(listing, query, codes):
    assert [row.code for row in listing(**query).page] == codes


def test_exports_keep_users_text_as_text(listing):
    sheet = openpyxl.load_workbook(io.BytesIO(listing(export="xlsx").respond("").content)).active
    rows = csv.reader(io.StringIO(listing(export="csv").respond("").text))

    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:3]] == [
        ("004", "s"),
        ("=1+1", "s"),
    ]
    assert [row[0] for row in rows] == ["Code", "004", "'=1+1", "<b>"]


def test_chart_labels_are_text_and_gaps_are_null():
    spec = Chart("Title", ["<a href=x>", "b"]).add("actual", "<b>", [float("nan"), 1]).spec
    assert spec["x"][0] == "&lt;a href=x&gt;"
    assert (spec["traces"][0]["name"], spec["traces"][0]["values"]) == ("&lt;b&gt;", [None, 1])


def test_a_lists_csv_follows_its_readers_language(rf):
    columns = [Column("code", "Code"), Column("share", "Share", "number")]
    listing = Listing(rf.get("/?export=csv"), [{"code": "1.5 L", "share": 0.25}], columns, "list")
    with translation.override("pt-br"):
        assert listing.respond("unused").content.decode() == "\ufeffCode;Share\r\n1.5 L;0,25\r\n"
