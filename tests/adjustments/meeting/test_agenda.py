import numpy as np

from adjustments.delphi.services import open_round
from adjustments.meeting.agenda import agenda_of, settled
from adjustments.meeting.settings import change_meeting_settings
from adjustments.targets.services import set_target
from adjustments.workflow.services import go_to_meeting
from forecasting.monitoring.models import Alert
from tests.support.judgment import answer_factor, make_cycle, make_experts, make_factor, scope_of
from tests.support.meeting import approved, decided, edit_products, meeting_cycle, meeting_state_now


def agenda(cycle):
    meeting_state = meeting_state_now(cycle)
    return [
        (
            meeting_state.inputs.index.label(item.scope),
            round(item.stake),
            item.unit,
            [str(one.message) for one in item.reasons],
        )
        for item in agenda_of(meeting_state)
    ]


def judged(planner, portfolio, *factors):
    """Each factor is a scope with three experts' percentages, in the first month."""
    experts = make_experts()
    cycle = make_cycle(planner, portfolio, experts)
    made = [
        make_factor(planner, cycle, scope, name=f"Factor {at}", periods=cycle.periods[:1])
        for at, (scope, _) in enumerate(factors)
    ]
    round = open_round(actor=planner, cycle=cycle)
    for factor, (_, percents) in zip(made, factors, strict=True):
        answer_factor(experts, round, factor, percents)
    return go_to_meeting(actor=planner, cycle=cycle)


def test_a_promotion_on_everything_is_one_item(cycle):
    assert agenda(cycle) == [("Total", 420, "", ["The experts put it 20% above the baseline."])]
    assert agenda_of(meeting_state_now(cycle))[0].periods == cycle.periods[:1]


def test_small_adjustments_stay_off_the_agenda(planner, portfolio):
    assert agenda(meeting_cycle(planner, portfolio, (2, 4, 6))) == []


def test_items_are_ranked_in_money_once_prices_are_known(planner, portfolio):
    cola, crisps = scope_of(product="cola"), scope_of(product="crisps", site="airport")
    cycle = judged(planner, portfolio, (cola, (30, 30, 30)), (crisps, (-20, -20, -20)))
    assert agenda(cycle) == [
        ("crisps · airport", 120, "", ["The experts put it 20% below the baseline."]),
        ("cola", 90, "", ["The experts put it 30% above the baseline."]),
    ]
    edit_products("cola", price=10)
    edit_products("crisps", price=2)
    assert [one[:3] for one in agenda(cycle)] == [
        ("cola", 900, None),
        ("crisps · airport", 240, None),
    ]


def test_unlike_units_are_never_added(cycle):
    edit_products("cola", "juice", unit="l")
    edit_products("crisps", unit="kg")
    assert [one[:3] for one in agenda(cycle)] == [("Drinks", 200, "l"), ("crisps", 220, "kg")]


def test_experts_who_cancel_each_other_out_still_come_up(planner, portfolio):
    cycle = judged(planner, portfolio, (scope_of(region="North"), (-30, 0, 30)))
    assert agenda(cycle) == [
        ("North", 220, "", ["The experts are typically 24% off the consensus."])
    ]


def test_a_change_since_the_last_plan_comes_up(planner, approver, portfolio):
    approved(approver, meeting_cycle(planner, portfolio, (), baseline=100))
    baseline = np.full((6, 6), 100.0)
    baseline[2, 3:5] = 60
    cycle = meeting_cycle(planner, portfolio, (), baseline)
    assert agenda(cycle) == [
        ("juice · harbour", 80, "", ["The consensus is 40% below the last plan."])
    ]


def test_an_alert_comes_up_until_it_is_acknowledged(planner, portfolio):
    cycle = meeting_cycle(planner, portfolio, ())
    terms = {"kind": "tracking", "value": 5, "limit": 4, "missed": 33, "weight": 1}
    alert = Alert.objects.create(
        portfolio=portfolio, series=portfolio.series.earliest("pk"), **terms
    )
    assert agenda(cycle) == [("cola · harbour", 33, "", [str(alert.message)])]
    Alert.objects.update(acknowledged_at=alert.raised_at)
    assert agenda(cycle) == []


def test_gaps_to_target_and_capacity_come_up_and_alter_nothing(planner, portfolio):
    cycle = meeting_cycle(planner, portfolio, ())
    before = meeting_state_now(cycle).fingerprint
    for kind, scope, quantity in [
        ("target", scope_of(family="Drinks"), 1250),
        ("capacity", scope_of(product="crisps", site="harbour"), 490),
        ("capacity", scope_of(product="cola"), 5000),
    ]:
        quantities = {cycle.first_period: quantity}
        set_target(
            actor=planner, portfolio=portfolio, kind=kind, scope=scope, quantities=quantities
        )
    assert agenda(cycle) == [
        ("Drinks", 250, "", ["The consensus is 20% short of the target."]),
        ("crisps · harbour", 10, "", ["The consensus is 2% over capacity."]),
    ]
    assert meeting_state_now(cycle).fingerprint == before


def test_the_portfolio_sets_the_length_and_the_limits(planner, portfolio):
    cola, crisps = scope_of(product="cola"), scope_of(product="crisps")
    cycle = judged(planner, portfolio, (cola, (4, 4, 4)), (crisps, (-3, -3, -3)))
    changes = {"adjustment_limit": 2, "agenda_length": 1}
    change_meeting_settings(actor=planner, portfolio=portfolio, changes=changes)
    assert [one[0] for one in agenda(cycle)] == ["crisps"]


def test_an_item_is_settled_by_itself_or_its_parts_but_not_from_above(planner, portfolio):
    cycle = judged(planner, portfolio, (scope_of(product="cola"), (30, 30, 30)))

    def is_settled():
        meeting_state = meeting_state_now(cycle)
        return settled(meeting_state, agenda_of(meeting_state))

    decided(planner, cycle, "percent", 1)
    decided(planner, cycle, "baseline", scope=scope_of(product="cola", site="harbour"))
    assert is_settled() == [False]
    decided(planner, cycle, "baseline", scope=scope_of(product="cola", site="airport"))
    assert is_settled() == [True]
