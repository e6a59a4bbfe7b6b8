import pytest
from django.core.exceptions import PermissionDenied

from adjustments.consensus.selectors import final_consensus
from adjustments.cycles.models import Cycle
from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.meeting.decisions import decide
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.returning import return_to_experts
from adjustments.panel.services import set_panelist
from adjustments.workflow.services import (
    cancel_cycle,
    go_to_meeting,
    open_cycle,
    save_settings,
    update_cycle,
)
from planning.catalogue.scope import Scope
from planning.portfolios.models import Series
from planning.text import Conflict, Refusal
from tests.support.builders import make_portfolio
from tests.support.judgment import answer_factor, estimate, make_cycle, make_factor, scope_of
from tests.support.meeting import approved, decided, meeting_state_now
from tests.support.runs import make_run


def test_a_cycle_freezes_its_run(planner, portfolio, cycle):
    make_run(portfolio, 7)
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).baseline[0, 0] == 100


def test_only_a_planner_or_the_schedule_opens_one(admin, approver, expert, portfolio):
    make_run(portfolio)
    for actor in (admin, approver, expert):
        with pytest.raises(PermissionDenied):
            open_cycle(actor=actor, portfolio=portfolio)
    assert open_cycle(actor=None, portfolio=portfolio).name == "Jan 2026"


def test_a_portfolio_has_one_cycle_under_way(planner, portfolio, cycle):
    with pytest.raises(Conflict, match="still under way"):
        open_cycle(actor=planner, portfolio=portfolio)


def test_another_portfolios_run_is_refused(planner, portfolio):
    with pytest.raises(Refusal, match="of its portfolio"):
        open_cycle(actor=planner, portfolio=portfolio, run=make_run(make_portfolio(name="Other")))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"first_open": 0}, "does not reach"),
        ({"limit_up": float("nan")}, "above zero"),
        ({"weight_scheme": "age"}, "no such way"),
        ({"classes": {"abc": ["A"]}}, "No series"),
        ({"classes": {"colour": ["red"]}}, "chosen by"),
    ],
)
def test_bad_terms_leave_no_cycle_behind(planner, portfolio, terms, cause):
    with pytest.raises(Refusal, match=cause):
        make_cycle(planner, portfolio, **terms)
    assert not Cycle.objects.exists()


def test_the_next_cycle_starts_from_the_last_but_reuses_no_estimate(
    planner, approver, portfolio, experts, client_of
):
    start = portfolio.last_period + 1
    last = make_cycle(planner, portfolio, experts, last_open=start + 2, weight_scheme="peer")
    north = {"region": [scope_of(region="North").region]}
    set_panelist(actor=planner, cycle=last, expert=experts[1], coverage=north)
    make_factor(planner, last, name="Over", periods=range(start, start + 1))
    continuing = make_factor(planner, last, name="Goes on")
    answer_factor(experts[:1], open_round(actor=planner, cycle=last), continuing, [37])
    approved(approver, go_to_meeting(actor=planner, cycle=last))
    experts[2].is_active = False
    experts[2].save()

    cycle = open_cycle(
        actor=planner, portfolio=portfolio, run=make_run(portfolio, first_period=start + 1)
    )
    assert (cycle.open_periods, cycle.weight_scheme) == (range(start + 1, start + 4), "peer")
    assert [(one.expert, one.coverage) for one in cycle.panel.all()] == [
        (experts[0], {}),
        (experts[1], north),
    ]
    factor, round = cycle.factors.get(), open_round(actor=planner, cycle=cycle)
    page = client_of(experts[0]).get(f"/questions/{round.pk}/factors/{factor.pk}/").text
    assert "from the last cycle is filled in" in page
    assert 'value="42"' in page
    assert "has been running since Jan 2026" in page
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[0, 0] == 100


def test_only_the_chosen_classes_go_to_the_experts_whatever_is_imported_later(
    planner, portfolio, experts
):
    Series.objects.filter(product__code="cola").update(abc="A")
    cycle = make_cycle(planner, portfolio, experts, classes={"abc": ["A"], "xyz": []})
    round = open_round(actor=planner, cycle=cycle)
    Series.objects.update(abc="A")
    estimate(experts[0], round, Answer.directly(scope_of(product="cola"), cycle.first_open, 9, "x"))
    with pytest.raises(Refusal, match="do not go to the experts"):
        estimate(
            experts[0], round, Answer.directly(scope_of(product="juice"), cycle.first_open, 9, "x")
        )


def test_what_gives_answers_their_meaning_is_fixed_once_experts_are_asked(
    planner, cycle, first_round
):
    with pytest.raises(Refusal, match="cannot change"):
        update_cycle(actor=planner, cycle=cycle, is_blind=True)
    assert update_cycle(actor=planner, cycle=cycle, limit_up=30).limit_up == 30


def test_cancelling_needs_a_reason_and_ends_the_round(planner, cycle, first_round, experts):
    with pytest.raises(Refusal, match="Say why"):
        cancel_cycle(actor=planner, cycle=cycle, reason=" ")
    cancel_cycle(actor=planner, cycle=cycle, reason="Wrong sales")
    with pytest.raises(Conflict, match="has closed"):
        estimate(experts[0], first_round, Answer.for_the_rest())
    assert "was cancelled" in str(experts[0].notices.first())
    again = open_cycle(actor=planner, portfolio=cycle.portfolio)
    assert (again.panel.count(), again.factors.count()) == (3, 1)


def test_an_approved_cycle_cannot_be_cancelled_or_changed(planner, approver, cycle):
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    with pytest.raises(Conflict, match="has been approved"):
        cancel_cycle(actor=planner, cycle=cycle, reason="Oops")
    with pytest.raises(Conflict, match="has been approved"):
        make_factor(planner, cycle)


def test_limits_follow_the_last_cycle_unless_the_portfolios_are_newer(planner, portfolio):
    def reopened(**terms):
        cycle = make_cycle(planner, portfolio, **terms)
        return cancel_cycle(actor=planner, cycle=cycle, reason="Again").limit_up

    assert [reopened(), reopened(limit_up=30), reopened()] == [100, 30, 30]
    save_settings(actor=planner, portfolio=portfolio, limit_up=60)
    assert reopened() == 60


def test_a_run_too_large_to_keep_as_a_plan_opens_no_cycle(planner, portfolio, monkeypatch):
    run = make_run(portfolio)
    monkeypatch.setattr("adjustments.workflow.services.MOST_NUMBERS", 6 * run.horizon - 1)
    with pytest.raises(Refusal, match=r"has 6 series.*Shorten the horizon"):
        open_cycle(actor=planner, portfolio=portfolio)


def test_a_cycle_goes_back_to_the_experts_until_the_meeting_decides(
    planner, cycle, factor, experts, client_of
):
    go_to_meeting(actor=planner, cycle=cycle)
    assert meeting_state_now(cycle).draft.plan[0, 0] == 100
    assert "Back to the experts" in client_of(planner).get(cycle.get_absolute_url()).text
    client_of(planner).post(f"{cycle.get_absolute_url()}return/")

    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, [10, 20, 30])
    go_to_meeting(actor=planner, cycle=cycle)

    assert meeting_state_now(cycle).draft.plan[0, 0] == 120
    stale = Proposal("consensus", Scope(), cycle.periods)
    with pytest.raises(Conflict, match="asked again"):
        decide(actor=planner, cycle=cycle, proposal=stale, version=0)
    decided(planner, cycle, "baseline")
    with pytest.raises(Conflict, match="already decided"):
        return_to_experts(actor=planner, cycle=cycle)
