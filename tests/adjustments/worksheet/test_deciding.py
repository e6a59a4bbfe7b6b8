import pytest
from django.urls import reverse

from adjustments.meeting.models import Decision
from planning.catalogue.scope import Scope
from tests.support.builders import make_user
from tests.support.judgment import cycle_in_meeting, scope_of
from tests.support.meeting import approved, decided, edit_products
from tests.support.months import next_cycle, sell_a_month
from tests.support.worksheet import change


@pytest.fixture
def drinks(portfolio):
    return scope_of(family="Drinks")


@pytest.fixture
def cola(portfolio):
    return scope_of(product="cola")


@pytest.fixture
def juice(portfolio):
    return scope_of(product="juice")


def test_a_batch_is_saved_with_one_reason_and_undone_as_one(sheet, drinks, cola):
    changes = change(drinks, 2000), change(cola, 50, "add"), change(None, -10, "percent", month=2)
    assert sheet.first(*changes)["Drinks"] == 2050
    assert not Decision.objects.exists()
    assert sheet.send(*changes, reason=" ").json()["field"] == "reason"
    batch = sheet.save(*changes, reason="A festival")
    assert sheet.rows()["Total"]["values"][:2] == [3150, 1890]
    assert set(Decision.objects.values_list("reason", flat=True)) == {"A festival"}
    assert sheet.undo(batch).status_code == 204
    assert sheet.rows()["Total"]["values"][:2] == [2100, 2100]
    assert sheet.undo(batch).status_code == 409


def test_a_pasted_row_is_one_entry_of_the_minutes(
    planner, approver, meeting, sheet, client_of, cola, juice
):
    pasted = [change(cola, value, month=at) for at, value in enumerate((310, 320, 330), 1)]
    sheet.save(*pasted, change(juice, 900, month=3), reason="A festival")
    plan = approved(approver, meeting)
    page = client_of(planner).get(reverse("plans:minutes", args=[plan.pk]))
    row, alone = page.context["decisions"]
    assert (row["consensus"], row["plan"], row["shift"]) == (900, 960, [900, 960])
    assert (alone["consensus"], alone["plan"]) == (700, 900)
    assert page.text.count("A festival") == 2
    assert "3 decisions" in page.text and "Set to 320." in page.text


def test_the_plans_page_leaves_a_long_list_of_decisions_to_the_minutes(
    planner, approver, meeting, sheet, client_of, cola
):
    for at in range(21):
        sheet.save(change(cola, 400 + at), reason=f"Thought {at}.")
    plan, client = approved(approver, meeting), client_of(planner)
    page = client.get(plan.get_absolute_url()).text
    assert "Thought 20." in page and "Thought 0." not in page and "are in the minutes" in page
    assert "Thought 0." in client.get(reverse("plans:minutes", args=[plan.pk])).text


def test_a_number_on_a_quarter_is_split_over_the_months_not_yet_sold(sheet, portfolio, cola):
    sell_a_month(portfolio, [50] * 6)
    assert sheet.rows(change(cola, 1100, until=3))["cola"]["values"][:2] == [500, 500]
    assert "adds up to 100" in sheet.remarks(change(cola, 90, until=3))[0]
    assert sheet.remarks(change(cola, 90)) == ["This period is closed: its sales are in."]


def test_a_percentage_moves_each_free_series_by_that_much(planner, meeting, sheet, drinks, juice):
    sheet.save(change(juice, kind="lock"))
    cut = change(drinks, -20, "percent")
    assert sheet.first(cut)["cola"] == 240
    assert "the others move by −20.0% and the total by −6.0%" in sheet.remarks(cut)[0]
    assert "the others move by −66.7%" in sheet.remarks(change(drinks, 800))[0]
    decided(planner, meeting, "percent", -20, scope=drinks)
    assert sheet.first()["Drinks"] == 800, "A decision's `percent` is still of the total."


def test_one_bad_cell_is_named_and_nothing_is_saved(sheet, cola, juice):
    answer = sheet.send(change(cola, 1), change(juice, -5), change(cola, 1, month=9))
    assert answer.status_code == 400
    assert [(one["change"], one["detail"]) for one in answer.json()["remarks"]] == [
        (1, "A quantity cannot be below zero."),
        (2, "This period is not open to judgment."),
    ]
    assert not Decision.objects.exists()


