from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from adjustments.meeting.notes import (
    actions_at,
    add_action,
    add_comment,
    finish_action,
    set_attendees,
)
from planning.catalogue.scope import Scope
from planning.text import Conflict, Refusal
from tests.support.meeting import approved, meeting_cycle, meeting_state_now


@pytest.fixture
def action(cycle, planner, expert):
    return add_action(
        actor=planner, cycle=cycle, text="Ring the mill", owner=expert, due_on=date(2026, 1, 9)
    )


def test_an_action_comes_back_until_a_meeting_has_seen_it_done(
    cycle, action, planner, approver, expert
):
    for _ in range(2):
        approved(approver, cycle)
        cycle = meeting_cycle(planner, cycle.portfolio, ())
        assert list(actions_at(cycle)) == [action]
    finish_action(actor=expert, action=action, outcome="They can deliver")
    assert actions_at(cycle).get().outcome == "They can deliver"
    approved(approver, cycle)
    assert not actions_at(meeting_cycle(planner, cycle.portfolio, ())).exists()


def test_the_owner_finds_an_action_at_home_and_others_cannot(action, expert, viewer, client_of):
    address, client = f"/actions/{action.pk}/", client_of(expert)
    assert address in client.get("/").text
    assert client_of(viewer).get(address).status_code == 404
    with pytest.raises(PermissionDenied):
        finish_action(actor=viewer, action=action)
    client.post(address, {"outcome": "Rang them"})
    assert address not in client.get("/").text
    assert "already marked as done" in client.post(address, {"outcome": "Again"}).text


def test_a_stale_list_of_attendees_shows_the_newer_one(cycle, planner, approver):
    set_attendees(actor=planner, cycle=cycle, names=[" Sales ", "", "Sales", "Finance"], seen=[])
    with pytest.raises(Conflict, match="Sales, Finance"):
        set_attendees(actor=approver, cycle=cycle, names=["Supply"], seen=[])
    assert meeting_state_now(cycle).meeting.attendees == ["Sales", "Finance"]


def test_last_meetings_attendees_are_offered_again(cycle, planner, approver, client_of):
    set_attendees(actor=planner, cycle=cycle, names=["Sales", "Finance"])
    approved(approver, cycle)
    following = meeting_cycle(planner, cycle.portfolio, ())
    assert (
        "Sales\nFinance"
        in client_of(planner).get(f"/cycles/{following.pk}/meeting/attendees/").text
    )


def test_a_comment_needs_words_and_an_open_meeting(cycle, approver):
    with pytest.raises(Refusal, match="Type the comment"):
        add_comment(actor=approver, cycle=cycle, scope=Scope(), text=" ")
    approved(approver, cycle)
    with pytest.raises(Conflict, match="has been approved"):
        add_comment(actor=approver, cycle=cycle, scope=Scope(), text="Too late")
