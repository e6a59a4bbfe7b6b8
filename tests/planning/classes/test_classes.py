import numpy as np
import pytest
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from planning.catalogue.models import Product
from planning.classes import arithmetic
from planning.classes.services import classify, is_current, rule_of, set_rule
from planning.portfolios.index import index_changed
from planning.text import Conflict, Refusal
from tests.support.builders import make_portfolio
from tests.support.imports import add_sales
from tests.support.shared import worked_example

SALES = {
    ("cola", "harbour"): [900] * 12,
    ("juice", "harbour"): [20, 180] * 6,
    ("crisps", "harbour"): [0, 0, 30] * 4,
}


def classes(portfolio):
    return {one.product.code: one.abc + one.xyz for one in portfolio.series.all()}


def test_the_sawmills_products_fall_in_the_published_classes():
    case = worked_example("abc")
    ranking = arithmetic.rank_abc(np.array(list(case["volume"].values())), 0.8, 0.95)
    assert "".join(ranking.classes) == case["expect"]


@given(st.lists(st.integers(-5, 1000), min_size=1, max_size=30))
def test_a_larger_series_never_has_a_lower_class(values):
    ranking = arithmetic.rank_abc(np.array(values, dtype=float), 0.8, 0.95)
    in_order = ranking.classes[np.argsort(ranking.ranks)].tolist()
    assert in_order == sorted(in_order)
    assert (in_order[0] == "A") == (max(values) > 0)


def test_patterns_follow_the_interval_and_the_size_of_sales():
    rows = [[5, 6] * 4, [1, 50] * 4, [0, 5] * 4, [1, 0, 50, 0] * 2, [0] * 8, [np.nan] * 4 + [5] * 4]
    found = arithmetic.patterns(np.array(rows, dtype=float)).tolist()
    assert found == ["smooth", "erratic", "intermittent", "lumpy", "none", "smooth"]


def test_classes_are_stored_and_follow_new_sales(planner, run_jobs):
    portfolio = make_portfolio(SALES)
    classify(portfolio)
    assert classes(portfolio) == {"cola": "AX", "juice": "BY", "crisps": "CZ"}
    add_sales(planner, portfolio, {("crisps", "harbour"): [99_000]}, portfolio.last_period + 1)
    run_jobs()
    assert classes(portfolio)["crisps"] == "AZ"


def test_revenue_needs_prices_and_leaves_the_unpriced_without_a_class(planner, run_jobs):
    portfolio = make_portfolio(SALES)
    with pytest.raises(Refusal, match="No product has a price"):
        set_rule(actor=planner, portfolio=portfolio, version=0, basis="revenue")
    for code, price in {"cola": 1, "crisps": 1000}.items():
        Product.objects.filter(code=code).update(price=price)
    index_changed(portfolio)
    set_rule(actor=planner, portfolio=portfolio, version=0, basis="revenue")
    run_jobs()
    assert classes(portfolio) == {"cola": "BX", "juice": "Y", "crisps": "AZ"}
    with pytest.raises(Conflict, match=r"basis: Revenue.*basis: Volume"):
        set_rule(actor=planner, portfolio=portfolio, version=0, basis="volume")


@pytest.mark.parametrize(("change", "current"), [({"name": "Cola"}, True), ({"unit": "t"}, False)])
def test_classes_go_out_of_date_only_with_what_they_are_made_from(db, change, current):
    portfolio = make_portfolio(SALES)
    classify(portfolio)
    Product.objects.filter(code="cola").update(**change)
    index_changed(portfolio)
    assert is_current(portfolio, rule_of(portfolio)) == current


def test_unlike_units_are_ranked_apart(db):
    portfolio = make_portfolio(SALES)
    Product.objects.filter(code="crisps").update(unit="t")
    classify(portfolio)
    assert classes(portfolio)["crisps"] == "AZ"


def test_the_page_offers_a_refresh_filters_and_takes_limits_in_percent(
    planner, expert, client_of, run_jobs, django_assert_max_num_queries
):
    client, page = client_of(planner), f"/portfolios/{make_portfolio(SALES).pk}/classes/"
    assert "Work them out now" in client.get(page).text
    limits = {"basis": "volume", "years": 1, "x_limit": "0.5", "y_limit": 1, "version": 0}
    assert "before B" in client.post(f"{page}rule/", limits | {"a_limit": 90, "b_limit": 80}).text
    client.post(f"{page}rule/", limits | {"a_limit": 90, "b_limit": 95})
    run_jobs()
    with django_assert_max_num_queries(14):
        shown = client.get(f"{page}?series__abc=A").context
    assert [row.series.product.code for row in shown["listing"].page] == ["cola", "juice"]
    bars = {one.name: np.isfinite(np.array(one.values, float)) for one in shown["chart"].traces}
    assert bars["A"].tolist() == [True, True, False]
    assert shown["chart"].traces[-1].values[-1] == 1
    assert client_of(expert).get(page).status_code == 403


def test_the_api_lists_classes_and_changes_the_rule(planner, client_of, run_jobs):
    portfolio, client = make_portfolio(SALES), client_of(planner)
    rule = f"/api/v1/portfolios/{portfolio.pk}/class-rule/"
    assert (
        client.put(rule, {"version": 0, "a_limit": 0.9}, "application/json").json()["version"] == 1
    )
    run_jobs()
    assert client.get(f"/api/v1/classes/?portfolio={portfolio.pk}&abc=A").json()["count"] == 2


def test_opening_a_series_without_sales_stays_on_the_list_and_says_why(planner, client_of):
    portfolio = make_portfolio(SALES | {("tea", "harbour"): []})
    address = reverse("cleaning:series", args=[portfolio.pk, portfolio.series.last().pk])
    page = client_of(planner).get(address, follow=True)
    assert page.redirect_chain == [(reverse("classes:pareto", args=[portfolio.pk]), 302)]
    assert "This series has no sales yet" in page.text
