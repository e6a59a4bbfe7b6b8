from datetime import date

import pytest
from django.urls import reverse

from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from adjustments.plans.models import Plan
from adjustments.plans.outlook import year_outlook
from adjustments.plans.remaining import current_for
from adjustments.plans.selectors import index_of_plan, numbers_of
from consensa.demo import company, loading, simulation
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.text import Refusal
from tests.support.shared import worked_example


def test_the_demo_has_a_simulated_company_with_something_waiting_for_each_role(
    demo, client, client_of
):
    simulated = Portfolio.objects.filter(is_simulated=True)
    assert sum(portfolio.series.count() for portfolio in simulated) == 198
    assert all(one.last_period == one.current_period - 1 for one in simulated)
    assert {"collecting", "meeting", "approved"} == {cycle.state for cycle in Cycle.objects.all()}
    for name in ("planner", "approver", "expert1"):
        assert client_of(demo[name]).get("/").context["waiting"], name
    home = client_of(demo["viewer"]).get("/").text
    assert "Simulated data" in home
    assert home.count("Outlook for") == 1, "The plan of 2013 has no year ahead of it."

    assert loading.is_loaded()
    loading.use_password("a later choice")
    assert client.login(username="expert1", password="a later choice")


def test_the_demos_meeting_has_something_at_stake(demo):
    cycle = Cycle.objects.get(state="meeting")
    portfolio, plan = cycle.portfolio, Plan.objects.filter(cycle__portfolio=cycle.portfolio).first()
    part = Slice(index_of_plan(plan), Scope(), numbers_of(plan).prices, asked="money")
    outlook = year_outlook(portfolio, part, numbers_of(plan))
    answers = Estimate.objects.given().filter(round=cycle.rounds.last())
    contract = answers.filter(factor_scope__customer__name="Hotel group")

    assert portfolio.has_customers and outlook.sold > 0 and not outlook.missing
    assert outlook.gap_share < -0.01
    assert current_for(plan).exists
    assert contract.exclude(carried_from=None).count() == 5
    assert answers.filter(period__gt=cycle.first_period).exists()
    assert cycle.factors.filter(price_change__gt=0, first_period__gt=cycle.first_period).exists()


def test_the_demos_easter_moves_sales_between_march_and_april():
    months = range(Grain.MONTH.period_of(date(2024, 1, 1)), Grain.MONTH.period_of(date(2026, 1, 1)))
    sales = simulation.simulate(company.DRINKS[:1], months, range(0), 1).sales
    sold = sales.groupby("period")["quantity"].sum().to_numpy()
    # Easter fell on 31 March 2024 and on 20 April 2025.
    assert sold[2] > sold[3] and sold[15] > 1.3 * sold[14]


def test_the_demo_holds_the_published_fast_food_case(db):
    expected = worked_example("fast_food")["products"]
    loading.load_fast_food(loading.create_accounts("unused"))

    plan = Plan.objects.get(portfolio_name="Fast food")

    assert "Meneghini and Anzanello" in plan.cycle.portfolio.description
    for row, product in enumerate("AB"):
        consensus = expected[product]["expect"]["consensus"]
        assert numbers_of(plan).consensus[row] == pytest.approx(consensus, abs=0.006)


def test_a_baseline_without_history_claims_no_interval_and_no_past(db, client_of):
    cast = loading.create_accounts("unused")
    loading.load_fast_food(cast)
    client, pk = client_of(cast["planner"]), Portfolio.objects.get().pk

    page = client.get(reverse("series:page", args=[pk]))

    assert [trace.name for trace in page.context["figure"].traces] == ["Actual", "Baseline"]
    assert "Four times in five" not in page.text
    sheet = client.get(f"/api/v1/portfolios/{pk}/worksheet/?lines=last_year&past=0").json()
    assert set(sheet["rows"][0]["lines"]["last_year"]) == {None}
    assert "no sales to repeat" in client.get(f"/reports/portfolios/{pk}/").text


def test_the_same_seed_simulates_the_same_company():
    first, second = (simulation.simulate(company.SNACKS, range(24), range(20, 26), 1) for _ in "12")
    assert first.sales.equals(second.sales)
    assert first.happenings == second.happenings


def test_the_demo_stays_out_of_an_installation_in_use(planner):
    with pytest.raises(Refusal, match="--data-dir"):
        loading.load_demo("unused")


def test_an_interrupted_load_leaves_nothing_behind(db, monkeypatch):
    def interrupt(cast):
        raise KeyboardInterrupt

    monkeypatch.setattr(loading, "load_fast_food", interrupt)
    with pytest.raises(KeyboardInterrupt):
        loading.load_demo("unused")
    assert not User.objects.exists()
