from datetime import date

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from adjustments.targets.models import TargetType
from adjustments.targets.services import write_targets
from planning.periods import Grain
from planning.web.charts import Chart
from tests.support.builders import make_customer_portfolio, make_portfolio
from tests.support.judgment import cycle_in_meeting, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle
from tests.support.money import priced_shop, upload
from tests.support.months import next_cycle
from tests.support.runs import make_run
from tests.support.worksheet import change


def names(view):
    return [(row["depth"], row["name"]) for row in view["rows"]]


def test_rows_follow_the_chosen_order_and_open_level_by_level(sheet):
    assert names(sheet.view(depth=1)) == [(0, "Total"), (1, "Drinks"), (1, "Snacks")]
    key = sheet.rows(rows="site,product")["harbour"]["key"]
    assert names(sheet.view(rows="site,product", depth=1, open=key)) == [
        *((0, "Total"), (1, "airport"), (1, "harbour"), (2, "cola"), (2, "crisps"), (2, "juice"))
    ]
    assert names(sheet.view(rows="product", sort="size"))[1] == (1, "crisps")


def test_a_filtered_total_says_so(sheet):
    total = sheet.rows(q="HARB col")["Total"]
    assert (total["values"][0], total["is_filtered"]) == (100, True)
    sheet.save(change(scope_of(product="juice"), 800))
    assert sheet.first(only="changed")["Total"] == 800
    assert sheet.first(q="tea") == {"Total": None}


def test_the_year_is_actuals_plus_plan_against_the_budget(planner, sheet_of):
    shop = priced_shop(planner, "Priced", first_fiscal_month=7)
    shop.refresh_from_db()
    cycle_in_meeting(planner, shop, ())
    year = shop.calendar.year_of(shop.last_period).number
    budgets = {scope_of(family="Drinks"): {year: 30_000}, scope_of(family="Snacks"): {year: 70_000}}
    write_targets(shop, TargetType(in_money=True, by=Grain.YEAR), budgets)
    sheet = sheet_of(planner, shop)
    sheet.save(change(scope_of(product="crisps"), 6500, in_money=True))
    assert sheet.first()["Snacks"] == 1300
    total = sheet.rows(**{"in": "money", "past": 1, "lines": "target"})["Total"]
    assert total["values"] == [8200, 9200, *[8200] * 5, 99_400]
    assert total["lines"]["target"][-1] == 100_000
    assert total["comparisons"] == pytest.approx(
        {"budget": 100_000, "gap": -0.006, "growth": 1000 / 98_400}
    )


def test_a_year_that_passes_the_horizon_says_so_and_is_compared_like_for_like(planner, sheet_of):
    shop = priced_shop(planner, "Priced")
    shop.refresh_from_db()
    cycle_in_meeting(planner, shop, ())
    view = sheet_of(planner, shop).view(by="quarter")
    assert [one["is_short"] for one in view["columns"]] == [False, False, True]
    assert view["rows"][0]["values"] == [6300, 6300, 12_600]
    assert view["rows"][0]["comparisons"] == {"growth": 0}


def test_a_week_counts_in_the_month_of_its_thursday(planner, sheet_of):
    sales = {("cola", "harbour"): [7] * 60}
    weekly = make_portfolio(sales, name="W", grain="week", last=date(2025, 12, 22), horizon=9)
    cycle_in_meeting(planner, weekly, ())
    view = sheet_of(planner, weekly).view(by="month")
    assert view["columns"][0]["first_period"] == "2025-12-29"
    assert view["rows"][0]["values"] == [500, 400, 900]


def test_lines_show_the_last_plan_and_what_it_said_of_a_month_now_sold(
    planner, approver, meeting, sheet
):
    sheet.save(change(None, 3000), change(None, 2400, month=2), this_cycle_only=True)
    next_cycle(planner, approver, meeting, sold=[10] * 6)
    total = sheet.rows(past=1, lines="baseline,previous,lagged")["Total"]
    assert total["values"][:2] == [60, 2100]
    assert {name: line[:2] for name, line in total["lines"].items()} == {
        "baseline": [None, 2100],
        "previous": [None, 2400],
        "lagged": [3000, None],
    }


def test_targets_capacity_and_orders_stand_beside_the_plan(planner, portfolio, meeting, sheet):
    drinks = {scope_of(family="Drinks"): {meeting.first_period: 900}}
    write_targets(portfolio, TargetType("capacity"), drinks)
    upload(planner, portfolio, "orders", "product,site,date,quantity\ncola,harbour,2026-02-10,40")
    rows = sheet.rows(lines="capacity,orders", show="every")
    assert rows["Drinks"]["lines"]["capacity"][:2] == [900, None]
    assert rows["Drinks"]["lines"]["orders"][:2] == [None, 40]
    assert rows["Total"]["lines"]["capacity"][0] is None