@pytest.mark.parametrize(
    "bad",
    [
        change(kind="double"),
        change(),
        change(value="nan"),
        change(value=1e18),
        change(value=9e14),
        change(value=1, month=3, until=2),
        change(value=1) | {"first_period": "2026-01-02"},
        change(value=1) | {"first_period": "1901-01-01"},
        change(value=-101, kind="percent"),
        change(Scope(product=10**9), 1),
        change(Scope(customer=1), 1),
        change(kind="unlock"),
        change(kind="no_change"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(sheet, bad):
    assert sheet.send(bad).status_code == 400


def test_a_group_of_unlike_units_takes_a_percentage_or_money(planner, portfolio, sheet_of):
    edit_products("cola", "juice", "crisps", price=2)
    edit_products("crisps", unit="kg")
    portfolio.refresh_from_db()
    cycle_in_meeting(planner, portfolio, ())
    sheet, in_kilos = sheet_of(planner), {"in": "unit:kg"}
    assert "different units" in sheet.remarks(change(None, 5000))[0]
    assert sheet.first(change(None, 10, "percent"), **in_kilos)["Snacks"] == 1210
    assert sheet.first(change(None, 8400, in_money=True), **in_kilos)["Snacks"] == 2200


def test_only_a_change_to_the_same_cell_conflicts(sheet, sheet_of, cola, juice):
    sheet_of(make_user("colleague", "planner")).save(change(cola, 350))
    answer = sheet.send(change(juice, 1, seen=700), change(cola, 400, seen=300))
    assert answer.status_code == 409
    assert answer.json()["remarks"] == [
        {"change": 1, "kind": "conflict", "detail": "colleague", "now": 350}
    ]
    sheet.save(change(juice, 1, seen=700), change(cola, 400, seen=350))
    assert sheet.first()["Drinks"] == 401


def test_a_cell_that_is_taken_back_or_unlocked_is_free_again(sheet, drinks, cola, juice):
    sheet.save(change(cola, 500), change(juice, kind="lock"))
    assert sheet.remarks(change(juice, 5)) == ["This cell is locked. Unlock it first."]
    assert "a decision or a lock of its own" in sheet.remarks(change(drinks, 2000))[0]
    sheet.save(change(drinks, kind="clear"), change(juice, kind="unlock"), reason="")
    assert sheet.rows()["cola"]["marks"] == {}
    first = sheet.first(change(drinks, 2000))
    assert (first["cola"], first["juice"]) == (600, 1400)


def test_what_was_taken_back_or_unlocked_stays_so_in_later_cycles(
    planner, approver, meeting, sheet, drinks, cola, juice
):
    snacks = scope_of(family="Snacks")
    sheet.save(
        *(change(snacks, 5, month=3), change(snacks, kind="clear", month=3)),
        *(change(drinks, 2000, month=3), change(cola, kind="clear", month=3)),
        *(change(drinks, kind="lock", month=4), change(cola, kind="unlock", month=4)),
    )
    cycle = next_cycle(planner, approver, next_cycle(planner, approver, meeting))
    kinds = [one.kind for one in cycle.decisions.all()]
    assert kinds == ["number", "release", "lock", "unlock"]
    rows = sheet.rows()
    assert [rows[name]["values"][0] for name in ("cola", "juice", "Snacks")] == [300, 1400, 1100]
    assert rows["Drinks"]["marks"]["locked"][1] == 0.5


def test_an_approved_plan_is_reopened_only_when_asked(approver, meeting, sheet, cola):
    approved(approver, meeting)
    assert sheet.send(change(cola, 1)).status_code == 409
    assert sheet.send(change(cola, -1), reopen=True).status_code == 400
    meeting.refresh_from_db()
    assert meeting.state == "approved"
    sheet.save(change(cola, 1), reopen=True)
    meeting.refresh_from_db()
    assert (meeting.state, meeting.meeting.reopened_because) == ("meeting", "Agreed")


def test_an_admin_reads_but_does_not_decide(admin, meeting, sheet_of, cola):
    assert sheet_of(admin).first()["Total"] == 2100
    assert sheet_of(admin).send(change(cola, 1)).status_code == 403
