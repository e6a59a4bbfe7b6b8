import numpy as np
import pytest

from adjustments.feedback.accuracy import Accuracy
from adjustments.track_record.statistics.accuracy import Totals
from adjustments.workflow.services import go_to_meeting
from tests.support.builders import make_customer_portfolio
from tests.support.feedback import BASELINE, play_month, scored_cycle, sell
from tests.support.judgment import make_cycle, scope_of
from tests.support.meeting import approved, edit_products
from tests.support.runs import make_run

Z_95 = 1.644854


@pytest.fixture
def shop(planner, approver, portfolio, run_jobs):
    """Twice, the plan is 10% over the baseline. Each product then sells it all, at unlike sites."""
    edit_products("cola", "juice", price=1)
    edit_products("crisps", price=10)
    portfolio.refresh_from_db()
    for _ in range(2):
        play_month(planner, approver, portfolio, [10], 1.1 + np.tile([11, -11], 3) / BASELINE)
    run_jobs()
    return portfolio


def plan(portfolio, figure, **query):
    return Accuracy.of(portfolio, query).overall["steps"]["plan"][figure]


def test_misses_cancel_out_within_the_level(shop):
    assert plan(shop, "accuracy") == pytest.approx(1 - 66 / 2310)
    assert plan(shop, "accuracy", level="site") == pytest.approx(1 - 66 / 2310)
    for level in ("product", "family", "total"):
        assert plan(shop, "accuracy", level=level) == pytest.approx(1)


def test_a_lead_shows_what_was_said_that_far_ahead(shop):
    assert plan(shop, "bias", lead="2", level="total") == pytest.approx(1 / 1.1 - 1)
    assert [len(Accuracy.of(shop, {"lead": lead}).by_cycle) for lead in (1, 2)] == [2, 1]


def test_money_weighs_the_dear_products_more(shop):
    assert plan(shop, "wape", **{"in": "money"}) == pytest.approx((44 + 220) / (1100 + 12100))


def test_a_scope_narrows_the_groups(shop):
    drinks = Accuracy.of(shop, {**scope_of(family="Drinks").ids, "level": "family"})
    assert sorted(row["sold"] for row in drinks.by_group) == pytest.approx([660, 1540])


def test_customers_are_a_level_but_share_their_stock(planner, approver, run_jobs):
    shop = make_customer_portfolio()
    approved(
        approver,
        go_to_meeting(actor=planner, cycle=make_cycle(planner, shop, run=make_run(shop, 100))),
    )
    sell(planner, shop, [120, 90, 90] * 6)
    run_jobs()
    by_customer = Accuracy.of(shop, {"level": "customer"})
    biases = [row["steps"]["plan"]["bias"] for row in by_customer.by_group]
    assert biases == pytest.approx([-1 / 6, 1 / 9, 1 / 9])
    assert by_customer.cost["steps"]["plan"] == {"stock": 0, "yearly": None}


@pytest.mark.parametrize("cycles", [1, 3, 12])
def test_safety_stock_is_right_on_average_however_few_the_cycles(cycles):
    group, cycle = np.indices((5000, cycles)).reshape(2, -1)
    sold = np.random.default_rng(1).normal(100, 10, len(group))
    totals = Totals(group, cycle, sold, {"plan": np.full(len(group), 100.0)})
    assert totals.safety_stock(0.95, 4)["plan"] == pytest.approx(5000 * Z_95 * 10 * 2, rel=0.03)


def test_the_cost_follows_the_terms_that_a_planner_sets(shop, planner, viewer, client_of):
    page, api = f"/reports/portfolios/{shop.pk}/plans/", f"/api/v1/reports/{shop.pk}/"
    client = client_of(planner)
    before = client.get(f"{api}accuracy/").json()["cost"]
    # Two errors of 11 in each series; the RMSE of two falls short by the root of pi over 2.
    assert before["steps"]["plan"]["yearly"] == pytest.approx(
        0.15 * Z_95 * 11 / 0.886227 * 24, rel=1e-4
    )
    assert "The experts were worth about" in client_of(viewer).get(page).text
    typed = {"service_level": "95", "capital_cost": "30", "lead_time": "4", "version": 0}
    assert client_of(viewer).post(page, typed).status_code == 403
    assert "from 50%" in client.post(page, typed | {"service_level": "100"}).text
    client.post(page, typed)
    after = client.get(f"{api}accuracy/").json()["cost"]
    assert after["saved"]["experts"]["yearly"] == pytest.approx(
        4 * before["saved"]["experts"]["yearly"]
    )
    stale = {"service_level": 0.9, "capital_cost": 0.1, "lead_time": 1, "version": 0}
    assert client.put(f"{api}stock-terms/", stale, "application/json").status_code == 409


@pytest.mark.parametrize("query", ["level=customer", "lead=9", "family=999", "site=x"])
def test_what_the_portfolio_lacks_is_refused(shop, planner, client_of, query):
    assert client_of(planner).get(f"/api/v1/reports/{shop.pk}/accuracy/?{query}").status_code == 400


def test_value_added_has_wape_in_view_and_avg_rel_mae_a_tap_away(
    planner, approver, portfolio, run_jobs, client_of
):
    scored_cycle(planner, approver, portfolio, run_jobs)
    client, path = client_of(planner), f"/reports/portfolios/{portfolio.pk}/"
    assert "Error (WAPE) of each step" in client.get(path).text
    page = client.get(path, {"measure": "avg_rel_mae"}).text
    assert "AvgRelMAE of each step" in page
    assert ">0.20<" in "".join(page.split())
