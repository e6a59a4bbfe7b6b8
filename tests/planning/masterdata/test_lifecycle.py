from datetime import date

import pytest
from django.urls import reverse

from planning.catalogue.models import Product
from planning.history.selectors import load_history
from planning.masterdata.lifecycle import edit_product
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale
from planning.text import Refusal
from tests.support.builders import make_portfolio
from tests.support.imports import sales_of, submit

NOVEMBER_ENDS, DECEMBER = date(2025, 11, 30), date(2025, 12, 1)


@pytest.fixture
def shop(db):
    sales = {
        ("old", "x"): [5, 6, 0],
        ("old", "y"): [1, 2, 0],
        ("new", "x"): [1, 7],
        ("other", "x"): [3],
    }
    return make_portfolio(sales)


def change(actor, code, **changes):
    if heir := changes.get("successor"):
        changes["successor"] = Product.objects.get(code=heir)
    edit_product(actor=actor, product=Product.objects.get(code=code), changes=changes)


def page_of(shop, code):
    return reverse("catalogue:lifecycle", args=[shop.pk, Product.objects.get(code=code).pk])


def test_a_successor_inherits_history_at_every_site_and_actuals_stay(shop, planner, client_of):
    submit(client_of(planner), page_of(shop, "old"), discontinued_on="2025-11-30", successor="new")
    cleaned = sales_of(shop, cleaned=True)
    assert (cleaned["new", "x"], cleaned["new", "y"]) == ([5, 7, 7], [1, 2, None])
    assert sales_of(shop)["new", "x"] == [None, 1, 7]


def test_history_passes_down_a_line_of_successors_even_when_read_alone(shop, planner):
    change(planner, "old", discontinued_on=NOVEMBER_ENDS, successor="new")
    change(planner, "new", discontinued_on=date(2025, 12, 31), successor="other")
    shop.refresh_from_db()
    heir = shop.series.get(product__code="other", site__code="x")
    assert load_history(shop, [heir.pk], cleaned=True).values.tolist() == [[5, 7, 10]]
    assert sales_of(shop, cleaned=True)["other", "y"] == [1, 2, None]


def test_a_product_is_on_sale_from_its_launch_through_its_last_day(shop, planner):
    change(planner, "new", launched_on=date(2025, 12, 15), discontinued_on=date(2026, 1, 2))
    assert sales_of(shop, cleaned=True)["new", "x"] == [None, None, 7]
    selling = on_sale(shop, index_of(shop).series_ids, shop.last_period - 1, 4)
    assert selling[2].tolist() == [False, True, True, False]
    assert selling[0].all()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"discontinued_on": DECEMBER, "successor": "old"}, "succeeding itself"),
        ({"successor": "other"}, "needs the day"),
        ({"launched_on": DECEMBER, "discontinued_on": NOVEMBER_ENDS}, "before its launch"),
    ],
)
def test_an_impossible_life_is_refused(shop, planner, changes, reason):
    change(planner, "old", discontinued_on=NOVEMBER_ENDS, successor="new")
    with pytest.raises(Refusal, match=reason):
        change(planner, "new", **changes)


def test_a_launch_that_replaces_a_product_ends_it_and_takes_its_details(shop, planner, client_of):
    Product.objects.filter(code="old").update(unit="kg", decimals=2)
    address = reverse("catalogue:launch", args=[shop.pk])
    page = submit(
        client_of(planner), address, code="next", launched_on="2026-03-01", replaces="old"
    )
    assert "Inherits from" in page.text
    old = Product.objects.get(code="old")
    assert (old.discontinued_on, old.successor.unit, old.successor.decimals) == (
        date(2026, 2, 28),
        "kg",
        2,
    )
    assert sales_of(shop, cleaned=True)["next", "y"] == [1, 2, 0]


def test_a_launch_can_be_taken_back_but_a_product_with_sales_stays(shop, planner, client_of):
    client = client_of(planner)
    submit(client, reverse("catalogue:launch", args=[shop.pk]), code="idea")
    assert sales_of(shop)["idea", "y"] == [None] * 3
    client.post(page_of(shop, "idea") + "remove/")
    assert (
        "Discontinue it instead" in client.post(page_of(shop, "old") + "remove/", follow=True).text
    )
    assert {product for product, _ in sales_of(shop)} == {"old", "new", "other"}


def test_a_stale_edit_shows_both_values_and_can_then_be_repeated(shop, planner, client_of):
    client, address = client_of(planner), page_of(shop, "old")
    opened = client.get(address)
    change(planner, "old", discontinued_on=NOVEMBER_ENDS)
    refused = submit(client, address, opened, discontinued_on="2026-05-31")
    assert "“30 Nov 2025” while you were setting it to “31 May 2026”" in refused.text
    submit(client, address, refused)
    assert Product.objects.get(code="old").discontinued_on == date(2026, 5, 31)


def test_an_approver_lists_products_but_cannot_change_them(shop, approver, client_of):
    client = client_of(approver)
    assert "On sale" in client.get(reverse("catalogue:products", args=[shop.pk])).text
    assert client.get(page_of(shop, "old")).status_code == 403


def test_a_last_day_that_no_export_could_bring_back_is_refused(planner, portfolio):
    changes = {"discontinued_on": date(9999, 12, 31)}
    with pytest.raises(Refusal, match="or leave it empty"):
        edit_product(actor=planner, product=Product.objects.first(), changes=changes)
