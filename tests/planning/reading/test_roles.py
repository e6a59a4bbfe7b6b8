"""A column's role follows from its values as well as its header."""

import random

import pytest

from planning.reading import BadRows, Question
from tests.support.files import cells, read, said

PRODUCTS = ["Tea", "Cocoa", "Juice"]


def lines(header, row, count=60):
    """Two lines to an order, an order a day. `row` is a template for one line."""
    pick = random.Random(1)
    fields = (
        {
            "day": f"2024-{1 + at // 56:02}-{1 + at // 2 % 28:02}",
            "order": 5000 + at // 2,
            "line": at % 2 + 1,
            "product": (product := pick.choice(PRODUCTS)),
            "price": (price := len(product) + 0.5),
            "qty": (qty := at % 7 + 3),
            "money": qty * price,
            "whole": qty * 4,
        }
        for at in range(count)
    )
    return "|".join([header, *(row.format(**values) for values in fields)])


TOTAL = sum(at % 7 + 3 for at in range(60))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Receipt", "order"),
        ("Ticket No", "order"),
        ("Nº Cupom", "order"),
        ("Bon", "order"),
        ("Pos", "line"),
        ("order_item_id", "line"),
        ("freight_value", "money"),
        ("Amount", "money"),
        ("Valor Total", "money"),
        ("Total", "money"),
        ("Revenue", "whole"),
        ("Sales ($)", "whole"),
        ("Tarif", "price"),
        ("Customer ID", "whole"),
        ("Amount", "whole"),
        ("Betrag", "money"),
        ("sales_channel_id", "line"),
        ("Net Sales", "money"),
        ("Orçado", "whole"),
    ],
)
def test_an_identifier_or_money_is_not_the_quantity_unless_it_is_named(header, value):
    content = lines(f"Date,Product,{header}", f"{{day}},{{product}},{{{value}}}")
    with pytest.raises(Question) as asked:
        read(content)
    column, count = asked.value.choices
    assert column.label.startswith(f"{header}: ") and count.flag == "--count-rows"
    assert read(content, count_rows=True).total == read(content, quantity=count.value).total == 60
    assert read(content, quantity=header).total > 60


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("QUANTITYORDERED,SALES", "{qty},{money}"),
        ("Sales,Qty shipped,Price", "{whole},{qty},4"),
        ("Vendas (R$),Caixas", "{whole},{qty}"),
        ("Invoice,Line quantity,Net", "{order},{qty},{money}"),
        ("Invoice,Order quantity,Line total", "{order},{qty},{money}"),
        ("Store ID,Number sold", "{line},{qty}"),
        ("Items sold,Sales", "{qty},{money}"),
        ("Cnt,Rate,Sales", "{qty},{price},{money}"),
        ("Antal,Pris,Belopp", "{qty},{price},{money}"),
        ("Real,Orçado", "{qty},{whole}"),
    ],
)
def test_the_count_of_goods_is_found_among_other_numbers(header, row):
    assert read(lines(f"Date,Product,{header}", "{day},{product}," + row)).total == TOTAL


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Nota,Item,Código", "{order},{line},{product}"),
        ("Order,Item,Goods", "{order},{line}0000,{product}"),
        ("Item,Descrição", "{line},{product}"),
        ("Billing doc,Item,Material", "{order},{line}0,{product}"),
        ("Name,Lineitem name", "#{order},{product}"),
        ("Order no,Item no,Product name", "{order},{line},{product}"),
        ("Item ID,Description", "{order}{line},{product}"),
        ("Code,Description", "SO{order},{product}"),
        ("Customer name,Lineitem sku", "Shop {line},{product}"),
    ],
)
def test_the_number_of_an_order_or_its_line_is_not_the_product(header, row):
    history = read(lines(f"Date,Qty,{header}", "{day},{qty}," + row))
    assert set(history.frame["product"]) == set(PRODUCTS)


