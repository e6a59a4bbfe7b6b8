import csv
from datetime import date

import pytest

from adjustments.meeting.agenda import agenda_of
from adjustments.plans.remaining import current_for, plan_in_force
from planning.history.selectors import load_history
from planning.imports.services import undo_import
from planning.text import Refusal
from tests.support.meeting import approved, meeting_cycle, meeting_state_now
from tests.support.money import NEXT, SERIES, priced_shop, sell, upload

SALES = "product,site,date,quantity,revenue\n"
ORDERS = "product,site,due date,quantity\n"


@pytest.fixture
def shop(planner):
    return priced_shop(planner)


@pytest.fixture
def plan(planner, approver, shop):
    return approved(approver, meeting_cycle(planner, shop, ()))


def current(shop):
    return current_for(plan_in_force(shop))


def test_a_file_replaces_the_days_that_it_covers_and_leaves_history_alone(planner, shop, plan):
    before, stamp = load_history(shop).values, shop.history_stamp
    upload(
        planner,
        shop,
        "sales_to_date",
        f"{SALES}cola,harbour,2026-01-05,10,20\ncola,harbour,2026-01-14,7,9\n",
    )
    upload(
        planner,
        shop,
        "sales_to_date",
        f"{SALES}cola,harbour,2026-01-13,1,2\ncola,harbour,2026-01-15,2,4\n",
    )
    assert (current(shop).sold[0, 0], current(shop).sold_revenue[0, 0]) == (13, 26)
    assert (load_history(shop).values == before).all()
    assert (shop.last_period, shop.history_stamp) == (NEXT - 1, stamp)


def test_orders_are_a_snapshot_that_can_be_undone(planner, shop, plan, run_jobs):
    upload(
        planner, shop, "orders", f"{ORDERS}cola,harbour,2025-11-20,5\ncola,harbour,2026-02-20,8\n"
    )
    entry = upload(planner, shop, "orders", "product,site,quantity\ncola,airport,3\n")
    assert current(shop).orders[:2, :2].tolist() == [[0, 0], [3, 0]]
    undo_import(actor=planner, entry=entry)
    run_jobs()
    assert current(shop).orders[:2, :2].tolist() == [[5, 8], [0, 0]]


def test_the_actuals_retire_the_period_and_teach_the_pace(planner, shop, plan):
    upload(
        planner,
        shop,
        "sales_to_date",
        f"{SALES}cola,harbour,2026-01-02,10,\ncola,harbour,2026-01-15,10,\n",
    )
    pace = current(shop).pace
    assert (pace.day, pace.share, pace.compared) == (date(2026, 1, 15), 0.5, 0)
    sell(planner, shop, {("cola", "harbour"): [(100, 200)]}, NEXT)
    assert not current(shop).exists
    upload(planner, shop, "sales_to_date", f"{SALES}cola,harbour,2026-02-13,30,\n")
    assert (current(shop).pace.share, current(shop).pace.compared) == (pytest.approx(0.2), 1)


@pytest.mark.parametrize(
    ("kind", "row", "cause"),
    [
        ("orders", "tea,harbour,2026-01-15,1,", "Row 4, column “product”: This portfolio has none"),
        ("orders", "cola,harbour,2026-01-15,-1,", "Row 4, column “quantity”: An open order"),
        ("sales_to_date", "cola,harbour,2026-01-15,,5", "Row 4, .* a revenue, but no quantity"),
        ("sales_to_date", "cola,harbour,2026-01-15,1,-5", "Row 4, .* opposite signs"),
        ("sales_to_date", "cola,harbour,2026-01-15,1,€5", "Row 4, .* another currency"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(planner, shop, kind, row, cause):
    good = "cola,harbour,2026-01-13,1,R$ 2\njuice,harbour,2026-01-14,1,R$ 3\n"
    with pytest.raises(Refusal, match=cause):
        upload(planner, shop, kind, f"{SALES}{good}{row}\n")
    assert not shop.current_figures.exists()


def test_what_remains_is_shown_and_exported(planner, viewer, shop, plan, client_of):
    def post(route, *rows):
        names = ("product", "site", "day", "quantity")
        body = {"rows": [dict(zip(names, row, strict=True)) for row in rows]}
        address = f"/api/v1/portfolios/{shop.pk}/{route}/"
        return client_of(planner).post(address, body, "application/json")

    assert "Row 1, column “product”" in post("orders", ("tea", "harbour", "2026-01-20", 1)).text
    post(
        "sales-to-date",
        ("cola", "harbour", "2026-01-15", 90),
        ("cola", "airport", "2026-01-09", 50),
    )
    post("orders", ("cola", "harbour", "2026-01-20", 30))
    page = client_of(viewer).get(f"/portfolios/{shop.pk}/current/?in=money")
    figures = [page.context["progress"][name] for name in ("plan", "sold", "orders", "remaining")]
    assert figures == [8200, 280, 60, 8200 - 200 - 100]
    assert "R$7,900 is still to sell" in client_of(viewer).get("/").text
    export = client_of(viewer).get(f"/api/v1/portfolios/{shop.pk}/remaining.csv")
    rows = list(csv.reader(export.getvalue().decode().splitlines()))
    assert rows[0][2:] == [
        "period",
        "plan",
        "sold",
        "orders",
        "remaining",
        "unit",
        "price",
        "revenue",
    ]
    assert ["cola", "airport", "2026-01-01", "200", "50", "0", "150", "", "2", "300"] in rows
    assert ["cola", "harbour", "2026-01-01", "100", "90", "30", "0", "", "2", "0"] in rows
    assert post("orders").status_code == 201
    assert not current(shop).orders.any()


def test_orders_past_the_plan_and_an_unusual_pace_come_to_the_agenda(planner, shop):
    cycle = meeting_cycle(planner, shop, ())
    sold = dict(zip(SERIES, (50, 100, 150, 200, 250, 20), strict=True))
    rows = "".join(f"{product},{site},2026-01-15,{one},\n" for (product, site), one in sold.items())
    upload(planner, shop, "sales_to_date", SALES + rows)
    upload(planner, shop, "orders", f"{ORDERS}cola,harbour,2026-03-20,180\n")
    state = meeting_state_now(cycle)
    assert [
        (state.inputs.index.label(item.scope), str(item.reasons[0].message), item.stake)
        for item in agenda_of(state)
    ] == [
        ("crisps · airport", "The plan is 1,400% above what this pace would sell.", 2800),
        ("cola · harbour", "The plan is 44% below what is already sold or ordered.", 160),
    ]
