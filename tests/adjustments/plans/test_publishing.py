import csv
import io
from datetime import date

import openpyxl
import pytest
from django.contrib import admin as admin_site
from django.db import DatabaseError, transaction

from adjustments.meeting.approval import reopen
from adjustments.meeting.notes import add_action, add_comment, set_attendees
from adjustments.plans.models import Plan, PlanContent
from planning.caching import CACHE
from planning.catalogue.models import Family, Site
from planning.catalogue.scope import Scope
from planning.text import Refusal
from tests.support.imports import add_sales
from tests.support.judgment import scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle
from tests.support.runs import make_run

FORMULA = '=HYPERLINK("x", "<b>1</b>")'


@pytest.fixture
def plan(cycle, approver):
    edit_products("cola", code="004")
    edit_products("juice", code="=1+1")
    decided(approver, cycle, "number", 1001, scope=scope_of(family="Drinks"), reason=FORMULA)
    decided(approver, cycle, "cap", 660, scope=scope_of(family="Snacks"))
    set_attendees(actor=approver, cycle=cycle, names=["Head of sales"])
    add_comment(actor=approver, cycle=cycle, scope=Scope(), text="Watch the weather")
    add_action(
        actor=approver, cycle=cycle, text="Ring the mill", owner=approver, due_on=date(2026, 1, 9)
    )
    return approved(approver, cycle)


@pytest.fixture
def client(client_of, viewer):
    return client_of(viewer)


def csv_rows(response):
    return list(csv.reader(io.StringIO(response.getvalue().decode())))


def workbook(client, plan):
    return openpyxl.load_workbook(io.BytesIO(client.get(f"/plans/{plan.pk}/plan.xlsx").content))


def test_the_api_lists_plans_and_exports_the_promised_columns(plan, client):
    [listed] = client.get("/api/v1/plans/").json()["results"]
    assert (listed["id"], listed["portfolio_name"], listed["first_period"]) == (
        plan.pk,
        "Shop",
        "2026-01-01",
    )
    rows = csv_rows(
        client.get(f"/api/v1/plans/{plan.pk}/export.csv", headers={"Accept": "text/csv"})
    )
    assert rows[0] == [
        "product",
        "site",
        "period",
        "baseline",
        "consensus",
        "plan",
        "unconstrained",
        "unit",
    ]
    assert len(rows) == 1 + 6 * 6
    assert rows[1] == ["004", "airport", "2026-01-01", "200", "240", "200", "200", ""]
    assert ["crisps", "harbour", "2026-01-01", "500", "600", "300", "600", ""] in rows
    assert {row[0] for row in rows[1:]} == {"004", "'=1+1", "crisps"}


def test_an_id_that_cannot_exist_finds_no_plan(plan, client):
    for name in ("cycle", "portfolio"):
        assert client.get(f"/api/v1/plans/?{name}={10**30}").status_code == 400


def test_the_wide_csv_has_periods_across_and_can_be_narrowed(plan, client):
    rows = csv_rows(client.get(f"/plans/{plan.pk}/plan-wide.csv?{scope_of(family='Snacks').query}"))
    assert [row[:5] for row in rows] == [
        ["product", "site", "unit", "2026-01-01", "2026-02-01"],
        ["crisps", "airport", "", "360", "600"],
        ["crisps", "harbour", "", "300", "500"],
    ]
    assert client.get(f"/api/v1/plans/{plan.pk}/export.csv?layout=tall").status_code == 400


