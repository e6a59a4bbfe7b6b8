"""One export creates the master data, its trees and the history together."""

from itertools import product as every

import pytest

from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
from tests.support.imports import Wizard, import_file, sales_of, table

HEADER = "Code,Description,Family,Subfamily,Depot,Region,Customer,Channel,Month,Qty,Price,Revenue"
PRODUCTS = ["P1,Cola,Drinks,Soft", "P2,Tea,Drinks,Other", "P3,Nuts,Food,Other"]


@pytest.fixture
def wizard(planner, client_of, run_jobs):
    return Wizard(client_of(planner), run_jobs)


def export(month, products=PRODUCTS):
    sites, customers = ["Leeds,North", "York,North", "Bath,South"], ["Inn,Trade", "Mart,Retail"]
    return table(HEADER, *map(",".join, every(products, sites, customers, [f"{month},2,4.5,9"])))


def test_one_upload_makes_everything_and_undo_takes_it_all_back(wizard):
    assert "The first rows" in wizard.upload(export("2025-01"))
    preview = wizard.confirm()
    assert "Food &gt; Other: Nuts" in preview and "P3 Nuts" in preview
    wizard.apply()
    nuts = Product.objects.get(code="P3")
    assert (nuts.name, str(nuts.family), nuts.price) == ("Nuts", "Other (Food)", 4.5)
    assert Site.objects.get(code="York").region.name == "North"
    assert Customer.objects.get(code="Inn").channel.name == "Trade"
    assert wizard.entry.portfolio.series.count() == 18
    wizard.post("undo")
    assert not any(m.objects.exists() for m in (Product, Site, Customer, Family, Region, Channel))


@pytest.mark.parametrize(("switches", "family"), [([], "Hot"), (["keep_master_data"], "Other")])
def test_next_months_file_needs_no_choices_and_says_what_is_new_or_moved(wizard, switches, family):
    portfolio = wizard.finish(export("2025-01"))
    products = [PRODUCTS[0], "P2,Tea,Drinks,Hot", PRODUCTS[2], "P4,Rice,Food,Dry"]
    page = wizard.upload(export("2025-02", products), portfolio=portfolio)
    assert "New products (1)" in page and "P2: family Other (Drinks) → Hot" in page
    wizard.switch(*switches)
    wizard.apply()
    assert dict(Product.objects.values_list("code", "family__name")) == {
        "P1": "Soft",
        "P2": family,
        "P3": "Other",
        "P4": "Dry",
    }
    wizard.post("undo")
    assert str(Product.objects.get(code="P2").family) == "Other (Drinks)"


def test_namesakes_in_two_regions_stay_two_sites_month_after_month(wizard):
    def sales(*months):
        sites = ["Main,North", "Main,South", "York,North", "Bath,South"]
        return table("Month,Site,Region,Qty", *map(",".join, every(months, sites, "5")))

    portfolio = wizard.finish(sales("2025-01", "2025-02"))
    wizard.upload(sales("2025-03"), portfolio=portfolio)
    wizard.apply()
    assert Site.objects.get(code="South / Main").region.name == "South"
    assert list(sales_of(portfolio).values()) == [[5, 5, 5]] * 4


def test_channels_without_customers_stand_for_them(wizard):
    wizard.finish(table("Month,Product,Channel,Qty", "2025-01,Tea,Web,1", "2025-01,Tea,Shops,2"))
    assert set(Customer.objects.values_list("code", flat=True)) == {"Web", "Shops"}


def test_a_program_gets_the_trees_only_with_an_option_that_asks_for_more(planner):
    given = {"actor": planner, "kind": "sales", "content": export("2025-01"), "file_name": "e"}
    plain = import_file(**given, new_portfolio_name="Plain").portfolio
    assert (plain.series.count(), Family.objects.count()) == (9, 0)
    entry = import_file(**given, new_portfolio_name="Money", options={"revenue": ["Revenue"]})
    assert (entry.portfolio.series.count(), Family.objects.count()) == (9, 5)
