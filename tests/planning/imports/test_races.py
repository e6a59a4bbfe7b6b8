from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Barrier, Event

import pytest
from django.db import OperationalError, connection, transaction

from planning.catalogue.models import Family
from planning.masterdata.services import save_member
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.services import create_portfolio
from planning.text import Refusal
from planning.waits import lock_wait
from tests.support.imports import add_sales, sales_of

pytestmark = [pytest.mark.postgres, pytest.mark.django_db(transaction=True)]


def refusals_among(act, arguments):
    barrier = Barrier(len(arguments))

    def attempt(argument):
        barrier.wait()
        try:
            act(argument)
        except Refusal:
            return 1
        finally:
            connection.close()
        return 0

    with ThreadPoolExecutor(len(arguments)) as pool:
        return sum(pool.map(attempt, arguments))


def test_imports_at_once_lose_no_sales_and_share_new_products(planner):
    names = ["One", "Two"]
    for name in names:
        create_portfolio(actor=planner, name=name)

    def add(target):
        name, month = target
        sales = [None] * month + [month + 1]
        add_sales(planner, Portfolio.objects.get(name=name), {("a", "x"): sales, ("b", "x"): sales})

    assert not refusals_among(add, [(name, month) for name in names for month in (0, 1, 2)])
    for portfolio in Portfolio.objects.all():
        assert sales_of(portfolio) == {("a", "x"): [1, 2, 3], ("b", "x"): [1, 2, 3]}


def test_two_families_cannot_be_put_inside_each_other_at_once(admin, portfolio):
    def nest(pair):
        inner, outer = (Family.objects.get(name=name) for name in pair)
        inner.parent = outer
        save_member(actor=admin, member=inner)

    assert refusals_among(nest, [("Drinks", "Snacks"), ("Snacks", "Drinks")]) == 1
    assert Family.objects.filter(parent=None).count() == 1


@contextmanager
def uncommitted(work):
    """Another connection does the work, and commits when the block ends."""
    worked, leave = Event(), Event()

    def hold():
        with closing(connection), transaction.atomic():
            work()
            worked.set()
            leave.wait(60)

    with ThreadPoolExecutor() as pool:
        held = pool.submit(hold)
        try:
            assert worked.wait(60)
            yield
        finally:
            leave.set()
    held.result()


def rename(admin, product, name):
    product.name = name
    with lock_wait(0.2):
        save_member(actor=admin, member=product)


def test_editing_a_product_waits_only_for_the_portfolios_that_plan_it(admin, planner, portfolio):
    other = create_portfolio(actor=planner, name="Other")
    product = portfolio.series.first().product
    with uncommitted(other.lock):
        rename(admin, product, "Renamed")
    with uncommitted(portfolio.lock), pytest.raises(OperationalError, match="lock timeout"):
        rename(admin, product, "Never")
    portfolio.refresh_from_db()
    assert index_of(portfolio).products.leaf_names[product.pk] == "Renamed"


def test_an_edit_reaches_a_portfolio_that_was_just_importing_the_product(admin, planner, portfolio):
    other = create_portfolio(actor=planner, name="Other")
    product = portfolio.series.first().product

    def import_and_look():
        add_sales(planner, other, {(product.code, "x"): [1]})
        index_of(other)

    with uncommitted(import_and_look):
        rename(admin, product, "Renamed")
    other.refresh_from_db()
    assert index_of(other).products.leaf_names[product.pk] == "Renamed"
