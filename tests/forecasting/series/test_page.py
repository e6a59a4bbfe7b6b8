import numpy as np
import pytest
from django.urls import reverse

from forecasting.runs.waiting import items_for
from planning.catalogue.models import Family, Product, Region
from planning.catalogue.scope import Scope
from planning.history.selectors import load_history
from planning.imports.services import undo_import
from planning.masterdata.lifecycle import launch_product
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio
from tests.support.builders import make_portfolio
from tests.support.imports import add_sales
from tests.support.runs import choose, make_run, series_of

PAGES = [
    "series:page",
    "series:list",
    "series:spread",
    "studies:methods",
    "causal:list",
    "causal:effects",
    "monitoring:control",
    "runs:list",
    "policy:pin",
]


@pytest.fixture
def show(client_of, planner):
    client = client_of(planner)
    return lambda portfolio, name="series:page", **query: client.get(
        reverse(name, args=[portfolio.pk]), query, follow=True
    )


def traces(response):
    return {trace.name: trace for trace in response.context["figure"].traces}


def test_a_series_shows_history_baseline_intervals_and_why(portfolio, show):
    make_run(portfolio, mad=10)
    page = show(portfolio, **series_of(portfolio).scope.ids)
    drawn = traces(page)
    assert drawn["Actual"].values[:36] == load_history(portfolio).values[0].tolist()
    assert drawn["Baseline"].values[36:] == [100] * 6
    assert (drawn["80% interval"].values[-1], drawn["95% interval"].upper[-1]) == (84, 125)
    assert "It had the lowest error in the backtest." in page.text
    assert page.context["runners_up"] == [("Mean", 12), ("Naive", 20)]


def test_the_chart_adds_up_the_scope(portfolio, show):
    make_run(portfolio)
    drinks, north = Family.objects.get(name="Drinks"), Region.objects.get(name="North")
    for query, total in [({}, 2100), ({"family": drinks.pk}, 1000), ({"region": north.pk}, 900)]:
        page = show(portfolio, **query)
        assert traces(page)["Baseline"].values[-1] == total


def test_unlike_units_are_shown_one_at_a_time(portfolio, show):
    Product.objects.filter(code="crisps").update(unit="kg")
    index_changed(portfolio)
    make_run(portfolio)
    assert traces(show(portfolio))["Baseline"].values[-1] == 1000
    in_kilos = show(portfolio, **{"in": "unit:kg"})
    assert traces(in_kilos)["Baseline"].values[-1] == 1100


def test_the_page_says_why_its_baseline_is_out_of_date(portfolio, planner, show):
    first = make_run(portfolio)
    assert "Run it again" not in show(portfolio).text
    choose(planner, portfolio, "mean")
    assert "A method has been chosen since" in show(portfolio).text
    add_sales(planner, portfolio, {("tea", "harbour"): [4]}, portfolio.last_period + 1)
    assert "Newer sales have arrived" in show(portfolio).text
    assert "Baseline" not in traces(show(portfolio, **series_of(portfolio, "tea").scope.ids))
    make_run(portfolio, 1)
    earlier = show(portfolio, run=first.pk)
    assert "an earlier run" in earlier.text
    assert traces(earlier)["Baseline"].values[-1] == 2100


@pytest.mark.parametrize("name", PAGES)
def test_pages_open_before_any_run_and_before_any_sales(portfolio, show, name):
    assert show(portfolio, name).status_code == 200
    assert show(Portfolio.objects.create(name="Empty"), name).status_code == 200


@pytest.mark.parametrize(
    ("query", "status"), [({"product": 999}, 404), ({"run": "x"}, 404), ({"site": "x"}, 400)]
)
def test_a_place_that_does_not_exist_is_refused(portfolio, show, query, status):
    assert show(portfolio, **query).status_code == status


def test_experts_and_viewers_cannot_read_a_baseline(portfolio, client_of, expert, viewer):
    for user, name in zip([expert, viewer] * len(PAGES), sorted(PAGES * 2), strict=True):
        assert client_of(user).get(reverse(name, args=[portfolio.pk])).status_code == 403


@pytest.mark.parametrize("name", ["series:page", "series:list"])
def test_queries_do_not_grow_with_the_series(show, name, django_assert_max_num_queries):
    portfolio = make_portfolio({(f"p{at}", "harbour"): np.ones(12) for at in range(60)})
    make_run(portfolio)
    with django_assert_max_num_queries(18):
        show(portfolio, name)


def test_the_list_searches_filters_sorts_and_exports(portfolio, show):
    make_run(portfolio, mad=10)
    portfolio.series.filter(product__code="juice").update(abc="A")

    def listed(**query):
        return [
            row["baseline"]
            for row in show(portfolio, "series:list", **query).context["listing"].page
        ]

    assert listed() == [600, 500, 400, 300, 200, 100]
    assert listed(sort="product") == [200, 100, 600, 500, 400, 300]
    assert listed(q="COLA harb") == [100]
    assert listed(abc="A", sort="baseline") == [300, 400]
    assert len(listed(method="theta")) == 6
    assert listed(show="worse") == listed(show="pinned") == listed(show="fell-back") == []
    exported = show(portfolio, "series:list", abc="A", export="csv").text.splitlines()
    assert exported[1].startswith("juice,airport,A,")


def test_a_product_with_no_history_is_offered_a_like_product(portfolio, planner, show):
    site = series_of(portfolio).site
    [new] = launch_product(
        actor=planner,
        portfolio=portfolio,
        product=Product(code="tea"),
        places=[Scope(site=site.pk)],
    )
    assert "Follow a like product" in show(portfolio, **new.scope.ids).text
    make_run(portfolio)
    assert "1 new series of Shop has no history" in [item.title for item in items_for(planner)]
    assert (
        show(portfolio, "series:list", show="no-history").context["listing"].page[0]["pk"] == new.pk
    )
    for name in PAGES:
        assert show(portfolio, name, **new.scope.ids).status_code == 200


def test_no_growth_is_claimed_over_a_year_that_has_lost_its_sales(
    portfolio, planner, show, run_jobs
):
    sales = {("cola", "harbour"): [5] * 12}
    entry = add_sales(planner, portfolio, sales, portfolio.last_period + 1)
    portfolio.refresh_from_db()
    make_run(portfolio)
    assert show(portfolio).context["summary"].growth is not None
    undo_import(actor=planner, entry=entry)
    run_jobs()
    assert show(portfolio).context["summary"].last_year is None