def test_the_workbook_keeps_text_as_text_and_its_bridge_adds_up(plan, client):
    book = workbook(client, plan)
    assert book.sheetnames == ["Plan", "Unconstrained", "Bridge", "Decisions", "About"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Plan"]["A"]][1::2] == ["004", "=1+1", "crisps"]
    assert book["Decisions"]["D2"].value == FORMULA
    header, *rows = (row[3:] for row in book["Bridge"].values)
    assert header == ("Baseline", "Promotion", "Consensus", "Rounding", "Meeting", "Caps", "Plan")
    for row, planned in zip(rows, list(book["Plan"].values)[1:], strict=True):
        assert (sum(row[:2]), sum(row[2:6])) == pytest.approx((row[2], row[6]))
        assert row[6] == planned[-1]


def test_the_bridge_adds_up_at_every_level(plan, client):
    for scope in (Scope(), scope_of(region="North"), scope_of(product="crisps", site="airport")):
        bars = client.get(f"/plans/{plan.pk}/?{scope.query}").context["bridge"]["bars"]
        amounts = [bar["step"].amount for bar in bars]
        _, middle, last = (at for at, bar in enumerate(bars) if bar["step"].role)
        assert sum(amounts[:middle]) == pytest.approx(amounts[middle])
        assert sum(amounts[middle:last]) == pytest.approx(amounts[last])
        assert amounts[last] < amounts[middle]
        assert all(0 <= bar["x"] < bar["x"] + bar["width"] <= 100.01 for bar in bars)


def test_the_minutes_hold_the_meeting_and_name_no_expert(plan, client):
    text = client.get(f"/plans/{plan.pk}/minutes/").text
    for words in (
        "Head of sales",
        "Watch the weather",
        "Ring the mill",
        "Set to 1,001",
        "20% above",
    ):
        assert words in text
    assert "&lt;b&gt;1" in text
    assert "expert1" not in text


def test_later_sales_runs_and_master_data_do_not_move_a_plan(plan, planner, portfolio, client):
    def published():
        CACHE.clear()
        sheets = [list(sheet.values) for sheet in workbook(client, plan)]
        totals = client.get(f"/plans/{plan.pk}/?{drinks.query}").context["totals"]["plan"]
        return csv_rows(client.get(f"/plans/{plan.pk}/plan.csv")), sheets, totals

    drinks = scope_of(family="Drinks")
    before = published()
    add_sales(planner, portfolio, {("004", "harbour"): [9] * 13, ("tea", "harbour"): [5] * 13})
    Site.objects.filter(code="harbour").update(code="port")
    snacks = Family.objects.get(name="Snacks")
    edit_products("004", code="4", name="Cola", unit="kg", decimals=3, price=9, family=snacks)
    portfolio.refresh_from_db()
    make_run(portfolio, 1)
    assert published() == before


def test_neither_api_admin_model_nor_sql_changes_a_plan(plan, client_of, admin, approver):
    for user in (admin, approver):
        for method in ("put", "patch", "delete"):
            assert getattr(client_of(user), method)(f"/api/v1/plans/{plan.pk}/").status_code == 405
    for model in (Plan, PlanContent):
        assert not admin_site.site.is_registered(model)
        for change in (model.objects.get().save, model.objects.get().delete):
            with pytest.raises(Refusal, match="cannot be changed"):
                change()
    contents = PlanContent.objects.all()
    for change in (
        lambda: Plan.objects.update(revision=9),
        lambda: contents.update(numbers=b""),
        contents.delete,
    ):
        with pytest.raises(DatabaseError, match="cannot be changed"), transaction.atomic():
            change()
    portfolio_id = plan.cycle.portfolio_id
    client_of(admin).post(f"/admin/planning/portfolio/{portfolio_id}/delete/", {"post": "yes"})
    assert Plan.objects.get().revision == 1


def test_experts_see_no_plan(plan, client_of, expert):
    for address in (
        "/plans/",
        f"/plans/{plan.pk}/plan.csv",
        f"/api/v1/plans/{plan.pk}/export.xlsx",
    ):
        assert client_of(expert).get(address).status_code == 403


def test_two_revisions_are_compared_by_series_and_by_decision(plan, approver, client):
    reopen(actor=approver, plan=plan, reason="A late order")
    decided(
        approver,
        plan.cycle,
        "number",
        150,
        scope=scope_of(product="004", site="harbour"),
        reason="Fair",
    )
    later = approved(approver, plan.cycle)
    page = client.get(f"/plans/{later.pk}/compare/")
    assert page.context["difference"] == 50
    assert [one["reason"] for one in page.context["comparison"].decisions()["made"]] == ["Fair"]
    rows = csv_rows(client.get(f"/plans/{plan.pk}/compare/?with={later.pk}&export=csv"))
    assert [row[1:7] for row in rows[1:]] == [["004", "harbour", "", "600", "650", "50"]]
    assert "later revision has replaced" in client.get(f"/plans/{plan.pk}/").text
    current = client.get("/api/v1/plans/?is_current=true").json()["results"]
    assert [one["id"] for one in current] == [later.pk]


@pytest.mark.parametrize(("months_later", "totals"), [(2, (8400, 280)), (6, (12161, 420))])
def test_two_cycles_are_compared_where_they_overlap(
    plan, planner, approver, portfolio, client, months_later, totals
):
    add_sales(planner, portfolio, {("tea", "harbour"): [5] * months_later}, plan.first_period)
    portfolio.refresh_from_db()
    later = approved(approver, meeting_cycle(planner, portfolio, (), baseline=10))
    shown = client.get(f"/plans/{later.pk}/compare/").context
    assert (shown["earlier"], shown["later"]) == totals
