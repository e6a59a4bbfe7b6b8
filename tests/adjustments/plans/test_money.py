import csv
import io

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from adjustments.factors.models import Factor
from adjustments.meeting.agenda import agenda_of
from adjustments.meeting.approval import approve
from adjustments.plans import large_workbooks
from adjustments.plans.bridge import bridge_of
from adjustments.plans.outlook import year_outlook
from adjustments.plans.price_effect import split_change
from adjustments.plans.selectors import numbers_of
from adjustments.targets.services import set_target
from planning.caching import CACHE
from planning.catalogue.scope import Scope
from planning.classes.models import SeriesRank
from planning.classes.services import set_rule
from planning.portfolios.index import index_of
from planning.portfolios.slices import Prices, Slice
from planning.prices.services import set_price
from planning.text import Conflict
from tests.support.builders import make_customer_portfolio
from tests.support.meeting import approved, edit_products, meeting_cycle, meeting_state_now
from tests.support.money import NEXT, SERIES, priced_shop, sell, upload

seeds = st.integers(0, 10**6)
with_fixtures = settings(max_examples=10, suppress_health_check=list(HealthCheck))
MONTH = 8200


@pytest.fixture
def shop(planner):
    return priced_shop(planner, first_fiscal_month=4)


def change_prices(actor, portfolio, percent, first=NEXT):
    terms = {"kind": "change", "scope": Scope(), "value": percent, "first_period": first}
    set_price(actor=actor, portfolio=portfolio, **terms)


def outlook_of(cycle, measure="money", year=None):
    state = meeting_state_now(cycle)
    part = Slice(state.inputs.index, Scope(), state.prices, measure)
    year = year and cycle.portfolio.calendar.year_of(year)
    return year_outlook(
        cycle.portfolio, part, state.numbers, year, consensus=state.inputs.consensus
    )


def test_money_adds_up_at_every_level_of_every_tree(db):
    index = index_of(make_customer_portfolio())

    @given(seeds)
    @with_fixtures
    def holds(seed):
        random = np.random.default_rng(seed)
        quantities, planned = random.uniform(0, 100, (2, len(index), 4))
        planned[random.random(planned.shape) < 0.05] = np.nan
        prices, scopes = Prices("BRL", planned[:, 0], planned, planned), {Scope()}
        whole = Slice(index, Scope(), prices, "money")
        assert whole.total(quantities) == pytest.approx(np.nansum(quantities * planned))
        while scopes:
            part = Slice(index, scopes.pop(), prices, "money")
            for children in filter(None, map(part.children, index.trees)):
                parts = [Slice(index, scope, prices, "money") for scope, _ in children]
                summed = sum(one.by_period(quantities) for one in parts)
                assert summed == pytest.approx(part.by_period(quantities))
                assert sum(one.unpriced for one in parts) == part.unpriced
                scopes |= {one.scope for one in parts}

    holds()


@given(seeds)
def test_volume_plus_price_is_the_change_and_each_answers_to_its_cause(seed):
    random = np.random.default_rng(seed)
    old, new = random.integers(-1, 6, (2, 8)).astype(float)
    was, now = random.integers(0, 4, (2, 8)).astype(float)
    assert sum(split_change(old, old * was, new, new * now)) == pytest.approx(new @ now - old @ was)
    assert split_change(old, old * was, new, new * was).price == 0
    sold, was = np.abs(old), was + 1
    assert split_change(sold, sold * was, sold, sold * now).volume == pytest.approx(0)


def test_an_approved_plans_revenue_never_moves(planner, approver, shop, client_of):
    change_prices(planner, shop, 10, NEXT + 2)
    plan, client = approved(approver, meeting_cycle(planner, shop, ())), client_of(planner)

    def seen():
        CACHE.clear()
        outlook = client.get(f"/plans/{plan.pk}/minutes/").context["cards"][0]["outlook"]
        return client.get(f"/plans/{plan.pk}/plan.csv").getvalue(), outlook

    before = seen()
    assert numbers_of(plan).revenue.sum() == pytest.approx(MONTH * (2 + 4 * 1.1))

    @given(seeds)
    @with_fixtures
    def holds(seed):
        random = np.random.default_rng(seed)
        number, offset = int(random.integers(1, 90)), int(random.integers(-3, 3))
        change_prices(planner, shop, number, NEXT + offset)
        sell(planner, shop, {SERIES[offset]: [(number, 7 * number)]}, NEXT + offset)
        edit_products("cola", price=number)
        assert seen() == before

    holds()


