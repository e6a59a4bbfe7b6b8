"""One export gives the master data and its trees too."""

from itertools import product as every

import pytest

from tests.support.files import read, said

PRODUCTS = [
    "P1,Cola,Drinks,Soft",
    "P2,Soda,Drinks,Soft",
    "P3,Tea,Drinks,Other",
    "P4,Nuts,Food,Other",
    "P5,Rice,Food,Dry",
]
SITES = ["Leeds,North", "York,North", "Bath,South"]
CUSTOMERS = ["C1,Corner shop,Retail", "C2,Big mart,Retail", "C3,Hotel,Catering"]
ENGLISH = (
    "Code,Description,Family,Subfamily,Site,Region,"
    "Customer no,Customer,Channel,Month,Quantity,Price,Revenue"
)
PORTUGUESE = (
    "Código,Produto,Grupo,Subgrupo,Filial,Regional,"
    "Cód. cliente,Razão social,Canal,Mês,Qtd,Preço,Valor"
)
UNKNOWN = "SKU,A,B,C,Store,D,Customer,E,F,Month,Qty,Unit price,Net sales"


def export(header):
    rows = every(PRODUCTS, SITES, CUSTOMERS, ["2024-01,2,4.5,9", "2024-02,2,5,10"])
    return "|".join([header, *map(",".join, rows)])


@pytest.mark.parametrize("header", [ENGLISH, PORTUGUESE, UNKNOWN])
def test_names_and_trees_are_found_and_read_the_same_way_next_time(header):
    first = read(export(header), master_data=True)
    for history in (first, read(export(header), **first.options.to_json())):
        members = history.members
        assert members["product"].loc["P4"].tolist() == ["Nuts", ("Food", "Other"), 5]
        assert members["product"].loc["P3", "group"] == ("Drinks", "Other")
        assert members["site"].loc["York", "group"] == ("North",)
        assert members["customer"].loc["C3"].tolist() == ["Hotel", ("Catering",)]
        assert (history.series_count, history.frame["revenue"].sum()) == (45, 45 * 19)


def test_nothing_more_is_read_unless_it_is_asked_for():
    history = read(export(ENGLISH))
    assert (history.members, history.series_count) == ({}, 15)


def test_a_column_that_cuts_across_the_tree_is_no_level_of_it():
    rows = [
        "A,Hot,Big,2024-01,1",
        "B,Hot,Small,2024-01,1",
        "C,Cold,Big,2024-01,1",
        "D,Cold,Small,2024-01,1",
    ]
    history = read("|".join(["Product,Family,Pack,Month,Qty", *rows]), master_data=True)
    assert history.options.columns["family"] == ("Family",)


def test_a_product_that_moved_during_the_file_is_in_its_latest_family():
    content = "Product,Family,Month,Qty|A,New,2024-02,1|A,Old,2024-01,1|B,Old,2024-01,1"
    history = read(content, master_data=True)
    assert history.members["product"].loc["A", "group"] == ("New",)
    assert "A has more than one “Family”" in said(history)
