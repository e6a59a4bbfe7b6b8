import pytest
from django.core.exceptions import PermissionDenied

from adjustments.consensus.selectors import final_consensus
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.panel import forms
from adjustments.panel.services import rate_peers, remove_panelist, set_manual_weights, set_panelist
from adjustments.workflow.services import go_to_meeting, update_cycle
from planning.catalogue.models import Family, Product
from planning.inbox.models import Notice
from planning.masterdata.services import delete_member
from planning.text import Conflict, Refusal
from tests.support.builders import make_user
from tests.support.judgment import answer_factor, estimate, scope_of


def weigh(planner, cycle, experts, *weights, reason="Years in the trade"):
    by_user = {expert.pk: weight for expert, weight in zip(experts, weights, strict=False)}
    set_manual_weights(actor=planner, cycle=cycle, weights=by_user, reason=reason)


def test_weights_are_frozen_with_each_round(planner, cycle, factor, first_round, experts):
    weigh(planner, cycle, experts, 2, 1, 1)
    answer_factor(experts, first_round, factor, [0, 20, 20])
    close_round(actor=planner, round=first_round)
    weigh(planner, cycle, experts, 1, 1, 8)
    assert [seat.weight for seat in first_round.seats.all()] == [0.5, 0.25, 0.25]
    assert "2 of 4, set by the planner: Years" in str(first_round.seats.first().explanation)
    assert final_consensus(cycle).consensus[0, 0] == pytest.approx(110)


@pytest.mark.parametrize(
    ("weights", "reason", "cause"),
    [((1, 1, 1), "", "Say why"), ((1, 0, 1), "x", "above zero"), ((1, 1), "x", "for each expert")],
)
def test_manual_weights_are_checked(planner, cycle, experts, weights, reason, cause):
    with pytest.raises(Refusal, match=cause):
        weigh(planner, cycle, experts, *weights, reason=reason)


def test_manual_weights_are_set_in_the_browser_before_a_round_opens(
    planner, cycle, experts, client_of
):
    update_cycle(actor=planner, cycle=cycle, weight_scheme="manual")
    with pytest.raises(Refusal, match="Set the manual weights"):
        open_round(actor=planner, cycle=cycle)
    typed = {f"weight_{expert.pk}": weight for expert, weight in zip(experts, "611", strict=True)}
    page = client_of(planner).post(
        f"/cycles/{cycle.pk}/panel/weights/", typed | {"reason": "Buyer"}, follow=True
    )
    assert "75.00%" in page.text


def test_the_panels_page_shows_how_peer_weights_came_about(planner, cycle, experts, client_of):
    update_cycle(actor=planner, cycle=cycle, weight_scheme="peer")
    assert "Give peer ratings" in client_of(experts[0]).get("/").text
    rate_peers(actor=experts[0], cycle=cycle, ratings={experts[1].pk: 1, experts[2].pk: 0})
    assert "Give peer ratings" not in client_of(experts[0]).get("/").text
    page = client_of(planner).get(f"/cycles/{cycle.pk}/panel/").text
    assert "16.67% that everyone gets, plus 50% for a peer score of 1" in page
    assert "Not given" in page


def test_only_panelists_rate_and_only_each_other(cycle, experts, expert):
    with pytest.raises(PermissionDenied):
        rate_peers(actor=expert, cycle=cycle, ratings={experts[0].pk: 1})
    for ratings in ({expert.pk: 1}, {experts[0].pk: 1}, {experts[1].pk: 2}):
        with pytest.raises(Refusal):
            rate_peers(actor=experts[0], cycle=cycle, ratings=ratings)


def test_an_expert_who_leaves_or_never_answers_blocks_nothing(
    planner, cycle, factor, first_round, experts
):
    answer_factor(experts[:2], first_round, factor, [10, 90])
    remove_panelist(actor=planner, cycle=cycle, expert=experts[1])
    with pytest.raises(PermissionDenied):
        estimate(experts[1], first_round, Answer.for_the_rest())
    result = final_consensus(go_to_meeting(actor=planner, cycle=cycle))
    assert result.consensus[0, 0] == pytest.approx(110)


def test_answers_for_a_territory_that_was_taken_away_no_longer_count(
    planner, cycle, first_round, experts
):
    estimate(
        experts[0], first_round, Answer.directly(scope_of(site="harbour"), cycle.first_open, 1, "x")
    )
    set_panelist(
        actor=planner,
        cycle=cycle,
        expert=experts[0],
        coverage={"site": [scope_of(site="airport").site]},
    )
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[0, 0] == 100


def test_someone_added_mid_round_is_invited_and_must_be_an_expert(
    planner, viewer, expert, cycle, first_round
):
    set_panelist(actor=planner, cycle=cycle, expert=expert)
    assert "Your estimates are wanted" in str(expert.notices.get())
    with pytest.raises(Refusal, match="not an active expert"):
        set_panelist(actor=planner, cycle=cycle, expert=viewer)


def test_a_stale_change_of_territory_shows_both(planner, cycle, experts):
    north, south = ({"region": [scope_of(region=name).region]} for name in ("North", "South"))
    set_panelist(actor=planner, cycle=cycle, expert=experts[0], coverage=north, version=1)
    with pytest.raises(Conflict, match="“North” while you were setting it to “South”"):
        set_panelist(actor=planner, cycle=cycle, expert=experts[0], coverage=south, version=1)


def test_codes_are_typed_where_there_are_too_many_boxes(
    planner, cycle, expert, client_of, monkeypatch
):
    monkeypatch.setattr(forms, "_MOST_BOXES", 2)
    client, address = client_of(planner), f"/cycles/{cycle.pk}/panel/new/"
    assert "no code “tea”" in client.post(address, {"expert": expert.pk, "product": "tea"}).text
    typed = {
        "expert": expert.pk,
        "product": "cola\njuice",
        "region": scope_of(region="North").region,
    }
    assert "cola, juice · North" in client.post(address, typed, follow=True).text


def test_a_newcomer_to_manual_weights_gets_the_mean(planner, cycle, first_round, experts):
    weigh(planner, cycle, experts, 60, 20, 10)
    set_panelist(actor=planner, cycle=cycle, expert=make_user("newcomer", "expert"))
    seat = close_round(actor=planner, round=first_round).seats.last()
    assert seat.weight == pytest.approx(1 / 4)
    assert "The panel's mean" in str(seat.explanation)


def test_an_expert_is_told_when_their_territory_changes_mid_round(
    planner, cycle, first_round, experts
):
    coverage = {"product": [scope_of(product="cola").product]}
    set_panelist(actor=planner, cycle=cycle, expert=experts[0], coverage=coverage)
    assert sum("has changed" in str(notice.subject) for notice in Notice.objects.all()) == 1


def test_a_family_that_is_a_territory_cannot_be_deleted(planner, admin, cycle, experts):
    family = Family.objects.get(name="Drinks")
    set_panelist(actor=planner, cycle=cycle, expert=experts[0], coverage={"family": [family.pk]})
    Product.objects.update(family=None)
    with pytest.raises(Refusal, match="territories"):
        delete_member(actor=admin, member=family)
