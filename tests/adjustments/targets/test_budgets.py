import pytest

from adjustments.targets.selectors import budget_of
from adjustments.targets.services import set_target
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_of
from planning.portfolios.slices import Slice
from planning.prices.selectors import prices_of
from planning.text import Refusal
from tests.support.imports import Wizard
from tests.support.judgment import scope_of
from tests.support.money import NEXT, priced_shop, sell, upload

APRIL = NEXT + 3
YEAR = range(APRIL, APRIL + 12)


@pytest.fixture
def shop(planner):
    return priced_shop(planner, first_fiscal_month=4)


def budget(portfolio, periods=YEAR, measure="money", **names):
    index = index_of(portfolio)
    prices = prices_of(portfolio, index, portfolio.periods_ahead)
    return budget_of(portfolio, Slice(index, scope_of(**names), prices, measure), periods)


def test_a_year_is_made_up_of_whatever_spans_and_parts_cover_it(planner, shop):
    upload(planner, shop, "targets", "family,year,budget\nDrinks,2026,30000\n", measure="money")
    assert (budget(shop), budget(shop, family="Drinks")) == (None, 30000)
    quarters = "product,period,budget\n" + "".join(f"crisps,Q{q} 2026,16000\n" for q in (1, 2, 3))
    upload(planner, shop, "targets", quarters, measure="money")
    assert budget(shop) is None
    months = dict.fromkeys(YEAR[6:], 5000)
    crisps = scope_of(product="crisps")
    set_target(
        actor=planner, portfolio=shop, kind="target", in_money=True, scope=crisps, quantities=months
    )
    assert budget(shop) == 30000 + 3 * 16000 + 3 * 5000
    assert budget(shop, YEAR[:3], product="crisps") == 16000
    assert budget(shop, YEAR[:2], product="crisps") is None
    assert budget(shop, measure="unit:") is None


def test_a_product_launched_since_does_not_void_the_budget(planner, shop):
    text = "family,year,budget\nDrinks,2025,30000\nSnacks,2025,60000\n"
    upload(planner, shop, "targets", text, measure="money")
    sell(planner, shop, {("tea", "harbour"): [(1, 1)]}, NEXT - 1)
    assert budget(shop, range(APRIL - 12, APRIL)) == 90000


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("month,Budget USD\n2026-01,2100\n", "marks these numbers as money"),
        ("month,budget\n2026-01,8500\n", "size of last year's revenue.* 8,500, where .* 2,100"),
        ("year,budget\n2026,99000000\n", "far larger"),
    ],
)
def test_a_file_that_looks_like_money_is_asked_about(planner, shop, text, doubt):
    with pytest.raises(Refusal, match=f"in money or in units.*{doubt}"):
        upload(planner, shop, "targets", text)
    assert not shop.targets.exists()


def test_a_budget_in_another_currency_is_refused(planner, shop):
    with pytest.raises(Refusal, match="in USD, but this portfolio is in BRL"):
        upload(planner, shop, "targets", "month,Budget USD\n2026-01,2100\n", measure="money")


def test_the_preview_sets_a_budget_beside_last_year(planner, shop, client_of, run_jobs):
    wizard = Wizard(client_of(planner), run_jobs)
    wizard.upload(b"year,Budget R$\n2026,105000\n", kind="targets", portfolio=shop)
    wizard.answer("money")
    page = wizard.confirm()
    assert all(text in page for text in ("105,000", "98,400", "1 Apr 2026 to 31 Mar 2027"))
    wizard.apply()
    assert budget(shop) == 105000


def test_the_next_file_with_the_same_columns_is_judged_anew(planner, shop, client_of, run_jobs):
    wizard = Wizard(client_of(planner), run_jobs)
    wizard.finish(b"month,budget\n2026-01,2200\n", kind="targets", portfolio=shop)
    assert not shop.targets.get().in_money
    page = wizard.upload(b"month,budget\n2026-01,8500\n", kind="targets", portfolio=shop)
    assert "in money or in units" in page


def test_a_yearly_budget_is_typed_and_listed(planner, shop, client_of):
    client, base = client_of(planner), f"/portfolios/{shop.pk}/targets/"
    address = client.post(f"{base}new/", {"kind": "target", "in_money": "money", "by": "year"}).url
    fields = {
        field.label: field.name for field in client.get(address).context["form"].period_fields
    }
    client.post(address, {fields["2026/27"]: "120,000"})
    assert budget(shop) == 120000
    assert "2026/27" in client.get(base).text


def test_the_api_takes_a_fiscal_year_by_its_first_day(planner, shop, client_of):
    def post(day):
        quantities = [{"period": day, "quantity": 7}]
        body = {"portfolio": shop.pk, "kind": "target", "in_money": True, "by": "year"}
        sent = body | {"quantities": quantities}
        return client_of(planner).post("/api/v1/targets/", sent, "application/json")

    assert "starts on 2025-04-01" in post("2026-01-01").text
    assert post("2026-04-01").json()["quantities"] == [{"period": "2026-04-01", "quantity": 7}]
    assert budget(shop) == 7


def test_capacity_stays_a_quantity(planner, shop):
    with pytest.raises(Refusal, match="quantity for each period"):
        set_target(
            actor=planner,
            portfolio=shop,
            kind="capacity",
            in_money=True,
            scope=Scope(),
            quantities={NEXT: 1},
        )