def test_a_tables_only_figures_are_its_quantities_whatever_they_are_called():
    rows = (f"2024-01-{day:02},{product},{day}.5" for day in range(1, 21) for product in PRODUCTS)
    assert read("|".join(["Date,Product,Value", *rows])).total == 660


@pytest.mark.parametrize("header", ["ProductKey", "article_id", "D2_COD"])
def test_a_header_that_speaks_of_codes_may_stand_over_numbers(header):
    history = read(f"Month,{header},Qty|2024-01,1040,1|2024-01,2077,2")
    assert list(history.frame["product"]) == ["1040", "2077"]


def test_a_product_without_a_code_goes_by_its_name_unless_it_has_one_elsewhere():
    content = "Month,SKU,Item name,Qty|2024-01,T1,Tea,1|2024-02,T1,Tea,1|2024-01,,Gift box,2"
    assert set(read(content).frame["product"]) == {"T1", "Gift box"}
    with pytest.raises(BadRows):
        read(content.replace("Gift box", "Tea"))


def test_of_two_equal_headers_the_code_is_the_product():
    history = read("Mês,Cód. Produto,Produto,Qtd|2024-01,7,Chá,1|2024-01,8,Mate,2")
    assert list(history.frame["product"]) == ["7", "8"]


@pytest.mark.parametrize("twin", ["TEA", "Tea.", "Ｔｅａ"])
def test_one_name_in_two_spellings_is_pointed_out_once(twin):
    history = read(f"Month,Product,Qty|2024-01,Tea,1|2024-02,{twin},2")
    assert history.series_count == 2 and said(history).count("are kept apart") == 1


@pytest.mark.parametrize("header", ["Total", "SKU Qty", "Qty per day"])
def test_a_tables_whole_numbers_need_no_plain_header(header):
    assert read(f"Month,Product,{header}|2024-01,Tea,100|2024-02,Tea,200").total == 300


def test_products_across_may_be_headed_like_codes():
    assert read("Month,SKU 1,SKU 2,Code A|2024-01,1,2,3|2024-02,1,2,3").series_count == 3


def test_products_may_be_numbered_from_one():
    history = read(lines("Date,Item,Description,Qty", "{day},{line},Blend {line},{qty}"))
    assert set(history.frame["product"]) == {"1", "2"}


@pytest.mark.parametrize("header", ["Depot name", "Lager"])
def test_a_region_gives_way_to_the_places_in_it(header):
    rows = [
        f"Tea,{region},{site},2024-0{month},1"
        for region, site in (("North", "Leeds"), ("North", "York"), ("South", "Bath"))
        for month in (1, 2)
    ]
    history = read("|".join([f"Product,Region,{header},Month,Qty", *rows]))
    assert set(history.frame["site"]) == {"Leeds", "York", "Bath"}


def test_a_sale_without_a_site_is_kept():
    content = "Month,Product,Qty,State|2024-01,A,1,CA|2024-01,A,2,|2024-02,A,4,CA"
    assert cells(read(content))["A", "(none)", "2024-01-01"] == 2
    assert "kept, as “(none)”" in said(read(content))


def test_skipping_many_bad_rows_says_how_much_of_the_file_goes():
    content = "Month,Product,Qty|2024-01,A,1|2024-02,A,2|2024-03,A,few|soon,A,4"
    with pytest.raises(BadRows) as refused:
        read(content)
    assert refused.value.share == 0.5
    assert "50% of the file's rows" in said(read(content, skip_bad_rows=True))


def test_the_question_about_the_encoding_offers_korean():
    content = "product,month,qty\n녹차음료,2024-01,1".encode("cp949")
    with pytest.raises(Question) as asked:
        read(content)
    (korean,) = (choice for choice in asked.value.choices if "녹차음료" in choice.label)
    assert list(read(content, encoding=korean.value).frame["product"]) == ["녹차음료"]
