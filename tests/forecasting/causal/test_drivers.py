import json

import numpy as np
import pytest
from django.urls import reverse

from forecasting.causal.selectors import coverages
from forecasting.causal.waiting import items_for
from forecasting.monitoring.models import Alert
from forecasting.runs.selectors import baseline_of, drivers_used, record_of
from planning.drivers.selectors import load_drivers
from planning.drivers.services import set_driver_values
from planning.portfolios.index import index_of
from tests.support.builders import make_portfolio
from tests.support.runs import choose, pin, run_engine, series_of

PRICE, RAIN, NOISE = np.random.default_rng(1).normal(10, 2, (3, 40))
PLAIN = {"lag": 0, "terms": "none", "form": "linear"}


@pytest.fixture
def shop(planner):
    """Cola follows the price; juice follows nothing."""
    sales = {("cola", "harbour"): 500 - 20 * PRICE + NOISE / 10, ("juice", "harbour"): NOISE}
    portfolio = make_portfolio(sales, horizon=2)
    for name, values in {"price": PRICE, "rain": RAIN}.items():
        by_period = dict(enumerate(values, portfolio.last_period - 39))
        set_driver_values(actor=planner, portfolio=portfolio, name=name, values=by_period)
    choose(planner, portfolio, "regression", PLAIN)
    return portfolio


def test_correlations_scatter_and_regression_are_shown(shop, approver, client_of, run_jobs):
    client = client_of(approver)
    path = f"{reverse('causal:effects', args=[shop.pk])}?{series_of(shop).scope.query}"
    client.post(path)
    run_jobs()
    page = client.get(path)
    assert (page.context["shown"]["driver"], page.context["shown"]["lag"]) == ("price", 0)
    assert "The correlation is −1.00, which is significant" in page.text
    assert page.context["model"]["terms"][0]["coefficient"] == pytest.approx(-20, abs=0.1)
    assert page.context["model"]["r2"] > 0.99
    lagged = client.get(f"{path}&driver=rain&lag=3")
    assert lagged.context["figure"].x == pytest.approx(sorted(RAIN[:-3]))
    assert "could be chance" in lagged.text


def test_missing_future_values_are_asked_for_and_else_forecast(shop, planner, client_of, run_jobs):
    client, cola = client_of(planner), series_of(shop)
    assert "price, rain" in next(items_for(planner)).detail
    assert "Missing from Jan 2026" in client.get(reverse("causal:list", args=[shop.pk])).text
    notes = record_of(run_engine(planner, shop, run_jobs), cola.pk).notes
    assert "Future values of price, rain were missing, and were forecast." in map(str, notes)

    price, rain = shop.drivers.all()
    client.post(reverse("causal:change", args=[shop.pk, rain.pk]))
    typed = {shop.last_period + 1: "5", shop.last_period + 2: "20"}
    client.post(reverse("causal:values", args=[shop.pk, price.pk]), typed)
    assert not list(items_for(planner))
    run = run_engine(planner, shop, run_jobs)
    assert baseline_of(run).mean[0] == pytest.approx([401, 101], abs=1)
    assert drivers_used(record_of(run, cola.pk)) == ["price"]


def test_a_value_changed_meanwhile_is_not_overwritten(shop, planner, client_of):
    period, price = shop.last_period + 1, shop.drivers.first()
    set_driver_values(actor=planner, portfolio=shop, name="price", values={period: 7})
    typed = {period: "9", "seen": json.dumps({period: None})}
    page = client_of(planner).post(reverse("causal:values", args=[shop.pk, price.pk]), typed)
    assert "“7” while you were setting it to “9”" in page.text


def test_a_pin_chooses_its_own_drivers(shop, planner, run_jobs):
    juice = series_of(shop, "juice")
    pin(planner, shop, juice.scope, "regression", ignored_drivers=["price"])
    run = run_engine(planner, shop, run_jobs)
    assert drivers_used(record_of(run, juice.pk)) == ["rain"]
    assert drivers_used(record_of(run, series_of(shop).pk)) == ["price", "rain"]


def test_drivers_that_explain_too_little_raise_an_alert(shop, planner, run_jobs):
    run_engine(planner, shop, run_jobs)
    alert = Alert.objects.get()
    assert (alert.series, alert.kind) == (series_of(shop, "juice"), "drivers")
    assert str(alert).endswith("the limit is 50%.")


def test_values_typed_for_a_family_reach_its_series_and_no_others(planner, portfolio, client_of):
    last, cola = portfolio.last_period, series_of(portfolio)
    past = dict.fromkeys(range(last - 30, last - 20), 0.1)
    driver = set_driver_values(actor=planner, portfolio=portfolio, name="discount", values=past)
    assert coverages(portfolio)[0].lacking == 6

    client, path = client_of(planner), reverse("causal:values", args=[portfolio.pk, driver.pk])
    path = client.get(path, {"go": "", "products": f"family:{cola.product.family_id}"}).url
    client.post(path, dict.fromkeys(range(last + 1, last + 7), "0.45"))
    portfolio.refresh_from_db()
    ahead = load_drivers(portfolio, index_of(portfolio).series_ids, last + 1, 6)["discount"]
    assert (ahead[:4] == 0.45).all()
    assert np.isnan(ahead[4:]).all()
    assert client.get(path).context["form"].stored[str(last + 1)] == 0.45
    assert coverages(portfolio)[0].lacking == 2

    pin(
        planner,
        portfolio,
        series_of(portfolio, "crisps").scope,
        "auto",
        ignored_drivers=["discount"],
    )
    assert coverages(portfolio)[0].lacking == 1
