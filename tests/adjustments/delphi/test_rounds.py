import re
from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from adjustments.consensus.models import RoundResult
from adjustments.consensus.selectors import final_consensus
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.advice import verdict_on
from adjustments.delphi.arguments import arguments_for
from adjustments.delphi.progress import progress_of
from adjustments.delphi.services import close_round, move_deadline, open_round, remind, set_aside
from adjustments.estimates.answers import Answer
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import add_nothing
from adjustments.workflow.services import go_to_meeting, save_settings, update_cycle
from planning.arrays import pack, unpack
from planning.catalogue.scope import Scope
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
def play(planner, cycle, factor, experts):
    def play(*percents, **closing):
        round = open_round(actor=planner, cycle=cycle)
        answer_factor(experts[: len(percents)], round, factor, percents, outside_reason="I insist")
        return close_round(actor=planner, round=round, **closing)

    return play


@pytest.fixture
def results(client_of, experts):
    return lambda round, at=0: client_of(experts[at]).get(f"/questions/{round.pk}/results/").text


def test_experts_are_invited_reminded_and_told_by_inbox_and_mail(
    planner, cycle, factor, experts, settings, run_jobs, mailoutbox
):
    settings.MAIL_ENABLED = True
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts[:2], round, factor, [10, 20])
    estimate(experts[0], round, Answer.for_the_rest())
    assert remind(actor=None, round=round) == 2
    close_round(actor=None, round=round)
    run_jobs()
    assert [one.notices.count() for one in experts] == [2, 3, 3]
    mailed = [mail.subject for mail in mailoutbox if mail.to == [experts[2].email]]
    assert all(
        word in subject
        for word, subject in zip(("wanted", "Reminder", "closed"), mailed, strict=True)
    )
    assert "Closed round 1" in str(planner.notices.get())


def test_rounds_open_and_close_one_at_a_time(planner, cycle, first_round):
    with pytest.raises(Conflict, match="still open"):
        open_round(actor=planner, cycle=cycle)
    with pytest.raises(Refusal, match="already passed"):
        move_deadline(actor=planner, round=first_round, deadline=timezone.now() - timedelta(1))
    close_round(actor=planner, round=first_round)
    with pytest.raises(Conflict, match="already closed"):
        close_round(actor=planner, round=first_round)
    go_to_meeting(actor=planner, cycle=cycle)
    with pytest.raises(Conflict, match="gone to the meeting"):
        open_round(actor=planner, cycle=cycle)


def test_a_round_needs_a_panel(planner, portfolio):
    with pytest.raises(Refusal, match="Put an expert on the panel"):
        open_round(actor=planner, cycle=make_cycle(planner, portfolio))


def test_each_expert_sees_the_statistics_their_place_and_the_arguments(play, results):
    page = results(play(0, 20, 60))
    for words in (
        "+10% to +40%",
        "+20%",
        "You: 0%, below the middle half",
        "Argument B",
        "Argument C",
    ):
        assert words in page


def test_with_two_answers_the_page_says_there_is_no_anonymity(
    play, results, planner, approver, cycle
):
    page = results(play(11, 77))
    assert "there is no anonymity" in page
    assert "Argument B" not in page
    assert "77%" not in page
    assert (
        arguments_for(approver, cycle, Scope()).shown,
        arguments_for(None, cycle, Scope()).withheld,
    ) == ([], 3)
    assert len(arguments_for(planner, cycle, Scope()).shown) == 3


def test_the_order_of_arguments_does_not_depend_on_who_gave_them(planner, cycle, factor, experts):
    orders = []
    for panel in (experts, experts[::-1], experts[1:] + experts[:1]):
        round = open_round(actor=planner, cycle=cycle)
        for expert in experts:
            estimate(
                expert,
                round,
                Answer.on_factor(factor.scopes.get(), 1, 1, f"Text {panel.index(expert)}"),
            )
        close_round(actor=planner, round=round)
        orders.append(arguments_for(None, cycle, Scope()).shown)
    assert orders[0] == orders[1] == orders[2]
    assert len(orders[0]) == 3


def test_the_planner_can_hold_the_arguments_and_redact_one_first(
    play, results, planner, cycle, client_of
):
    round, client = play(0, 20, 60, hold_arguments=True), client_of(planner)
    assert "Argument B" not in results(round)
    redact = f"/cycles/{cycle.pk}/rounds/answers/{round.estimates.last().pk}/redact/"
    assert "Argument C" in client.get(redact).text
    client.post(redact, {"justification": "A customer said so", "outside_reason": ""})
    client.post(f"{round.get_absolute_url()}lead/", {"action": "release"})
    for page in (results(round), results(play(0, 20, 60))):
        assert "A customer said so" in page
        assert "Argument C" not in page
        assert "I insist" not in page


def test_whoever_stays_outside_the_quartiles_must_say_why(play, planner, cycle, factor, experts):
    play(0, 20, 60)
    Estimate.objects.update(outside_reason="")
    round, scope = open_round(actor=planner, cycle=cycle), factor.scopes.get()
    for answer in (
        Answer.on_factor(scope, 50, 50, "x"),
        Answer.on_factor(scope, 900, 900, "x", in_units=True),
        Answer.no_effect(scope),
    ):
        with pytest.raises(Refusal, match=r"\(\+10% to \+40%\). Say why"):
            estimate(experts[2], round, answer)
    estimate(experts[2], round, Answer.on_factor(scope, 800, 800, "x", in_units=True))
    assert add_nothing(actor=experts[0], round=round) == (0, 1)
    assert add_nothing(actor=experts[1], round=round) == (1, 0)
    assert add_nothing(actor=experts[2], round=round) == (0, 0)
    assert Estimate.objects.given().filter(round=round).count() == 3
    assert [one.is_done for one in progress_of(round)] == [False, True, True]


