import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.catalogue.models import Product, Site
from planning.history import merging
from planning.history.writing import take_back
from planning.imports.parts import kept_for_undo
from planning.portfolios.references import asking_for_held_series
from planning.portfolios.services import create_portfolio
from planning.text import Refusal
from tests.support.imports import JANUARY, add_sales, sales_of

A, B = ("a", "x"), ("b", "x")


@pytest.fixture
def shop(planner):
    return create_portfolio(actor=planner, name="Empty")


def test_a_series_begins_with_its_first_row_and_is_zero_where_it_has_none(planner, shop):
    add_sales(planner, shop, {A: [1, None, 3], B: [None, 5]})
    assert sales_of(shop) == {A: [1, 0, 3], B: [None, 5, 0]}
    assert shop.last_period == JANUARY + 2


def test_only_the_given_periods_are_replaced(planner, shop):
    add_sales(planner, shop, {A: [1, 2, 3], B: [4, 5, 6]})
    add_sales(planner, shop, {A: [None, 20, None, 40]})
    assert sales_of(shop) == {A: [1, 20, 3, 40], B: [4, 5, 6, 0]}


def test_periods_that_no_import_covered_are_unknown_not_zero(planner, shop):
    add_sales(planner, shop, {A: [1], B: [2]})
    add_sales(planner, shop, {A: [3]}, JANUARY + 2)
    add_sales(planner, shop, {A: [9]}, JANUARY - 2)
    assert sales_of(shop) == {A: [9, None, 1, None, 3], B: [None, None, 2, None, 0]}


def test_no_data_keeps_what_is_known_and_is_unknown_otherwise(planner, shop):
    add_sales(planner, shop, {A: [1, 2]})
    add_sales(planner, shop, {A: [1, "nan", "nan", 4]})
    assert sales_of(shop) == {A: [1, 2, None, 4]}


def test_repeating_an_import_changes_nothing(planner, shop):
    add_sales(planner, shop, {A: [1, 2]})
    stamps = shop.history_stamp, shop.index_stamp
    assert add_sales(planner, shop, {A: [1, 2]}).state == "unchanged"
    assert (shop.history_stamp, shop.index_stamp) == stamps


def test_new_products_get_the_decimals_that_their_sales_need(planner, shop):
    sales = {
        "units": [3, 4],
        "timber": [44.35, 37.2],
        "fuel": [156012.123, 99000.5],
        "gold": [1 / 30],
    }
    add_sales(planner, shop, {(code, "x"): row for code, row in sales.items()})
    decimals = dict(Product.objects.values_list("code", "decimals"))
    assert decimals == {"units": 0, "timber": 2, "fuel": 0, "gold": 4}


def test_undoing_removes_what_was_added_but_not_a_series_that_a_run_holds(planner, shop):
    entry = add_sales(planner, shop, {A: [1], ("b", "y"): [2]})
    held = shop.series.get(product__code="a").pk

    def holder(**_):
        return [held]

    asking_for_held_series.connect(holder)
    try:
        take_back(shop, kept_for_undo(entry))
    finally:
        asking_for_held_series.disconnect(holder)
    assert sales_of(shop) == {A: []}
    assert [site.code for site in Site.objects.all()] == ["x"]


def test_only_a_planner_writes_and_only_finite_numbers(planner, approver, shop):
    with pytest.raises(PermissionDenied):
        add_sales(approver, shop, {A: [1]})
    with pytest.raises(Refusal, match="finite"):
        add_sales(planner, shop, {A: ["inf"]})
    with pytest.raises(Refusal, match="cannot be a code"):
        add_sales(planner, shop, {("a" * 201, "x"): [1]})


quantities = st.lists(st.sampled_from([None, "nan", 0, 1, 2.5]), max_size=3).map(lambda q: [*q, 7])
files = st.tuples(
    st.dictionaries(st.sampled_from([A, B, ("a", "y")]), quantities, min_size=1), st.integers(-6, 6)
)


@given(st.lists(files, min_size=1, max_size=3))
@settings(max_examples=25, suppress_health_check=list(HealthCheck))
def test_undoing_any_imports_in_turn_restores_each_earlier_history(
    planner, shop, monkeypatch, files
):
    monkeypatch.setattr(merging, "_CELLS_IN_A_BLOCK", 16)
    with transaction.atomic():
        steps = []
        for sales, offset in files:
            steps.append((sales_of(shop), add_sales(planner, shop, sales, JANUARY + offset)))
            assert add_sales(planner, shop, sales, JANUARY + offset).state == "unchanged"
        for before, entry in reversed(steps):
            if entry.state == "applied":
                take_back(shop, kept_for_undo(entry))
            assert sales_of(shop) == before
        transaction.set_rollback(True)
