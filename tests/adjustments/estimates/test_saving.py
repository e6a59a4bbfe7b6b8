from concurrent.futures import ThreadPoolExecutor
from math import inf, nan
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from adjustments.consensus.selectors import final_consensus, own_forecasts
from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import give_second_estimates, reveal_baseline, save_estimates
from adjustments.panel.services import set_panelist
from adjustments.workflow.services import go_to_meeting, update_cycle
from planning.catalogue.models import Product
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_changed
from planning.text import Conflict, Refusal
from tests.support.judgment import (
    answer_factor,
    estimate,
    make_cycle,
    make_experts,
    make_factor,
    scope_of,
)


@pytest.fixture
def effect(factor):
    return lambda low, high, text="Why", **more: Answer.on_factor(
        factor.scopes.get(), low, high, text, **more
    )


@pytest.fixture
def save(first_round, experts):
    return lambda *answers, **more: save_estimates(
        actor=experts[0], round=first_round, answers=answers, **more
    )


def test_bad_answers_are_refused_with_the_reason(cycle, effect, save):
    def quantity(value, period=cycle.first_open, **more):
        return Answer.directly(Scope(), period, value, "Why", **more)

    for answer, cause in [
        (effect(10, 5), r"pessimistic number \(10\) is above the optimistic one \(5\)"),
        (effect(-101, 0), "more than 100%"),
        (effect(-2101, 0, in_units=True), "which is 2,100 a period"),
        (effect(1, 2, " \n"), "Give a justification"),
        (effect(1, 2, "x" * 4001), "under 4,000 characters"),
        (effect(nan, 2), "not a finite number"),
        (effect(1, inf), "not a finite number"),
        (effect(1, None), "both ends"),
        (quantity(-1), "below zero"),
        (quantity(5, low=6, high=7), "must lie between"),
        (quantity(5, period=cycle.last_open + 1), "not open to judgment"),
    ]:
        with pytest.raises(Refusal, match=cause):
            save(Answer.for_the_rest(), answer, confirmed=True)
    assert not Estimate.objects.exists()


def test_an_expert_answers_only_within_their_territory(
    planner, cycle, first_round, experts, expert, save
):
    set_panelist(
        actor=planner,
        cycle=cycle,
        expert=experts[0],
        coverage={"region": [scope_of(region="North").region]},
    )
    elsewhere = make_factor(planner, cycle, scope_of(site="airport")).scopes.get()
    with pytest.raises(Refusal, match="not asked about this factor"):
        save(Answer.no_effect(elsewhere))
    for scope in (scope_of(site="airport"), scope_of(product="cola"), Scope(product=10**9)):
        with pytest.raises(Refusal, match="outside the part of the portfolio"):
            save(Answer.no_change(scope, cycle.first_open))
    for outsider in (expert, planner):
        with pytest.raises(PermissionDenied):
            estimate(outsider, first_round, Answer.for_the_rest())


def test_units_are_refused_for_a_group_that_mixes_them(cycle, effect, save):
    Product.objects.filter(code="crisps").update(unit="kg")
    index_changed()
    for answer in (effect(1, 2, in_units=True), Answer.directly(Scope(), cycle.first_open, 5, "x")):
        with pytest.raises(Refusal, match="different units"):
            save(answer)
    assert save(effect(1, 2))


def test_an_answer_can_change_until_the_round_closes_and_versions_are_kept(
    planner, first_round, effect, save
):
    save(effect(0, 10, version=0))
    save(effect(10, 20, version=1))
    close_round(actor=planner, round=first_round)
    with pytest.raises(Conflict, match="Round 1 has closed"):
        save(effect(20, 30, version=2))
    versions = [(one.value, one.replaced_at is None) for one in Estimate.objects.all()]
    assert versions == [(5, False), (15, True)]


def test_a_stale_answer_is_refused_with_both_values_but_a_repeat_is_harmless(effect, save):
    assert save(effect(0, 10, version=0)) == save(effect(0, 10, version=0))
    with pytest.raises(Conflict, match=r"“0% to \+10%”.*“\+5% to \+6%”"):
        save(effect(5, 6, version=0))
    assert Estimate.objects.count() == 1


