import pytest

from adjustments.meeting.approval import reopen
from tests.support.judgment import scope_of
from tests.support.meeting import approved, decided


@pytest.fixture
def call(client_of):
    def call(user, method, route, **body):
        send = getattr(client_of(user), method)
        return send(f"/api/v1/{route}", body, content_type="application/json")

    return call


def test_comments_attendees_and_actions_reach_the_minutes(cycle, approver, viewer, call, client_of):
    drinks, attendees = scope_of(family="Drinks").ids, f"cycles/{cycle.pk}/meeting/attendees/"
    call(approver, "post", "comments/", cycle=cycle.pk, text="Supply is tight.", **drinks)
    call(approver, "put", attendees, names=["Sales director"])
    task = {"text": "Ask for a second shift.", "owner": viewer.pk, "due_on": "2026-01-20"}
    assert call(approver, "post", "actions/", cycle=cycle.pk, **task).status_code == 201

    (comment,) = call(approver, "get", f"comments/?cycle={cycle.pk}").json()["results"]
    assert (comment["family"], comment["author"]) == (drinks["family"], "approver")
    assert call(approver, "put", attendees, names=["Buyer"], seen=[]).status_code == 409
    assert call(approver, "get", attendees).json() == {"names": ["Sales director"]}
    minutes = client_of(viewer).get(f"/plans/{approved(approver, cycle).pk}/minutes/").text
    for words in ("Supply is tight.", "Sales director", task["text"]):
        assert words in minutes
    assert call(approver, "post", "comments/", cycle=cycle.pk, text="Late").status_code == 409


def test_an_owner_sees_and_finishes_only_their_own_action(cycle, approver, viewer, call):
    task = {"cycle": cycle.pk, "text": "Call the bottler.", "due_on": "2026-01-20"}
    own, other = (
        call(approver, "post", "actions/", owner=owner.pk, **task).json()["id"]
        for owner in (viewer, approver)
    )
    assert [one["id"] for one in call(viewer, "get", "actions/").json()["results"]] == [own]
    assert call(viewer, "post", f"actions/{other}/finish/").status_code == 404

    done = call(viewer, "post", f"actions/{own}/finish/", outcome="Agreed.").json()

    assert done["outcome"] == "Agreed." and done["done_at"]
    assert call(viewer, "post", f"actions/{own}/finish/").status_code == 409
    still_open = call(approver, "get", "actions/?is_done=false").json()["results"]
    assert [one["id"] for one in still_open] == [other]


def test_a_plan_is_compared_with_the_one_before(cycle, approver, viewer, call):
    first = approved(approver, cycle)
    assert call(viewer, "get", f"plans/{first.pk}/comparison/").json()["field"] == "other"
    reopen(actor=approver, plan=first, reason="A strike.")
    cycle.refresh_from_db()
    decided(approver, cycle, "percent", -50, scope=scope_of(product="cola"))
    second = approved(approver, cycle)

    found = call(viewer, "get", f"plans/{second.pk}/comparison/").json()

    assert (found["earlier"], found["later"], len(found["periods"])) == (first.pk, second.pk, 6)
    changes = [(one["product"], one["site"], one["difference"]) for one in found["results"]]
    assert changes == [("cola", "airport", -120), ("cola", "harbour", -60)]
    assert call(viewer, "get", f"plans/{first.pk}/comparison/?other={second.pk}").json() == found
