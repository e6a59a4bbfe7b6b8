from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from planning.catalogue.models import Family
from planning.masterdata.services import save_member
from planning.portfolios.models import Portfolio
from planning.portfolios.services import create_portfolio
from planning.text import Refusal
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
