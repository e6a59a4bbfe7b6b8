import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning.history.selectors import load_revenue
from planning.history.writing import Sales, take_back, write_sales
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from tests.support.imports import JANUARY, sales_of
from tests.support.money import sales_frame

A = ("a", "x")


@pytest.fixture
def shop(db):
    return Portfolio.objects.create(name="Shop")


def write(portfolio, cells, first=JANUARY, currency="", **options):
    return write_sales(
        portfolio, Sales.of(sales_frame({A: cells}, first), None, currency), **options
    )


def revenue_of(portfolio):
    row = load_revenue(portfolio).window(JANUARY, 6).sum(axis=0).tolist()
    return [None if value != value else value for value in row]


def test_restating_replaces_revenue_even_where_the_quantity_stands(shop):
    write(shop, [(1, 10), (2, 20), (3, 30)])
    assert write(shop, [(2, 25)], JANUARY + 1)
    assert revenue_of(shop)[:3] == [10, 25, 30]
    assert not write(shop, [(2, 25)], JANUARY + 1)


def test_a_file_without_revenue_drops_only_the_revenue_of_the_quantities_it_changes(shop):
    write(shop, [(1, 10), (2, 20), (3, 30)])
    write(shop, [(1, None), (7, None)])
    assert revenue_of(shop)[:3] == [10, None, 30]


def test_the_first_currency_is_adopted_and_another_is_refused(shop):
    kept = write(shop, [(1, 10)], currency="BRL")
    with pytest.raises(Refusal, match="in USD, but this portfolio is in BRL"):
        write(shop, [(5, 50)], currency="USD")
    assert revenue_of(shop)[0] == 10
    take_back(shop, kept)
    assert Portfolio.objects.get().currency == ""


cells = st.lists(
    st.tuples(st.integers(-1, 2), st.sampled_from([None, 0, 7])), min_size=1, max_size=3
)


@pytest.mark.django_db
@given(st.lists(st.tuples(cells, st.integers(0, 3), st.booleans()), min_size=1, max_size=3))
def test_undoing_restores_revenue_with_the_quantity(files):
    shop = Portfolio.objects.create(name=f"Shop {Portfolio.objects.count()}")
    write(shop, [(4, 40)], JANUARY + 1)
    steps = []
    for given_cells, offset, zero_the_rest in files:
        before = sales_of(shop), revenue_of(shop)
        steps.append(
            (before, write(shop, given_cells, JANUARY + offset, zero_the_rest=zero_the_rest))
        )
    for before, kept in reversed(steps):
        if kept:
            take_back(shop, kept)
        assert (sales_of(shop), revenue_of(shop)) == before
