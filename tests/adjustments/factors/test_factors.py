from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from adjustments.consensus.selectors import final_consensus
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.factors import evidence
from adjustments.factors.models import Evidence, FactorKind
from adjustments.factors.past_events import offers_for
from adjustments.factors.selectors import kind_named
from adjustments.factors.services import drop_factor, update_factor
from adjustments.panel.services import set_panelist
from adjustments.workflow.services import go_to_meeting, open_cycle
from planning.catalogue.scope import Scope
from planning.text import Conflict, Refusal
from tests.support.judgment import answer_factor, estimate, make_factor, scope_of
from tests.support.meeting import approved
from tests.support.runs import make_run


def attach(actor, factor, data=b"<script>x</script>", name="survey.html"):
    return evidence.attach_evidence(actor=actor, factor=factor, name=name, file=BytesIO(data))


def test_a_proposal_is_asked_about_only_once_confirmed(
    planner, cycle, first_round, experts, client_of
):
    typed = {"name": "Strike", "kind": kind_named("other").pk}
    typed |= {"first_period": cycle.first_open, "last_period": cycle.first_open}
    page = client_of(experts[0]).post(f"/cycles/{cycle.pk}/factors/new/", typed, follow=True)
    assert "The planner has your proposal" in page.text
    proposal = cycle.factors.get(name="Strike")
    assert client_of(experts[1]).get(proposal.get_absolute_url()).status_code == 404
    assert "1 factor was proposed" in client_of(planner).get("/").text
    with pytest.raises(Refusal, match="not asked about this factor"):
        answer_factor(experts[:1], first_round, proposal, [5])
    client_of(planner).post(f"{proposal.get_absolute_url()}decide/", {"action": "confirm"})
    assert "A new question" in str(experts[1].notices.first())
    answer_factor(experts[:1], first_round, proposal, [5])


def test_merging_moves_the_evidence_and_offers_the_answers_again(
    planner, cycle, factor, first_round, experts, client_of
):
    twin = make_factor(experts[1], cycle, scope_of(product="cola"), name="Summer deal")
    file = attach(planner, factor)
    answer_factor(experts[:1], first_round, factor, [33])
    client_of(planner).post(
        f"{factor.get_absolute_url()}decide/", {"action": "merge", "into": twin.pk}
    )
    twin.refresh_from_db()
    assert (twin.state, list(twin.evidence.all())) == ("confirmed", [file])
    assert (
        'value="38"'
        in client_of(experts[0]).get(f"/questions/{first_round.pk}/factors/{twin.pk}/").text
    )
    assert "was merged into" in client_of(experts[0]).get("/inbox/").text
    with pytest.raises(Conflict, match="has been merged"):
        drop_factor(actor=planner, factor=factor)
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[0, 0] == 100


def test_a_factor_pushes_two_scopes_apart(planner, cycle, first_round, experts):
    factor = make_factor(planner, cycle, scope_of(product="cola"), scope_of(product="juice"))
    up, down = factor.scopes.all()
    estimate(
        experts[0],
        first_round,
        Answer.on_factor(up, 10, 30, "x"),
        Answer.on_factor(down, -20, 0, "x"),
    )
    result = final_consensus(go_to_meeting(actor=planner, cycle=cycle))
    assert result.consensus[::2, 0] == pytest.approx([120, 270, 500])


def test_a_factor_that_makes_no_sense_is_refused(planner, cycle, experts):
    with pytest.raises(Refusal, match="open to judgment"):
        make_factor(planner, cycle, periods=range(5, 9))
    with pytest.raises(Refusal, match="two different ones"):
        make_factor(planner, cycle, Scope(), Scope())
    with pytest.raises(Refusal, match="Nothing is sold"):
        make_factor(planner, cycle, Scope(product=10**9))
    set_panelist(
        actor=planner,
        cycle=cycle,
        expert=experts[0],
        coverage={"site": [scope_of(site="airport").site]},
    )
    with pytest.raises(Refusal, match="outside the part of the portfolio"):
        make_factor(experts[0], cycle, scope_of(site="harbour"))


