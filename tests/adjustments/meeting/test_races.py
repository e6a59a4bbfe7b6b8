"""Each race is run in both orders: the loser starts while the winner holds its lock."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from adjustments.consensus.selectors import final_consensus
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.models import Estimate
from adjustments.meeting.approval import approve, reopen
from adjustments.meeting.decisions import decide
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.settings import change_meeting_settings
from adjustments.plans.selectors import numbers_of
from planning.catalogue.scope import Scope
from planning.text import Conflict, Refusal
from tests.support.builders import make_user
from tests.support.judgment import answer_factor, make_cycle, make_experts, make_factor, scope_of
from tests.support.meeting import approved, meeting_state_now
from tests.support.servers import wait_until

pytestmark = [pytest.mark.postgres, pytest.mark.django_db(transaction=True)]


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


def race(first, second):
    """What `second` raised, if anything, having started before `first` committed."""

    def on_its_own_connection():
        try:
            second()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            first()
            late = pool.submit(on_its_own_connection)
            wait_until(lambda: someone_waits_for_a_lock() or late.done(), "the second to arrive")
            assert not late.done(), "The second did not wait for the first."
        return late.exception()


def deciding(actor, cycle, quantity, scope=None):
    proposal = Proposal("number", scope or Scope(), cycle.periods[:1], quantity)
    return lambda: decide(actor=actor, cycle=cycle, proposal=proposal, reason="Mine", version=0)


def approving(actor, cycle):
    seen = meeting_state_now(cycle).fingerprint
    return lambda: approve(actor=actor, cycle=cycle, fingerprint=seen)


def total(cycle):
    return meeting_state_now(cycle).draft.plan[:, 0].sum()


def test_of_two_decisions_on_one_scope_the_second_is_told(cycle, planner, approver):
    told = race(deciding(planner, cycle, 1000), deciding(approver, cycle, 3000))
    assert isinstance(told, Conflict) and "planner decided first" in str(told)
    assert (cycle.decisions.count(), total(cycle)) == (1, 1000)


def test_two_decisions_on_different_scopes_both_stand(cycle, planner, approver):
    drinks, snacks = scope_of(family="Drinks"), scope_of(family="Snacks")
    assert (
        race(deciding(planner, cycle, 1000, drinks), deciding(approver, cycle, 30, snacks)) is None
    )
    assert total(cycle) == 1030


def test_an_approval_that_loses_to_a_decision_is_told(cycle, planner, approver):
    told = race(deciding(planner, cycle, 1000), approving(approver, cycle))
    assert isinstance(told, Conflict) and "numbers have changed" in str(told)
    assert (total(cycle), cycle.state, cycle.plans.count()) == (1000, "meeting", 0)


def test_a_decision_that_loses_to_an_approval_is_told(cycle, planner, approver):
    told = race(approving(approver, cycle), deciding(planner, cycle, 1000))
    assert isinstance(told, Conflict) and "has been approved" in str(told)
    assert (numbers_of(cycle.plans.get()).plan[:, 0].sum(), cycle.decisions.count()) == (2520, 0)


def test_a_double_click_on_approve_makes_one_plan(cycle, approver):
    click = approving(approver, cycle)
    told = race(click, click)
    assert isinstance(told, Conflict) and "has been approved" in str(told)
    assert (cycle.plans.count(), cycle.approvals.count()) == (1, 1)


def test_a_double_click_is_not_two_approvals_but_two_approvers_are(cycle, planner, approver):
    others = [make_user(name, "approver") for name in ("second", "third")]
    changes = {"approvals_required": 3}
    change_meeting_settings(actor=planner, portfolio=cycle.portfolio, changes=changes)
    click = approving(approver, cycle)
    assert "already approved" in str(race(click, click))
    assert race(*(approving(other, cycle) for other in others)) is None
    assert (cycle.plans.count(), cycle.approvals.count()) == (1, 3)


def test_a_double_click_on_reopen_makes_one_revision(cycle, approver):
    plan = approved(approver, cycle)

    def click():
        reopen(actor=approver, plan=plan, reason="A mistake")

    assert isinstance(race(click, click), Conflict)
    assert approved(approver, cycle).revision == 2


@pytest.mark.parametrize("estimate_is_first", [True, False])
def test_an_estimate_against_the_closing_either_counts_or_is_refused(
    planner, portfolio, estimate_is_first
):
    early, late = experts = make_experts(2)
    cycle = make_cycle(planner, portfolio, experts)
    factor = make_factor(planner, cycle)
    round = open_round(actor=planner, cycle=cycle)
    answer_factor([early], round, factor, [10])
    steps = [
        lambda: answer_factor([late], round, factor, [30]),
        lambda: close_round(actor=planner, round=round),
    ]
    told = race(*(steps if estimate_is_first else reversed(steps)))
    assert (
        told is None if estimate_is_first else isinstance(told, Refusal) and "closed" in str(told)
    )
    assert Estimate.objects.filter(expert=late).exists() == estimate_is_first
    assert final_consensus(cycle).consensus[0, 0] == pytest.approx(
        120 if estimate_is_first else 110
    )
