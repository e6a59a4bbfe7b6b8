import pytest
from django.urls import reverse

from forecasting.monitoring.models import Alert
from forecasting.monitoring.selectors import alert_after, limits_of, open_alerts_by_series
from forecasting.monitoring.services import acknowledge
from forecasting.monitoring.waiting import items_for
from forecasting.runs.services import KEPT_RUNS
from planning.text import Conflict
from tests.support.builders import make_portfolio
from tests.support.imports import add_sales
from tests.support.runs import make_run, pin, run_engine, series_of

STEADY = [95, 105] * 3


@pytest.fixture
def shop(db):
    portfolio = make_portfolio({("cola", "harbour"): [96, 104] * 6}, horizon=12)
    make_run(portfolio, 100)
    return portfolio


@pytest.fixture
def sell(shop, planner, run_jobs):
    def add(quantities, first=None):
        add_sales(planner, shop, {("cola", "harbour"): quantities}, first or shop.last_period + 1)
        run_jobs()
        return {alert.kind: str(alert) for alert in Alert.objects.all()}

    return add


@pytest.mark.parametrize(
    ("sales", "expected"),
    [
        (STEADY, {}),
        ([90], {}),
        # Five misses on one side pass 4 MAD, but these are small.
        ([97] * 6, {}),
        ([95, 105, 95, 105, 70], {"surprise": "The last sales were 30% under the baseline."}),
        ([115] * 3, {"tracking": "Sales ran 15% over the baseline for 3 periods."}),
        ([30, 170] * 2, {"error": "The error is 70%; the limit is 40%."}),
    ],
)
def test_new_sales_raise_the_alerts_that_they_deserve(sell, sales, expected):
    assert sell(sales) == expected


def test_a_groups_alerts_are_one_and_a_trifle_is_none(planner, run_jobs, client_of):
    sites = [f"shop {at}" for at in range(4)]
    sales = {
        (product, site): [96, 104] * 6 for product in ("cola", "juice", "crisps") for site in sites
    }
    shop = make_portfolio(sales | {("gum", "shop 0"): [0.96, 1.04] * 6})
    make_run(shop, [100] * 12 + [1])
    sold = {"cola": 50, "juice": 50, "crisps": 100}
    month = {key: [sold[key[0]]] for key in sales} | {("gum", "shop 0"): [0.5]}
    add_sales(planner, shop, month, shop.last_period + 1)
    run_jobs()
    alert = Alert.objects.get()
    assert (str(alert), alert.missed) == ("8 series in Drinks sold far under the baseline.", 400)
    assert len(open_alerts_by_series(shop)) == 8
    client = client_of(planner)
    assert str(alert) in client.get(alert.get_absolute_url()).text
    member = reverse("monitoring:series", args=[shop.pk, min(alert.misses)])
    assert str(alert) in client.get(member, follow=True).text
    assert len(client.get("/api/v1/alerts/").json()["results"][0]["series_ids"]) == 8


def test_restated_sales_clear_an_alert(shop, sell):
    first = shop.last_period + 1
    assert sell([90] * 6)
    assert not sell(STEADY, first)


def test_errors_are_remembered_from_run_to_run_after_the_old_runs_are_pruned(shop, sell):
    for _ in range(KEPT_RUNS + 2):
        sell([90])
        shop.refresh_from_db()
        make_run(shop, 100)
    assert shop.runs.count() == KEPT_RUNS
    assert sell([90])["tracking"].startswith("Sales ran 10% under the baseline for 8 periods")


def test_an_acknowledged_alert_stays_quiet_until_it_is_much_worse(shop, sell, planner):
    sell([90] * 5)
    alert = Alert.objects.get()
    assert open_alerts_by_series(shop) == {alert.series_id: [alert]}
    acknowledge(actor=planner, alert_ids=[alert.pk], note="A strike")
    with pytest.raises(Conflict):
        acknowledge(actor=planner, alert_ids=[alert.pk])
    sell([90])
    assert (open_alerts_by_series(shop), Alert.objects.get().note) == ({}, "A strike")
    sell([70, 70])
    assert open_alerts_by_series(shop)


def test_only_choosing_the_method_again_wipes_the_slate(planner, run_jobs):
    shop = make_portfolio({("cola", "harbour"): [100] * 24})
    run_engine(planner, shop, run_jobs, "mean")
    add_sales(planner, shop, {("cola", "harbour"): [90] * 5}, shop.last_period + 1)
    run_engine(planner, shop, run_jobs)
    assert Alert.objects.filter(kind="tracking").exists()
    pin(planner, shop, series_of(shop).scope, "naive")
    run_engine(planner, shop, run_jobs)
    assert not Alert.objects.exists()


def test_a_planner_works_through_the_list(shop, sell, planner, approver, client_of):
    sell([90] * 5)
    client, path, alert = client_of(planner), reverse("monitoring:alerts"), Alert.objects.get()
    assert next(items_for(planner)).title == "1 alert on the baseline of Shop"
    assert "under the baseline" in client.get(path, {"kind": "tracking", "q": "cola"}).text
    chart = client.get(alert.get_absolute_url(), follow=True)
    signal, beyond = chart.context["figures"][1].traces[1:]
    assert (signal.values, beyond.values) == ([1, 2, 3, 4, 5], [None] * 4 + [5])
    assert client_of(approver).post(path, {"alert": alert.pk}).status_code == 403
    assert "Tick at least one" in client.post(path, follow=True).text
    client.post(path, {"alert": alert.pk, "note": "A strike"})
    assert "under the baseline" not in client.get(path).text
    assert "A strike" in client.get(path, {"state": "acknowledged"}).text


def test_changed_limits_apply_at_once(shop, sell, planner, client_of, run_jobs):
    sell([90] * 5)
    client, path = client_of(planner), reverse("monitoring:settings", args=[shop.pk])
    typed = {"tracking": "6", "error": "10", "r2": "50", "smallest": "15", "version": 0}
    assert "from 0% to 100%" in client.post(path, typed | {"r2": "200"}).text
    client.post(path, typed)
    run_jobs()
    assert not Alert.objects.exists()
    assert ": 6” while you were setting it to" in client.post(path, typed | {"tracking": "3"}).text
    assert limits_of(shop).tracking == 6


def test_next_alert_leads_once_through_every_series_from_the_largest_miss(planner, run_jobs):
    sales = {("cola", "harbour"): [10], ("juice", "harbour"): [5], ("crisps", "harbour"): [150]}
    shop = make_portfolio(sales)
    make_run(shop, 100)
    add_sales(planner, shop, {pair: one * 5 for pair, one in sales.items()}, shop.last_period + 1)
    run_jobs()
    alert, visited = Alert.objects.first(), []
    while alert and len(visited) < 9:
        visited.append(alert.series.product.code)
        alert = alert_after(shop, alert)
    assert visited == ["juice", "cola", "crisps"]