def test_an_answered_factor_can_be_reworded_but_not_moved(planner, factor, first_round, experts):
    answer_factor(experts[:1], first_round, factor, [5])
    assert update_factor(actor=planner, factor=factor, name="Two for one").version == 2
    with pytest.raises(
        Conflict, match="Two for one” while you were setting it to “name: Half price”"
    ):
        update_factor(actor=planner, factor=factor, version=1, name="Half price")
    with pytest.raises(Refusal, match="already answered"):
        update_factor(actor=planner, factor=factor, scopes=[scope_of(product="cola")])


def test_evidence_is_only_downloaded_and_only_by_those_allowed(
    planner, factor, experts, expert, viewer, client_of
):
    upload = {"file": SimpleUploadedFile("survey.html", b"<script>x</script>", "text/html")}
    client_of(planner).post(f"{factor.get_absolute_url()}evidence/", upload)
    address = f"/evidence/{Evidence.objects.get().pk}/"
    response = client_of(experts[0]).get(address)
    assert response.content == b"<script>x</script>"
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"] == 'attachment; filename="survey.html"'
    assert [client_of(one).get(address).status_code for one in (expert, viewer)] == [404, 403]
    with pytest.raises(PermissionDenied):
        attach(experts[0], factor)
    client_of(planner).post(
        f"{factor.get_absolute_url()}evidence/{Evidence.objects.get().pk}/remove/"
    )
    assert not Evidence.objects.exists()


def test_evidence_is_checked_and_its_name_is_tidied(planner, factor, monkeypatch):
    assert attach(planner, factor, name="C:\\docs\\a\r\nb.pdf").name == "ab.pdf"
    monkeypatch.setattr(evidence, "MOST_MEGABYTES", 1)
    for data, cause in ((b"", "empty"), (b"x" * (2**20 + 1), "1 MB at most")):
        with pytest.raises(Refusal, match=cause):
            attach(planner, factor, data)


def test_kinds_can_be_added_renamed_and_retired(planner, cycle, client_of):
    client = client_of(planner)
    assert "already a kind" in client.post("/factor-kinds/", {"name": "price"}).text
    client.post("/factor-kinds/", {"name": "Election", "is_active": "on"})
    client.post(f"/factor-kinds/{kind_named('works').pk}/", {"name": "Road works"})
    assert FactorKind.objects.count() == 9
    offered = client.get(f"/cycles/{cycle.pk}/factors/new/").text
    assert "Election" in offered
    assert "Road works" not in offered


def test_a_past_factor_is_offered_once_as_a_history_event(
    planner, approver, portfolio, cycle, factor
):
    assert not list(offers_for(portfolio))
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    run = make_run(portfolio, first_period=cycle.first_period + 1)
    following = open_cycle(actor=planner, portfolio=portfolio, run=run)
    approved(approver, go_to_meeting(actor=planner, cycle=following))
    [offer] = offers_for(portfolio)
    assert (offer.name, offer.first_period) == ("Promotion", factor.first_period)


def test_a_factor_is_changed_in_the_browser(planner, factor, client_of):
    client, address = client_of(planner), f"{factor.get_absolute_url()}edit/"
    assert 'value="Promotion"' in client.get(address).text
    typed = {"name": "Swap", "kind": factor.kind_id, "version": 1, "has_second": "on"}
    typed |= {"first_period": factor.first_period, "last_period": factor.last_period + 3}
    typed["second-products"] = f"product:{scope_of(product='juice').product}"
    assert "above −100%" in client.post(address, typed | {"price_change": "-100"}).text
    page = client.post(address, typed | {"price_change": "5"}, follow=True)
    assert page.context["scopes"] == ["Total", "juice"]
    assert "+5.0%" in page.text
    assert "Jan 2026 – Sep 2026" in page.text


def test_a_factor_shows_its_answers_once_their_round_has_closed(
    planner, approver, cycle, experts, client_of
):
    factor, other = make_factor(planner, cycle), make_factor(planner, cycle, name="Strike")
    round, client = open_round(actor=planner, cycle=cycle), client_of(approver)
    answer_factor(experts, round, factor, (10, 20, 30))
    assert "Argument A" not in client.get(factor.get_absolute_url()).text
    close_round(actor=planner, round=round)
    page = client.get(factor.get_absolute_url())
    assert "Argument A" in page.text
    assert page.context["outcome"].lines[0].figures["median"] == "+20%"
    assert client.get(other.get_absolute_url()).context["outcome"] is None