def test_unlike_units_are_never_added(planner, portfolio, sheet_of):
    edit_products("crisps", unit="kg")
    portfolio.refresh_from_db()
    cycle_in_meeting(planner, portfolio, ())
    first = sheet_of(planner).first()
    assert (first["Total"], first["Drinks"], first["Snacks"]) == (None, 1000, 1100)
    assert sheet_of(planner).first(**{"in": "unit:kg"})["Total"] == 1100


def test_cells_say_how_much_of_them_is_decided_locked_capped_or_commented(planner, meeting, sheet):
    sheet.save(change(scope_of(product="cola"), kind="lock"))
    decided(planner, meeting, "cap", 1000, scope=scope_of(family="Snacks"))
    meeting.comments.create(author=planner, text="Tight", **scope_of(family="Snacks").columns)
    rows = sheet.rows()
    assert rows["cola"]["marks"]["locked"][:2] == [1, 0]
    assert rows["Drinks"]["marks"]["locked"][0] == 0.5
    assert {name: one[0] for name, one in rows["Snacks"]["marks"].items()} == {
        "capped": 1,
        "commented": 1,
    }


def test_totals_that_nobody_changed_read_the_same(planner, approver, portfolio, client_of):
    cycle = meeting_cycle(planner, portfolio, (), baseline=np.arange(6) * 100 + 50.004)
    edit_products("cola", "juice", "crisps", decimals=0)
    client = client_of(planner)
    item = client.get(f"/cycles/{cycle.pk}/meeting/item/")
    plan = client.get(approved(approver, cycle).get_absolute_url())
    for page in (item, plan):
        totals = page.context["totals"]
        assert totals["baseline"] == totals["consensus"] == totals["plan"] == 10_800
        labels = [bar["step"].label for bar in page.context["bridge"]["bars"]]
        assert labels == ["Baseline", "Consensus", "Plan"]


def test_the_bridge_adds_up_without_a_step_for_rounding(planner, portfolio, client_of):
    edit_products("cola", "juice", "crisps", decimals=0)
    portfolio.refresh_from_db()
    cycle = meeting_cycle(planner, portfolio, baseline=100.3)
    for page, baseline in (("meeting/item", 3600), ("consensus", 600)):
        bars = client_of(planner).get(f"/cycles/{cycle.pk}/{page}/").context["bridge"]["bars"]
        steps = {bar["step"].label: bar["step"].amount for bar in bars[:3]}
        assert steps == pytest.approx(
            {"Baseline": baseline, "Promotion": 120, "Consensus": baseline + 120}
        )


def test_a_viewer_sees_only_the_approved_plan(approver, viewer, meeting, sheet, sheet_of):
    own = sheet_of(viewer)
    assert own.client.get(own.address).status_code == 404
    approved(approver, meeting)
    sheet.save(change(None, 5000), reopen=True)
    meeting.comments.create(author=approver, text="Not approved yet")
    view = own.view(cycle=meeting.pk)
    assert view["rows"][0]["marks"] == {}
    assert (view["sheet"], view["rows"][0]["values"][0]) == ("plan", 2100)
    assert not any(column["is_open"] for column in view["columns"])
    assert own.send(change(None, 1)).status_code == 403


def test_a_round_and_a_run_have_their_own_sheets(planner, portfolio, sheet_of):
    cycle = meeting_cycle(planner, portfolio)
    total = sheet_of(planner).rows(round=cycle.rounds.get().pk, sort="change")["Total"]
    assert (total["values"][0], total["lines"]["optimistic"][0]) == (2520, 2625)
    assert total["comparisons"]["change"] == pytest.approx(0.2 / 6)
    assert sheet_of(planner).first(run=make_run(portfolio, 7).pk)["Total"] == 42


def test_queries_do_not_grow_with_the_rows(planner, sheet_of):
    portfolio = make_customer_portfolio(name="Wide")
    cycle_in_meeting(planner, portfolio, ())
    sheet, counts = sheet_of(planner, portfolio), []
    for depth in (1, 1, 9):
        with CaptureQueriesContext(connection) as queries:
            sheet.view(depth=depth, show="every", lines="baseline,target,previous,orders")
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_the_numbers_under_any_other_chart_have_their_periods_across():
    chart = Chart.over_time("Rain", Grain.YEAR, range(2025, 2027)).add("actual", "mm", [900, None])
    headings, row = chart.table
    assert (len(headings), row) == (3, ("mm", "900", ""))
