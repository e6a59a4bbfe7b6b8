import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from planning.catalogue.models import Product
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio
from planning.setup.summary import Summary
from tests.support.builders import make_portfolio
from tests.support.imports import submit
from tests.support.runs import make_run


@pytest.fixture
def client(planner, client_of):
    return client_of(planner)


def test_a_new_portfolio_leads_to_importing_its_sales(client):
    page = submit(client, reverse("portfolios:create"), name="Mill", grain_name="week")
    assert page.context["steps"][0].action == "Import sales"
    assert (
        "already a portfolio named"
        in submit(client, reverse("portfolios:create"), name="Mill").text
    )
    assert "Mill" in client.get(reverse("portfolios:list")).text


def test_the_overview_never_adds_unlike_units(db):
    shop = make_portfolio(
        {("a", "x"): [1] * 12 + [2] * 12, ("a", "y"): [1] * 24, ("b", "x"): [50] * 24}
    )
    Product.objects.filter(code="b").update(unit="kg")
    index_changed(shop)
    summary = Summary(shop)
    assert summary.totals.by_period[-1] == 3
    assert summary.growth == 0.5
    assert Summary(shop, "unit:kg").totals.by_period[-1] == 50


def test_the_overview_adds_unlike_units_in_money(client):
    shop = make_portfolio({("a", "x"): [10] * 24, ("b", "x"): [1] * 12 + [3] * 12})
    Product.objects.filter(code="a").update(price=1)
    Product.objects.filter(code="b").update(unit="kg", price=10)
    index_changed(shop)
    page = client.get(shop.get_absolute_url(), {"in": "money"})
    summary = page.context["summary"]
    assert (summary.totals.by_period[-1], summary.growth) == (40, 1)
    assert [one["share"] for one in summary.leaders] == [0.75, 0.25]
    assert "Sales in money" in page.text and "In kg" in page.text


def test_the_overview_takes_no_more_queries_for_more_series(client, portfolio):
    large = make_portfolio({(f"p{n}", "x"): [n, 1] for n in range(30)}, name="Large")
    counts = []
    for one in (portfolio, large):
        with CaptureQueriesContext(connection) as queries:
            assert "Best sellers" in client.get(one.get_absolute_url()).text
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_settings_save_calendar_drivers_and_keep_the_grain(client, portfolio):
    address = reverse("portfolios:settings", args=[portfolio.pk])
    submit(
        client,
        address,
        country="BR",
        calendars=["holidays"],
        selling_weekdays=[0, 5],
        grain_name="day",
    )
    portfolio.refresh_from_db()
    assert (portfolio.grain_name, portfolio.selling_weekdays) == ("month", "1000010")
    assert [driver.calendar for driver in portfolio.drivers.all()] == ["holidays"]
    assert "is not among this country" in submit(client, address, province="ZZ").text
    assert "the horizon is 1 to 60" in submit(client, address, horizon=61).text


def test_two_people_changing_different_settings_both_keep_theirs(client, portfolio):
    address = reverse("portfolios:settings", args=[portfolio.pk])
    opened = client.get(address)
    submit(client, address, horizon=9)
    submit(client, address, opened, name="Renamed")
    assert Portfolio.objects.values_list("name", "horizon").get() == ("Renamed", 9)
    assert "“9” while you were setting it to “3”" in submit(client, address, opened, horizon=3).text


def test_a_portfolio_can_be_deleted_until_it_has_a_run(
    client, portfolio, planner, admin, client_of
):
    make_run(portfolio)
    refused = client.post(reverse("portfolios:delete", args=[portfolio.pk]), follow=True)
    assert "cannot be deleted" in refused.text
    client_of(admin).post(
        reverse("admin:planning_portfolio_delete", args=[portfolio.pk]), {"post": "yes"}
    )
    client.post(reverse("portfolios:delete", args=[make_portfolio(name="Trial").pk]))
    assert list(Portfolio.objects.all()) == [portfolio]


def test_experts_and_viewers_do_not_see_portfolios(portfolio, expert, viewer, client_of):
    for user in (expert, viewer):
        assert client_of(user).get(portfolio.get_absolute_url()).status_code == 403
