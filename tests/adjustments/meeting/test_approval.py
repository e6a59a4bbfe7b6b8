import pytest
from django.core.exceptions import PermissionDenied

from adjustments.meeting.approval import approve, keep_approved_plan, reopen
from adjustments.meeting.decisions import undo_decision
from adjustments.meeting.settings import change_meeting_settings
from adjustments.plans.selectors import all_plans, minutes_of, numbers_of
from adjustments.workflow.services import cancel_cycle
from consensa.home.outlook import latest_outlooks
from planning.text import Conflict, Refusal
from tests.support.builders import make_user
from tests.support.meeting import approved, decided, edit_products, meeting_cycle, meeting_state_now


def require_approvals(planner, cycle, count):
    changes = {"approvals_required": count}
    change_meeting_settings(actor=planner, portfolio=cycle.portfolio, changes=changes)


@pytest.fixture
def second(planner, approver, cycle):
    """Another approver, whose approval the portfolio also requires."""
    user = make_user("second", "approver")
    require_approvals(planner, cycle, 2)
    return user


def test_approval_freezes_the_numbers_and_tells_those_who_read_plans(
    cycle, approver, viewer, expert
):
    decided(approver, cycle, "cap", 1260)
    numbers = numbers_of(approved(approver, cycle))
    steps = (numbers.baseline, numbers.consensus, numbers.unconstrained, numbers.plan)
    assert [step[0, 0] for step in steps] == pytest.approx([100, 120, 120, 60])
    assert cycle.state == "approved"
    assert "is approved" in str(viewer.notices.get().subject)
    assert not expert.notices.exists()


def test_only_an_approver_approves(cycle, planner, admin, viewer, expert):
    for user in (planner, admin, viewer, expert):
        with pytest.raises(PermissionDenied):
            approved(user, cycle)


def test_numbers_that_a_decision_has_changed_are_not_approved(cycle, planner, approver):
    seen = meeting_state_now(cycle).fingerprint
    decided(planner, cycle, "percent", 1)
    with pytest.raises(Conflict, match="numbers have changed"):
        approve(actor=approver, cycle=cycle, fingerprint=seen)
    assert not cycle.plans.exists()


def test_numbers_that_a_products_rounding_has_changed_are_not_approved(
    planner, approver, portfolio
):
    cycle = meeting_cycle(planner, portfolio, (), baseline=100.25)
    seen = meeting_state_now(cycle).fingerprint
    edit_products("cola", decimals=2)
    with pytest.raises(Conflict, match="numbers have changed"):
        approve(actor=approver, cycle=cycle, fingerprint=seen)


def test_a_portfolio_can_require_two_different_approvers(cycle, approver, second):
    assert approved(approver, cycle) is None
    assert "waiting for your approval" in str(second.notices.get().subject)
    with pytest.raises(Conflict, match="already approved"):
        approved(approver, cycle)
    names = [one["author"] for one in minutes_of(approved(second, cycle))["approvals"]]
    assert names == ["approver", "second"]


def test_a_change_voids_the_approvals_given_so_far(cycle, approver, second):
    approved(approver, cycle)
    decided(second, cycle, "percent", 5)
    assert approved(second, cycle) is None
    assert numbers_of(approved(approver, cycle)).plan[0, 0] == 126


def test_someone_who_may_no_longer_approve_does_not_count(cycle, approver, second):
    approved(approver, cycle)
    approver.is_approver = False
    approver.save()
    assert approved(second, cycle) is None


def test_lowering_the_requirement_does_not_strand_a_meeting(cycle, planner, approver, second):
    approved(approver, cycle)
    require_approvals(planner, cycle, 1)
    assert approved(approver, cycle).revision == 1


def test_no_more_approvals_can_be_required_than_there_are_approvers(cycle, planner, approver):
    with pytest.raises(Refusal, match="at most 1"):
        require_approvals(planner, cycle, 2)


def test_reopening_needs_a_reason_and_leaves_the_old_revision_whole(
    cycle, planner, approver, viewer
):
    decision = decided(approver, cycle, "baseline")
    first = approved(approver, cycle)
    with pytest.raises(Refusal, match="reason"):
        reopen(actor=approver, plan=first, reason=" ")
    with pytest.raises(PermissionDenied):
        reopen(actor=viewer, plan=first, reason="Why not")
    reopen(actor=approver, plan=first, reason="The promotion is on after all")
    undo_decision(actor=approver, decision=decision)
    assert list(all_plans().filter(is_current=True)) == [first]
    with pytest.raises(Refusal, match="cannot be cancelled"):
        cancel_cycle(actor=planner, cycle=cycle, reason="To be rid of it")

    later = approved(approver, cycle)
    assert (later.revision, later.reopened_because) == (2, "The promotion is on after all")
    assert [numbers_of(plan).plan[0, 0] for plan in (first, later)] == [100, 120]
    assert [len(minutes_of(plan)["decisions"]) for plan in (first, later)] == [1, 0]
    assert list(all_plans().filter(is_current=True)) == [later]
    with pytest.raises(Conflict, match="later revision"):
        reopen(actor=approver, plan=first, reason="From an old page")


def test_a_new_revision_needs_every_approval_again(cycle, approver, second):
    approved(approver, cycle)
    reopen(actor=approver, plan=approved(second, cycle), reason="To think again")
    assert approved(second, cycle) is None


def test_a_reopening_is_taken_back_only_while_it_has_changed_nothing(approver, cycle, client_of):
    plan = approved(approver, cycle)
    reopen(actor=approver, plan=plan, reason="By mistake")
    decision = decided(approver, cycle, "lock")
    with pytest.raises(Refusal, match="Undo the new ones"):
        keep_approved_plan(actor=approver, plan=plan)
    undo_decision(actor=approver, decision=decision)

    page = client_of(approver).post(f"/cycles/{cycle.pk}/meeting/keep/")

    assert page.url == plan.get_absolute_url()
    assert (meeting_state_now(cycle).fingerprint, cycle.state) == (plan.fingerprint, "approved")
    reopen(actor=approver, plan=plan, reason="On purpose")
    assert approved(approver, cycle).revision == 2


def test_revising_an_old_plan_does_not_make_it_the_latest(planner, approver, portfolio, cycle):
    old = approved(approver, cycle)
    new = approved(approver, meeting_cycle(planner, portfolio))
    reopen(actor=approver, plan=old, reason="A correction")
    approved(approver, cycle)
    assert [card["plan"] for card in latest_outlooks(planner)] == [new]


def test_the_minutes_mark_an_overruled_decision(approver, cycle, client_of):
    for total in (5000, 6000):
        decided(approver, cycle, "number", total)
    minutes = client_of(approver).get(f"/plans/{approved(approver, cycle).pk}/minutes/")
    assert minutes.text.count("Overruled") == 1