def test_answers_that_nearly_agree_make_nobody_an_outlier(play, planner, cycle, factor, experts):
    play(10, 10.5, 11)
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, factor, [10, 10.5, 15.5])
    with pytest.raises(Refusal, match="Say why"):
        answer_factor(experts[2:], round, factor, [15.6])


def test_one_far_answer_is_not_hidden_by_a_small_spread(planner, portfolio):
    experts = make_experts(5)
    cycle = make_cycle(planner, portfolio, experts)
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, factor, [0, 0, 0, 0, 90])
    verdict = verdict_on(close_round(actor=planner, round=round), settings_of(portfolio))
    assert "someone stands far from them" in str(verdict.warnings[0])


@pytest.mark.parametrize("is_format_1", [False, True])
def test_answers_on_a_factor_do_not_make_one_quantity_anonymous(
    planner, cycle, factor, first_round, experts, results, is_format_1
):
    answer_factor(experts, first_round, factor, [10, 20, 30])
    estimate(experts[1], first_round, Answer.for_the_rest())
    order = Answer.directly(scope_of(product="cola"), cycle.first_open, 777, "My own customer")
    estimate(experts[0], first_round, order)
    close_round(actor=planner, round=first_round)
    if is_format_1:
        stored = unpack(RoundResult.objects.get().tallies)
        del stored["format"]
        stored["values"] = np.nan_to_num(stored["values"], nan=360)
        RoundResult.objects.update(tallies=pack(stored))
    page = results(first_round, at=1)
    assert re.search(r"\b1 answer\s*<", page)
    assert "777" not in page
    assert "My own customer" not in page


def test_quantities_have_quartiles_too(planner, cycle, first_round, experts, results):
    def say(round, at, value):
        estimate(
            experts[at],
            round,
            Answer.directly(scope_of(product="cola"), cycle.first_open, value, f"At {at}"),
        )

    say(first_round, 0, 340)
    say(first_round, 1, 500)
    estimate(experts[2], first_round, Answer.for_the_rest())
    close_round(actor=planner, round=first_round)
    assert "320 to 420" in results(first_round)
    with pytest.raises(Refusal, match="outside the middle half"):
        say(open_round(actor=planner, cycle=cycle), 1, 500)


@pytest.mark.parametrize(
    ("rounds", "advice", "should_stop"),
    [
        ([(0, 20, 60)], "still far apart", False),
        ([(18, 20, 24)], "spread is small", True),
        ([(0, 20, 60), (1, 20, 58)], "hardly moved", True),
        ([(0, 20, 60), (10, 20, 50)], "still far apart", False),
        ([(0, 20, 90), (5, 20, 60), (10, 20, 40)], "after 3 rounds", True),
        ([(5, 9)], "nothing to feed back", True),
        ([()], "Nobody answered", False),
    ],
)
def test_the_planner_is_told_when_to_stop(play, portfolio, rounds, advice, should_stop):
    verdict = verdict_on([play(*percents) for percents in rounds][-1], settings_of(portfolio))
    assert advice in str(verdict.advice)
    assert verdict.should_stop is should_stop


def test_the_report_shows_how_answers_moved_and_what_is_still_disputed(
    play, portfolio, approver, cycle, client_of
):
    play(0, 20, 60)
    verdict = verdict_on(play(12, 20, 42), settings_of(portfolio))
    assert (verdict.spread, verdict.movement, verdict.disputed) == pytest.approx((0.15, 0.1, 1))
    lines = client_of(approver).get(f"/cycles/{cycle.pk}/rounds/?export=csv").text.splitlines()
    assert lines[1:] == [
        "Promotion · Total,1,3,Percent,0,10,20,40,60,0.3",
        "Promotion · Total,2,3,Percent,12,16,20,31,42,0.15",
    ]


def test_a_portfolio_can_have_the_schedule_hold_the_arguments(planner, portfolio, first_round):
    save_settings(actor=planner, portfolio=portfolio, holds_arguments=True)
    assert close_round(actor=None, round=first_round).holds_arguments


def test_whoever_has_not_rated_their_peers_is_reminded_too(
    planner, cycle, factor, first_round, experts
):
    for expert in experts:
        estimate(expert, first_round, Answer.no_effect(factor.scopes.get()), Answer.for_the_rest())
    assert remind(actor=planner, round=first_round) == 0
    update_cycle(actor=planner, cycle=cycle, weight_scheme="peer")
    assert remind(actor=planner, round=first_round) == 3


def test_a_round_that_few_answered_is_flagged_and_can_be_set_aside(
    planner, cycle, experts, play, client_of
):
    client, first = client_of(planner), play(10, 20, 30)
    with pytest.raises(Refusal, match="for an earlier one"):
        set_aside(actor=planner, round=first)
    second = play(50)
    assert "1, against 3 in round 1" in client.get(second.get_absolute_url()).text
    assert final_consensus(cycle).consensus[0, 0] == pytest.approx(150)

    page = client.post(f"{second.get_absolute_url()}lead/", {"action": "set_aside"}, follow=True)

    assert "This round was set aside" in page.text
    assert final_consensus(cycle).consensus[0, 0] == pytest.approx(120)
    third = open_round(actor=planner, cycle=cycle)
    assert add_nothing(actor=experts[1], round=third) == (1, 0)


def test_a_factor_that_lost_its_answers_is_flagged(planner, cycle, experts, play):
    play(10, 20, 30)
    second = open_round(actor=planner, cycle=cycle)
    for expert in experts:
        estimate(expert, second, Answer.for_the_rest())
    verdict = verdict_on(close_round(actor=planner, round=second), settings_of(cycle.portfolio))
    assert list(map(str, verdict.losses)) == ["1 question on a factor has lost all its answers."]
