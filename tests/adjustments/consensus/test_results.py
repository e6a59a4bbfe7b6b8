import numpy as np
import pytest

from adjustments.consensus.selectors import final_consensus, own_forecasts
from adjustments.cycles.baseline import baseline_for
from adjustments.delphi.arguments import arguments_for
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.panel.services import set_panelist
from adjustments.rounds.selectors import final_round
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.models import Family, Product
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_changed, index_of
from planning.portfolios.slices import Slice
from tests.support.judgment import (
    answer_factor,
    cycle_in_meeting,
    estimate,
    make_factor,
    scope_of,
)


def first_period_after(planner, cycle):
    return final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[:, 0]


def test_factors_alone_move_the_baseline_by_their_weighted_mean(planner, portfolio, approver):
    cycle = cycle_in_meeting(planner, portfolio, (10, 20, 30))
    result = final_consensus(cycle)
    assert result.consensus == pytest.approx(result.baseline * 1.2)
    assert result.pessimistic == pytest.approx(result.baseline * 1.15)
    assert result.disagreement[0, 0] == pytest.approx(np.std([110, 120, 130]))
    [step] = result.bridge(
        Slice(baseline_for(cycle).index, Scope(), within=np.arange(2)), slice(0, 2)
    )
    assert (step.label, step.amount) == ("Promotion", pytest.approx(120))
    assert [one.value[0, 0] for one in own_forecasts(final_round(cycle))] == pytest.approx(
        [110, 120, 130]
    )
    assert len(arguments_for(approver, cycle, scope_of(product="cola")).shown) == 3


def test_a_planner_with_no_panel_takes_the_baseline_to_the_meeting(planner, portfolio):
    result = final_consensus(cycle_in_meeting(planner, portfolio, ()))
    assert (result.consensus == result.baseline).all()
    assert result.bridge(Slice(index_of(portfolio), Scope())) == []


def test_silence_is_abstention_and_no_change_is_zero(planner, cycle, experts):
    factor = make_factor(planner, cycle)
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts[:1], round, factor, [30])
    estimate(experts[1], round, Answer.no_effect(factor.scopes.get()))
    assert first_period_after(planner, cycle)[0] == pytest.approx(115)


def test_the_narrowest_quantity_wins_and_replaces_the_factors(planner, cycle, experts):
    factor, period = make_factor(planner, cycle), cycle.first_open
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts[:1], round, factor, [50])
    estimate(
        experts[0],
        round,
        Answer.directly(scope_of(product="cola", site="harbour"), period, 7, "Shut"),
        Answer.directly(scope_of(family="Drinks"), period, 2000, "Heat"),
    )
    assert first_period_after(planner, cycle) == pytest.approx([7, 400, 600, 800, 750, 900])


def test_no_change_for_the_rest_leaves_an_experts_own_factors_in_force(planner, cycle, experts):
    factor = make_factor(planner, cycle, scope_of(product="cola"))
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts[:1], round, factor, [50])
    estimate(experts[0], round, Answer.for_the_rest())
    estimate(
        experts[1], round, Answer.directly(scope_of(product="juice"), cycle.first_open, 1400, "x")
    )
    assert first_period_after(planner, cycle) == pytest.approx([150, 300, 450, 600, 500, 600])


def test_each_territory_is_moved_by_its_own_expert(planner, cycle, experts):
    for expert, region in zip(experts, ("North", "South"), strict=False):
        coverage = {"region": [scope_of(region=region).region]}
        set_panelist(actor=planner, cycle=cycle, expert=expert, coverage=coverage)
    scope = make_factor(planner, cycle).scopes.get()
    round = open_round(actor=planner, cycle=cycle)
    estimate(experts[0], round, Answer.on_factor(scope, 90, 90, "A fair", in_units=True))
    estimate(experts[1], round, Answer.on_factor(scope, -50, -50, "Works"))
    assert first_period_after(planner, cycle) == pytest.approx([110, 100, 330, 200, 550, 300])


def test_the_bridge_adds_up_at_every_level_of_both_trees(planner, cycle, experts):
    falls = [make_factor(planner, cycle, scope_of(family="Drinks"), name=name) for name in "AB"]
    round = open_round(actor=planner, cycle=cycle)
    for factor in falls:
        answer_factor(experts[:2], round, factor, [-90, -70])
    estimate(
        experts[2], round, Answer.directly(scope_of(region="North"), cycle.first_open, 99, "x")
    )
    result = final_consensus(go_to_meeting(actor=planner, cycle=cycle))
    index, scopes = baseline_for(cycle).index, [Scope()]
    for scope in scopes:
        scopes += [one for side in ("product", "site") for one, _ in index.children(scope, side)]
        rows = index.rows(scope)
        steps = sum(step.amount for step in result.bridge(Slice(index, scope)))
        assert result.baseline[rows].sum() + steps == pytest.approx(result.consensus[rows].sum())
    assert [step.kind for step in result.bridge(Slice(index, Scope()))] == [
        "factor",
        "factor",
        "direct",
        "floor",
    ]


def test_a_round_that_nobody_answers_leaves_the_one_before_standing(planner, cycle, experts):
    factor = make_factor(planner, cycle)
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, factor, [10, 20, 30])
    close_round(actor=planner, round=round)
    open_round(actor=planner, cycle=cycle)
    assert first_period_after(planner, cycle)[0] == pytest.approx(120)


def test_moving_a_product_to_another_family_changes_no_closed_round(planner, cycle, experts):
    factor = make_factor(planner, cycle, scope_of(family="Snacks"))
    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, [10, 20, 30])
    go_to_meeting(actor=planner, cycle=cycle)
    Product.objects.update(family=Family.objects.get(name="Snacks"))
    index_changed()
    cycle.portfolio.refresh_from_db()
    own = next(own_forecasts(final_round(cycle)))
    assert (~np.isnan(own.value[:, 0])).tolist() == [False] * 4 + [True] * 2
    assert final_consensus(cycle).consensus[0, 0] == 100


def test_no_change_for_the_rest_does_not_turn_an_abstention_into_a_zero(
    planner, cycle, factor, first_round, experts
):
    answer_factor(experts[:1], first_round, factor, [30])
    estimate(experts[1], first_round, Answer.for_the_rest())
    cola = scope_of(product="cola", site="harbour")
    estimate(experts[2], first_round, Answer.no_change(cola, cycle.first_open))
    assert first_period_after(planner, cycle)[:2] == pytest.approx([120, 260])


def test_unlike_units_are_added_only_as_money(planner, portfolio, client_of):
    Product.objects.filter(code="crisps").update(unit="kg")
    index_changed()
    portfolio.refresh_from_db()
    cycle, client = cycle_in_meeting(planner, portfolio), client_of(planner)
    assert "Unlike units are not added" in client.get(f"/cycles/{cycle.pk}/consensus/").text
    Product.objects.update(price=2)
    index_changed()
    page = client.get(f"/cycles/{cycle.pk}/consensus/")
    assert page.context["totals"]["consensus"] == pytest.approx(2100 * 6 * 2 * 1.2)
    assert page.context["part"].measure.is_money
