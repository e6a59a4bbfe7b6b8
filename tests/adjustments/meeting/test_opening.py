"""What a meeting opens with in a later cycle: what has changed, and what is in doubt."""

import numpy as np
import pytest

from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.meeting.agenda import agenda_of
from adjustments.meeting.decisions import undo_decision
from adjustments.workflow.services import go_to_meeting
from forecasting.monitoring.models import Alert
from planning.catalogue.models import Family
from tests.support.judgment import answer_factor, estimate, make_cycle, make_factor, scope_of
from tests.support.meeting import decided, edit_products, meeting_state_now
from tests.support.months import next_cycle
from tests.support.runs import make_run


@pytest.fixture
def cycle(planner, portfolio, experts):
    return make_cycle(planner, portfolio, experts, make_run(portfolio, 100), carry=True)


@pytest.fixture
def cola(portfolio):
    return scope_of(product="cola", site="harbour")


@pytest.fixture
def carry_on(planner, approver):
    def carry_on(cycle, baseline=100, **terms):
        later = next_cycle(planner, approver, cycle, baseline, **terms)
        return go_to_meeting(actor=planner, cycle=later)

    return carry_on


@pytest.fixture(params=["decision", "answer"])
def contract(request, planner, approver, experts, cycle, cola):
    """A cycle that plans 700 of one series in each of its first four months."""
    periods = cycle.periods[:4]
    if request.param == "answer":
        answers = [Answer.directly(cola, period, 700, "Contract") for period in periods]
        estimate(experts[0], open_round(actor=planner, cycle=cycle), *answers)
    go_to_meeting(actor=planner, cycle=cycle)
    if request.param == "decision":
        decided(approver, cycle, "number", 700, scope=cola, periods=periods, per_period=True)
    return cycle


@pytest.fixture
def bridge(client_of, approver):
    def bridge(cycle):
        changes = client_of(approver).get(f"/cycles/{cycle.pk}/meeting/").context["changes"]
        return {bar["step"].label: bar["step"].amount for bar in changes["bridge"]["bars"]}

    return bridge


def said(cycle, topic=None):
    reasons = [one for item in agenda_of(meeting_state_now(cycle)) for one in item.reasons]
    return [str(one.message) for one in reasons if topic in (None, one.topic)]


def test_what_is_carried_and_holds_true_stays_off_the_agenda(contract, carry_on):
    assert said(carry_on(contract)) == []


def test_an_alert_stays_off_the_agenda_where_the_plan_foresaw_the_sales(
    portfolio, contract, carry_on
):
    second = carry_on(contract, sold=[690, 160, 100, 100, 100, 100])
    for series in portfolio.series.order_by("pk")[:2]:
        terms = {"kind": "tracking", "value": 5, "limit": 4, "missed": 33, "weight": 1}
        Alert.objects.create(portfolio=portfolio, series=series, **terms)
    assert [item.rows.tolist() for item in agenda_of(meeting_state_now(second))] == [[1]]


def test_it_comes_up_when_sales_have_missed_it(contract, carry_on):
    assert said(carry_on(contract, sold=[200] + [100] * 5)) == [
        "Since the last plan, sales here were 200 where it expected 700."
    ]


@pytest.mark.parametrize(("baseline", "comes_up"), [(390, False), (410, True)])
def test_it_comes_up_when_the_baseline_has_gone_half_way_since_it_was_given(
    contract, carry_on, baseline, comes_up
):
    third = carry_on(carry_on(contract, [250] + [100] * 5), [baseline] + [100] * 5)
    assert ["count twice" in one for one in said(third, "carried")] == [True] * comes_up


def test_it_comes_up_when_its_scope_has_changed(planner, approver, cycle):
    go_to_meeting(actor=planner, cycle=cycle)
    decided(approver, cycle, "percent", 5, scope=scope_of(family="Drinks"), periods=cycle.periods)
    second = next_cycle(planner, approver, cycle, 100)
    edit_products("juice", family=Family.objects.get(name="Snacks"))
    assert said(go_to_meeting(actor=planner, cycle=second)) == [
        "What was carried now covers other series: 0 joined, and 2 left."
    ]


def test_the_bridge_tells_the_baseline_from_what_was_carried_and_what_is_new(
    approver, contract, carry_on, bridge
):
    second = carry_on(contract, 110)
    decided(approver, second, "number", 500, scope=scope_of(product="juice"))
    assert bridge(second) == {
        "Last plan": 30 * 100 + 3 * 600,
        "New sales and baseline": 30 * 10,
        "New judgment": 500 - 220,
        "What was carried": 3 * -10,
        "What ended": 0,
        "Plan": 27 * 110 + 3 * 700 + 280,
    }


def test_the_bridge_shows_what_ended(planner, approver, cycle, cola, carry_on, bridge):
    go_to_meeting(actor=planner, cycle=cycle)
    decided(approver, cycle, "number", 700, scope=cola, periods=cycle.periods[1:2])
    second = carry_on(cycle)
    undo_decision(actor=approver, decision=second.decisions.get())
    assert list(bridge(second).values()) == [3600, 0, 0, 0, -600, 3000]


def test_an_answer_that_is_withdrawn_has_ended(
    planner, approver, experts, cycle, cola, bridge, client_of
):
    round = open_round(actor=planner, cycle=cycle)
    estimate(experts[0], round, Answer.directly(cola, cycle.periods[1], 700, "Order"))
    second = next_cycle(planner, approver, cycle, 100)
    round = open_round(actor=planner, cycle=second)
    withdrawn = {"withdraw": round.estimates.get().submission}
    client_of(experts[0]).post(f"/questions/{round.pk}/act/", withdrawn)
    go_to_meeting(actor=planner, cycle=second)
    assert list(bridge(second).values()) == [3600, 0, 0, 0, -600, 3000]


def test_far_from_the_last_plan_nothing_is_preselected_and_that_plan_can_be_kept(
    approver, cycle, cola, carry_on, client_of
):
    second, client = carry_on(cycle, [51] + [100] * 5), client_of(approver)
    [entry] = client.get(f"/cycles/{second.pk}/meeting/").context["entries"]
    form = client.get(entry["address"]).context["form"]
    assert said(second) == ["The consensus is 49% below the last plan."]
    assert form["kind"].value() is None
    typed = form.initial | {"kind": "last_plan"}
    shown = client.post(entry["address"], typed).context
    client.post(entry["address"], typed | {"version": 0, "shown": shown["signature"]})
    assert meeting_state_now(second).draft.plan[0].tolist() == [100] * 5 + [51]


def test_the_api_keeps_the_last_plan_for_one_cycle(approver, cycle, carry_on, client_of):
    second = carry_on(cycle, 50)
    body = {"cycle": second.pk, "kind": "last_plan", "version": 0, "this_cycle_only": True}
    saved = client_of(approver).post("/api/v1/decisions/", body, "application/json").json()
    assert (saved["this_cycle_only"], saved["carried_from"]) == (True, None)
    assert meeting_state_now(second).draft.plan[0, 0] == 100
    assert np.all(meeting_state_now(carry_on(second, 50)).draft.plan == 50)


@pytest.mark.parametrize(
    ("percents", "is_lone"), [((90,), True), ((90, 1, 2), True), ((30, 20, 40), False)]
)
def test_the_agenda_says_when_a_large_change_rests_on_one_person(
    planner, experts, cycle, percents, is_lone
):
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    answer_factor(experts[: len(percents)], round, factor, percents)
    go_to_meeting(actor=planner, cycle=cycle)
    assert len(said(cycle, "adjustment")) == 1
    assert bool(said(cycle, "one_person")) == is_lone