def test_a_change_beyond_the_limits_is_saved_once_confirmed(effect, save):
    with pytest.raises(Refusal, match="beyond the limit of 50%"):
        save(effect(-70, -60))
    assert save(effect(-50, -50))
    assert save(effect(-70, -60), confirmed=True)


def test_a_second_estimate_is_averaged_with_the_first(
    planner, cycle, first_round, experts, effect, save
):
    def second(answer, doubts="It may rain"):
        return give_second_estimates(
            actor=experts[0], round=first_round, answers=[answer], doubts=doubts
        )

    with pytest.raises(Refusal, match="does not ask"):
        second(effect(0, 10))
    update_cycle(actor=planner, cycle=cycle, asks_second=True)
    with pytest.raises(Refusal, match="follows a first one"):
        second(effect(0, 10))
    save(effect(20, 40))
    with pytest.raises(Refusal, match="could be wrong"):
        second(effect(0, 10), doubts="")
    second(effect(-20, 10))
    [saved] = second(effect(0, 20, ""))
    assert (saved.low, saved.high, saved.second, saved.justification) == (
        10,
        30,
        [0, 10, 20],
        "Why",
    )
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[
        0, 0
    ] == pytest.approx(120)


def test_a_blind_answer_and_its_revision_are_both_kept(planner, portfolio, experts):
    cycle = make_cycle(planner, portfolio, experts, is_blind=True)
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    with pytest.raises(Refusal, match="at least one answer"):
        reveal_baseline(actor=experts[0], round=round)
    answer_factor(experts[:1], round, factor, [50])
    reveal_baseline(actor=experts[0], round=round)
    answer_factor(experts[:1], round, factor, [10])
    close_round(actor=planner, round=round)
    values = [next(own_forecasts(round, blind)).value[0, 0] for blind in (True, False)]
    assert values == pytest.approx([150, 110])


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_fifty_experts_save_at_once_and_lose_nothing(planner, portfolio):
    experts = make_experts(50)
    cycle = make_cycle(planner, portfolio, experts)
    scope, round = make_factor(planner, cycle).scopes.get(), open_round(actor=planner, cycle=cycle)
    together = Barrier(len(experts))

    def answer_twice(percent):
        try:
            together.wait(timeout=120)
            for version, value in enumerate((-1, percent)):
                estimate(
                    experts[percent],
                    round,
                    Answer.on_factor(scope, value, value, "x", version=version),
                )
        finally:
            connection.close()

    with ThreadPoolExecutor(len(experts)) as pool:
        list(pool.map(answer_twice, range(50)))
    assert Estimate.objects.count() == 100
    assert final_consensus(go_to_meeting(actor=planner, cycle=cycle)).consensus[
        0, 0
    ] == pytest.approx(124.5)


def test_a_blind_answer_meets_the_limits_at_the_reveal_and_at_closing(
    planner, portfolio, experts, client_of
):
    cycle = make_cycle(planner, portfolio, experts, is_blind=True)
    round, scope = open_round(actor=planner, cycle=cycle), scope_of(product="cola")
    typo = Answer.directly(scope, cycle.first_open, 35_000, "A slip of the finger")
    client, page = client_of(experts[0]), f"/questions/{round.pk}/"
    for expert in experts[:2]:
        save_estimates(actor=expert, round=round, answers=[typo])
    assert "a change this large" not in client.get(page).text
    assert "beyond the limits" in client_of(planner).get(round.get_absolute_url()).text

    assert "Did you mean" in client.post(f"{page}act/", {"action": "reveal"}, follow=True).text
    with pytest.raises(Refusal, match="beyond the limit"):
        save_estimates(actor=experts[0], round=round, answers=[typo])
    confirmed = client.post(f"{page}act/", {"action": "confirm_large"}, follow=True)
    assert "Did you mean" not in confirmed.text

    close_round(actor=None, round=round)
    assert "1 blind answer is beyond the limits" in str(planner.notices.first().body)