def test_a_change_of_price_voids_what_an_approver_saw(planner, approver, shop):
    cycle = meeting_cycle(planner, shop, ())
    seen = meeting_state_now(cycle).fingerprint
    change_prices(planner, shop, 10)
    with pytest.raises(Conflict, match="changed since you saw"):
        approve(actor=approver, cycle=cycle, fingerprint=seen)


def test_a_rise_of_five_percent_that_costs_two_shows_as_more_revenue(planner, shop):
    cycle = meeting_cycle(planner, shop, (-2, -2, -2))
    Factor.objects.update(price_change=5)
    state = meeting_state_now(cycle)
    part = Slice(state.inputs.index, Scope(), state.prices, "money")
    steps = bridge_of(state.inputs.consensus, state.numbers, part, slice(0, 1))
    amounts = {str(step.label): step.amount for step in steps}
    assert amounts["Baseline"] == MONTH
    assert amounts["Plan"] == pytest.approx(MONTH * 1.05 * 0.98)
    assert sum(step.amount for step in steps if not step.role) == pytest.approx(MONTH * 0.029)


def test_the_outlook_is_actuals_plus_plan_against_budget_and_last_year(planner, shop):
    cycle = meeting_cycle(planner, shop)
    change_prices(planner, shop, 10, NEXT + 2)
    upload(planner, shop, "targets", "year,budget\n2025,105000\n", measure="money")
    outlook = outlook_of(cycle)
    assert (outlook.sold, outlook.planned) == pytest.approx((9 * MONTH, 3.3 * MONTH))
    assert outlook.gap == pytest.approx(12.3 * MONTH - 105000)
    assert outlook.against_last_year == pytest.approx((0.2 * MONTH, 0.1 * MONTH))
    assert outlook.pessimistic == pytest.approx(12.25 * MONTH)
    assert sum(outlook.against_budget) == pytest.approx(outlook.gap)
    upload(planner, shop, "targets", "year,budget\n2025,25000\n", measure="units")
    assert outlook_of(cycle).against_budget.volume == pytest.approx((12.2 * 2100 - 25000) * 4.2)
    assert outlook_of(cycle, "unit:").gap == pytest.approx(12.2 * 2100 - 25000)


def test_a_plan_that_stops_short_of_the_year_says_so(planner, shop, client_of):
    cycle = meeting_cycle(planner, shop, ())
    upload(planner, shop, "targets", "year,budget\n2026,100000\n", measure="money")
    outlook = outlook_of(cycle, year=NEXT + 3)
    assert (outlook.missing, outlook.gap, outlook.growth) == (9, None, 0)
    assert outlook.still_needed == 100000 - 3 * MONTH
    page = client_of(planner).get(f"/cycles/{cycle.pk}/meeting/?year={outlook.year.number}")
    assert "9 periods short of the year" in page.text


def test_the_outlook_moves_from_cycle_to_cycle(planner, approver, viewer, shop, client_of):
    first = meeting_cycle(planner, shop, ())
    earlier = approved(approver, first)
    sell(planner, shop, {key: [(100, 1000)] for key in SERIES}, NEXT)
    assert "R$96,200" in client_of(viewer).get("/").text
    assert "R$98,400" in client_of(viewer).get(f"/plans/{earlier.pk}/").text
    later = approved(approver, meeting_cycle(planner, shop, ()))
    card = client_of(viewer).get(f"/plans/{later.pk}/").context["card"]
    assert card["chart"].traces[0].values == [98400, pytest.approx(card["outlook"].total)]
    compared = client_of(viewer).get(f"/plans/{later.pk}/compare/?in=money").context
    assert compared["split"] == pytest.approx((0, compared["difference"]), abs=1e-6)
    [this_year, _] = client_of(viewer).get(f"/api/v1/plans/{later.pk}/outlook/").json()
    assert (this_year["year_start"], this_year["sold"]) == ("2025-04-01", 9 * MONTH + 6000)


