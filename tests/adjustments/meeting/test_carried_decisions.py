import re

import pytest

from adjustments.cycles.selectors import has_meeting_begun
from adjustments.meeting.approval import reopen
from adjustments.meeting.decisions import undo_decision
from adjustments.meeting.models import Decision
from adjustments.plans.selectors import plan_before
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.models import Family
from planning.text import Refusal
from tests.support.judgment import cycle_in_meeting, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_state_now
from tests.support.months import next_cycle, plan_now
from tests.support.runs import make_run


@pytest.fixture
def cycle(planner, portfolio):
    """It does not carry itself, like one of release 1. Cola's baselines are 100 and 200."""
    return cycle_in_meeting(planner, portfolio, percents=())


@pytest.fixture
def carry_on(planner, approver):
    def carry_on(cycle, *baseline):
        return go_to_meeting(actor=planner, cycle=next_cycle(planner, approver, cycle, *baseline))

    return carry_on


@pytest.fixture
def on_cola(approver):
    def decide(cycle, kind, value=None, columns=slice(0, 3), **terms):
        scope, periods = scope_of(product="cola"), cycle.periods[columns]
        return decided(approver, cycle, kind, value, scope=scope, periods=periods, **terms)

    return decide


def cola(cycle):
    return plan_now(cycle)[:2].sum(axis=0).tolist()[:4]


@pytest.mark.parametrize(
    ("kind", "value", "per_period", "expected"),
    [
        ("number", 7000, True, 7000),
        ("number", 2100, False, 700),
        ("cap", 250, True, 250),
        ("cap", 750, False, 250),
        ("lock", None, False, 300),
        ("percent", 10, False, 440),
        ("baseline", None, False, 400),
    ],
)
def test_a_decision_holds_until_its_last_period(
    cycle, on_cola, carry_on, kind, value, per_period, expected
):
    on_cola(cycle, kind, value, per_period=per_period)
    second = carry_on(cycle, 200)
    assert cola(second) == [expected, expected, 400, 400]
    third = carry_on(second, 200)
    assert cola(third) == [expected, 400, 400, 400]
    assert not carry_on(third).decisions.exists()


def test_a_carried_decision_keeps_its_reason_author_and_date(cycle, on_cola, carry_on):
    first = on_cola(cycle, "number", 7000, per_period=True, reason="A contract")
    third = carry_on(carry_on(cycle))
    carried = third.decisions.get()
    assert (carried.carried_from, carried.reason) == (first, "A contract")
    assert (carried.author, carried.made_at) == (first.author, first.made_at)
    assert not has_meeting_begun(third)


def test_a_total_keeps_its_quantities_in_each_period(planner, portfolio, on_cola, carry_on):
    run = make_run(portfolio, [[10, 20, 30, 10, 10, 10]] * 6)
    cycle = cycle_in_meeting(planner, portfolio, (), run)
    on_cola(cycle, "number", 600)
    assert cola(carry_on(cycle)) == [200, 300, 300, 300]


def test_what_was_overruled_or_ended_is_not_carried(approver, cycle, on_cola, carry_on):
    on_cola(cycle, "number", 7000, slice(0, 5), per_period=True)
    on_cola(cycle, "consensus", None, slice(2, 3))
    second = carry_on(cycle)
    assert cola(second) == [7000, 300, 7000, 7000]
    undo_decision(actor=approver, decision=second.decisions.last())
    assert cola(carry_on(second)) == [300] * 4


def test_a_decision_for_this_cycle_only_leaves_the_contract_standing(cycle, on_cola, carry_on):
    on_cola(cycle, "number", 7000, per_period=True)
    once = on_cola(cycle, "number", 5000, per_period=True)
    Decision.objects.filter(pk=once.pk).update(this_cycle_only=True)
    assert cola(carry_on(cycle)) == [7000, 7000, 300, 300]


def test_a_carried_decision_that_cannot_be_met_is_noted(planner, approver, cycle, carry_on):
    decided(
        approver, cycle, "number", 900, scope=scope_of(family="Snacks"), periods=cycle.periods[1:2]
    )
    second = next_cycle(planner, approver, cycle)
    edit_products("crisps", family=Family.objects.get(name="Drinks"))
    go_to_meeting(actor=planner, cycle=second)
    assert plan_now(second)[4:, 0].tolist() == [500, 600]
    assert "no series" in str(meeting_state_now(second).draft.unmet[0])


def test_the_meeting_can_keep_the_last_plan(cycle, on_cola, carry_on):
    with pytest.raises(Refusal, match="no earlier plan"):
        on_cola(cycle, "last_plan")
    second = carry_on(cycle, 50)
    on_cola(second, "last_plan", None, slice(0, 6), plan=plan_before(second))
    assert plan_now(second)[0].tolist() == [100] * 5 + [50]
    assert cola(carry_on(second, 10)) == [300] * 4


def test_a_revision_reaches_the_cycle_that_is_already_under_way(approver, cycle, on_cola, carry_on):
    contract = on_cola(cycle, "number", 7000, per_period=True)
    second = carry_on(cycle)
    reopen(actor=approver, plan=cycle.plans.get(), reason="The contract is smaller")
    undo_decision(actor=approver, decision=contract)
    on_cola(cycle, "number", 4000, per_period=True)
    assert cola(second)[0] == 7000
    approved(approver, cycle)
    assert cola(second) == [4000, 4000, 300, 300]


def test_a_carried_decision_is_shown_and_can_be_ended_before_the_meeting(
    planner, approver, cycle, on_cola, client_of
):
    on_cola(cycle, "number", 7000, per_period=True, reason="A contract")
    second, client = next_cycle(planner, approver, cycle), client_of(planner)
    page = client.get(second.get_absolute_url()).text
    assert "A contract" in page
    client.post(re.search(r'action="([^"]*/undo/[^"]*)"', page)[1])
    assert cola(go_to_meeting(actor=planner, cycle=second)) == [300] * 4
