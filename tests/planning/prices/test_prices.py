import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from hypothesis import given
from hypothesis import strategies as st

from planning.catalogue.scope import Scope
from planning.imports.services import undo_import
from planning.portfolios.index import index_of
from planning.prices.selectors import prices_of
from planning.prices.services import set_price
from planning.prices.usual import Source, usual_prices
from planning.text import Refusal
from tests.support.judgment import scope_of
from tests.support.meeting import edit_products
from tests.support.money import NEXT, priced_shop, sell, upload

NAN = np.nan


@pytest.fixture
def shop(planner):
    return priced_shop(planner)


def prices(portfolio, row=0):
    portfolio.refresh_from_db()
    found = prices_of(portfolio, index_of(portfolio), portfolio.periods_ahead)
    return found.planned[row].round(6).tolist()


def plan(actor, portfolio, kind, value, first, last=None, **names):
    periods = {"first_period": NEXT + first, "last_period": last and NEXT + last}
    scope = scope_of(**names)
    return set_price(
        actor=actor, portfolio=portfolio, kind=kind, scope=scope, value=value, **periods
    )


def test_a_usual_price_is_the_first_that_exists():
    sold = np.array([[9, 1, 1, 2], [5, 0, 0, 0], [5, 0, 0, 0], [5, 0, 0, 0], [5, 5, 5, 5]], float)
    revenue = np.array([[1, 2, 2, 8], [50, 0, 0, 0], [50, 0, 0, 0], [50, 0, 0, 0], [NAN] * 4])
    listed = np.array([7, 7, 7, NAN, NAN])
    found, sources = usual_prices(sold, revenue, np.array([1, 1, 2, 3, 4]), listed)
    np.testing.assert_array_equal(found, [3, 3, 7, 10, NAN])
    assert sources.tolist() == list(Source)


def test_a_month_of_returns_does_not_blow_the_price_up():
    sold, revenue = np.array([[100.0, -99, 0]]), np.array([[1000.0, -500, 0]])
    assert usual_prices(sold, revenue, np.zeros(1), np.array([NAN]))[0] == [10]


cell = st.tuples(st.sampled_from([NAN, -3, 0, 2]), st.sampled_from([NAN, -40, 0, 10]))


@given(st.lists(st.lists(cell, min_size=4, max_size=4), min_size=1, max_size=4))
def test_free_goods_and_returns_never_make_a_price_infinite_or_negative(cells):
    sold, revenue = np.moveaxis(np.array(cells, dtype=float), 2, 0)
    found, _ = usual_prices(sold, revenue, np.arange(len(sold)) % 2, np.full(len(sold), NAN))
    assert (np.isnan(found) | ((found >= 0) & np.isfinite(found))).all()


def test_the_narrowest_price_holds_and_later_changes_come_on_top(planner, shop):
    plan(planner, shop, "price", 4, 1, product="cola", site="harbour", last=3)
    plan(planner, shop, "price", 10, 2, family="Drinks")
    plan(planner, shop, "change", 50, 0)
    plan(planner, shop, "change", 10, 3)
    assert prices(shop) == [3, 4, 4, 4.4, 11, 11]
    assert prices(shop, row=4) == [7.5, 7.5, 7.5, 8.25, 8.25, 8.25]


def test_a_rise_counts_once_as_the_sales_that_show_it_come_in(planner, shop):
    plan(planner, shop, "change", 5, 0)
    for month in range(4):
        assert prices(shop) == [2.1] * 6
        sell(planner, shop, {("cola", "harbour"): [(100, 210)]}, NEXT + month)


def test_what_cannot_be_a_price_is_refused(planner, viewer, shop):
    for kind, value in (("price", -1), ("price", NAN), ("change", -100)):
        with pytest.raises(Refusal, match="rice"):
            plan(planner, shop, kind, value, 0)
    with pytest.raises(PermissionDenied):
        plan(viewer, shop, "price", 1, 0)
    edit_products("crisps", unit="kg")
    with pytest.raises(Refusal, match="different units"):
        plan(planner, shop, "price", 1, 0)
    assert plan(planner, shop, "change", 1, 0).scope == Scope()


def test_prices_are_imported_and_undone(planner, shop, run_jobs):
    plan(planner, shop, "price", 9, 1, product="cola")
    text = "product,from,until,price\ncola,2026-02-01,,2.5\ncola,2026-04-01,2026-04-30,1\n"
    entry = upload(planner, shop, "prices", text)
    upload(planner, shop, "price_changes", "family,period,change\nDrinks,2026-06,10%\n")
    assert prices(shop) == [2, 2.5, 2.5, 1, 2.5, 2.75]
    undo_import(actor=planner, entry=entry)
    run_jobs()
    assert prices(shop) == [2, 9, 9, 9, 9, 9.9]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("juice,2026-01,-3", "Row 4, column “price”: A price is a number, zero or more"),
        ("tea,2026-01,3", "Row 4, column “product”: This portfolio has none"),
        ("juice,2026-01,€3", "Row 4, column “price”: .* another currency"),
        ("cola,2026-01,R$ 4", "Row 4, column “price”: An earlier row"),
    ],
)
def test_a_bad_price_is_named_and_nothing_is_written(planner, shop, rows, cause):
    text = f"product,period,price\ncola,2026-01,R$ 3\ncrisps,2026-01,R$ 3\n{rows}\n"
    with pytest.raises(Refusal, match=cause):
        upload(planner, shop, "prices", text)
    assert not shop.planned_prices.exists()


def test_a_price_is_typed_changed_and_deleted(planner, shop, client_of):
    client, base = client_of(planner), f"/portfolios/{shop.pk}/targets/prices/"
    typed = {"kind": "change", "value": "5", "first_period": NEXT + 5}
    assert "+5.0%" in client.post(f"{base}new/", typed, follow=True).text
    own = f"{base}{shop.planned_prices.get().pk}/"
    client.post(own, {"value": "-50"})
    assert prices(shop)[-2:] == [2, 1]
    client.post(f"{own}delete/")
    assert prices(shop) == [2] * 6


def test_the_page_names_the_products_without_a_price(planner, portfolio, client_of):
    edit_products("cola", "juice", price=2)
    page = client_of(planner).get(f"/portfolios/{portfolio.pk}/targets/prices/")
    assert page.context["unpriced"] == 2
    assert [name for _, name in page.context["unpriced_products"]] == ["crisps"]


def test_prices_go_through_the_api(planner, shop, client_of):
    client = client_of(planner)
    body = {"portfolio": shop.pk, "kind": "price", "value": 6, "first_period": "2026-06-01"}
    made = client.post("/api/v1/prices/", body, "application/json").json()
    assert prices(shop)[-2:] == [2, 6]
    assert client.get("/api/v1/prices/").json()["results"] == [made]
    assert client.delete(f"/api/v1/prices/{made['id']}/").status_code == 204