def test_a_gap_to_a_budget_in_money_is_at_stake_in_money(planner, shop):
    cycle = meeting_cycle(planner, shop, ())
    upload(planner, shop, "targets", "family,year,budget\nSnacks,2025,88000\n", measure="money")
    [item] = agenda_of(meeting_state_now(cycle))
    assert (item.stake, item.unit) == (22000, None)
    assert "the outlook is 25% short of the budget" in str(item.reasons[0].message)
    assert item.reasons[0].named_periods is None
    quantities = {NEXT: 4100}
    set_target(
        actor=planner,
        portfolio=shop,
        kind="target",
        in_money=True,
        scope=Scope(),
        quantities=quantities,
    )
    assert [item.stake for item in agenda_of(meeting_state_now(cycle))] == [22000, 4100]


def test_exports_and_the_api_have_quantity_and_money(planner, approver, shop, client_of):
    plan, client = approved(approver, meeting_cycle(planner, shop, ())), client_of(planner)
    text = client.get(f"/plans/{plan.pk}/plan.csv").getvalue().decode()
    header, first, *_ = csv.reader(text.splitlines())
    assert (header[-3:], first[-2:]) == (["unit", "price", "revenue"], ["2", "400"])
    listed = client.get(f"/api/v1/plans/{plan.pk}/series/").json()["results"][0]
    assert (listed["currency"], listed["revenue"]) == ("BRL", [200] * 6)
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get(f"/plans/{plan.pk}/plan.xlsx").content)
    )
    assert sum(row[-1] for row in book.get_sheet_by_name("Revenue").to_python()[1:]) == 6 * MONTH


def test_list_prices_alone_leave_the_exports_as_they_were(planner, approver, portfolio, client_of):
    edit_products("cola", "juice", price=2)
    plan, client = approved(approver, meeting_cycle(planner, portfolio, ())), client_of(planner)
    assert client.get(f"/plans/{plan.pk}/plan.csv").getvalue().split()[0].endswith(b",unit")
    page = client.get(f"/plans/{plan.pk}/?in=money")
    assert page.context["totals"]["plan"] == 2 * 1000 * 6
    assert "2 series have no price" in page.text


def test_a_large_workbook_is_made_by_a_job(
    planner, approver, viewer, shop, client_of, run_jobs, monkeypatch
):
    monkeypatch.setattr(large_workbooks, "MOST_CELLS_IN_A_REQUEST", 10)
    plan, client = approved(approver, meeting_cycle(planner, shop, ())), client_of(viewer)
    whole, api = f"/plans/{plan.pk}/plan.xlsx", f"/api/v1/plans/{plan.pk}/export.xlsx"
    assert client.get(whole).status_code == 302
    assert client.get(api).content.startswith(b"PK")
    assert client.get(api, headers={"Prefer": "respond-async"}).status_code == 202
    part = f"{whole}?product={shop.series.first().product_id}"
    page = client.get(part).url
    client.post(page)
    run_jobs()
    assert "The workbook is ready" in client.get(page).text
    assert client.get(api, headers={"Prefer": "respond-async"}).content == client.get(whole).content
    assert client.get(part).content.startswith(b"PK")


def test_the_series_list_and_the_classes_go_by_what_series_sell_for(
    planner, shop, client_of, run_jobs
):
    meeting_cycle(planner, shop, ())
    page = client_of(planner).get(f"/portfolios/{shop.pk}/series/?in=money")
    baselines = [row["baseline"] for row in page.context["listing"].page]
    assert baselines == [3000, 2500, 1200, 900, 400, 200]
    set_rule(actor=planner, portfolio=shop, version=0, basis="revenue")
    run_jobs()
    assert SeriesRank.objects.get(rank=1).share == pytest.approx(3000 / MONTH)


def test_a_budget_in_money_opens_its_item_in_money_with_the_outlook(planner, shop, client_of):
    cycle, client = meeting_cycle(planner, shop, ()), client_of(planner)
    upload(planner, shop, "targets", "family,year,budget\nSnacks,2025,88000\n", measure="money")
    [entry] = client.get(f"/cycles/{cycle.pk}/meeting/").context["entries"]
    page = client.get(entry["address"])
    assert page.context["part"].measure.is_money
    assert page.context["card"]["outlook"].gap == -22000
