import pytest

from adjustments.consensus.selectors import final_consensus
from adjustments.cycles import models as cycle_models
from adjustments.cycles.selectors import settings_of
from adjustments.delphi.advice import verdict_on
from adjustments.delphi.arguments import arguments_for
from adjustments.delphi.progress import progress_of
from adjustments.delphi.services import close_round, open_round, redact_argument
from adjustments.estimates.answers import Answer
from adjustments.estimates.models import Estimate
from adjustments.estimates.services import add_nothing
from adjustments.factors.services import drop_factor, update_factor
from adjustments.panel.services import remove_panelist
from adjustments.workflow.services import cancel_cycle, go_to_meeting
from planning.catalogue.scope import Scope
from tests.support.judgment import answer_factor, estimate, make_cycle, make_factor, scope_of
from tests.support.months import finish, next_cycle
from tests.support.runs import make_run


@pytest.fixture
def cycle(planner, portfolio, experts):
    return make_cycle(planner, portfolio, experts, make_run(portfolio), carry=True)


@pytest.fixture
def order(planner, cycle, experts):
    """Gives the round in which one expert knew of 1,500, against a baseline of 100."""

    def give(column, cycle=cycle):
        round, scope = (
            open_round(actor=planner, cycle=cycle),
            scope_of(product="cola", site="harbour"),
        )
        estimate(experts[0], round, Answer.directly(scope, cycle.periods[column], 1500, "Signed"))
        return round

    return give


@pytest.fixture
def carry_on(planner, approver):
    return lambda cycle, *baseline, **terms: next_cycle(
        planner, approver, cycle, *baseline, **terms
    )


def cola(cycle):
    return final_consensus(cycle).consensus[0].round(6).tolist()


@pytest.mark.parametrize("carry", [True, False])
def test_nothing_to_add_neither_outvotes_nor_drops_a_signed_order(
    planner, cycle, experts, order, carry
):
    cycle_models.Cycle.objects.update(carry=carry)
    round = order(0)
    for _ in range(2):
        for expert in experts:
            add_nothing(actor=expert, round=round)
        assert all(one.is_done for one in progress_of(round))
        verdict = verdict_on(close_round(actor=planner, round=round), settings_of(cycle.portfolio))
        assert cola(cycle)[0] == 1500
        assert "spread is small" not in str(verdict.advice)
        round = open_round(actor=planner, cycle=cycle)


def test_an_expert_who_misses_a_round_keeps_their_answers(planner, cycle, order):
    close_round(actor=planner, round=order(1))
    second = open_round(actor=planner, cycle=cycle)
    assert progress_of(second)[0].last_answer is None
    verdict = verdict_on(close_round(actor=planner, round=second), settings_of(cycle.portfolio))
    assert cola(cycle)[1] == 1500
    assert "1 expert did not confirm" in str(verdict.warnings[0])


def test_an_order_holds_until_its_period_without_any_round(cycle, order, carry_on):
    first = order(2).estimates.get()
    second = carry_on(cycle, 120)
    assert cola(second) == [120, 1500, 120, 120, 120, 120]
    third = carry_on(second)
    assert cola(third)[:2] == [1500, 100]
    carried = Estimate.objects.get(round__cycle=third)
    assert (carried.carried_from, carried.given_at) == (first, first.given_at)
    assert carried.submission == first.submission
    assert cola(carry_on(third)) == [100] * 6


def test_a_continuing_factor_counts_on_the_new_baseline(planner, cycle, experts, carry_on):
    factor = make_factor(planner, cycle, periods=cycle.periods[:3])
    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, [10, 20, 30])
    second = carry_on(cycle, 200)
    assert cola(second)[:3] == [240, 240, 200]
    update_factor(actor=planner, factor=second.factors.get(), last_period=second.periods[2])
    go_to_meeting(actor=planner, cycle=second)
    assert cola(second)[:4] == [240, 240, 240, 200]
    third = carry_on(second)
    drop_factor(actor=planner, factor=third.factors.get())
    assert cola(go_to_meeting(actor=planner, cycle=third))[0] == 100


def test_answers_go_on_counting_in_periods_that_close_to_judgment(
    planner, portfolio, experts, carry_on
):
    run = make_run(portfolio)
    cycle = make_cycle(planner, portfolio, experts, run, first_open=run.periods[2], carry=True)
    factor = make_factor(planner, cycle, periods=cycle.periods[:3])
    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, [50, 50, 50])
    second = carry_on(cycle)
    assert cola(second)[:3] == [100, 150, 100]
    assert cola(carry_on(second))[:2] == [150, 100]


def test_a_cycle_that_did_not_carry_is_carried_from_but_not_its_blanket_answers(
    planner, cycle, experts, order, carry_on
):
    cycle_models.Cycle.objects.update(carry=False)
    estimate(experts[1], order(1), Answer.for_the_rest())
    second = carry_on(cycle)
    assert cola(cycle)[1] == 800
    assert cola(second)[0] == 1500


def test_without_carry_nothing_is_carried(cycle, order, carry_on):
    order(1)
    second = carry_on(cycle, carry=False)
    assert cola(second) == [100] * 6
    assert not second.rounds.exists()


def test_a_cancelled_cycle_loses_nothing(planner, portfolio, cycle, experts, order, carry_on):
    factor = make_factor(planner, cycle, scope_of(product="juice"))
    answer_factor(experts[:1], order(3), factor, [10])
    second = carry_on(cycle)
    order(0, second)
    cancel_cycle(actor=planner, cycle=second, reason="A better run")
    again = make_cycle(planner, portfolio, experts, make_run(portfolio), carry=True)
    assert cola(again)[:4] == [1500, 100, 1500, 100]
    assert final_consensus(again).consensus[2, 0] == pytest.approx(330)


def test_an_answer_lapses_after_three_cycles_unconfirmed_and_the_planner_is_told_first(
    planner, cycle, order, carry_on, client_of
):
    order(5)
    for count in range(1, 4):
        cycle = carry_on(cycle)
        assert 1500 in cola(cycle)
        is_told = (
            "unless their authors confirm" in client_of(planner).get(f"/cycles/{cycle.pk}/").text
        )
        assert is_told == (count == 3) == ("lapsing" in str(planner.notices.first()))
    assert 1500 not in cola(carry_on(cycle))


def test_confirming_starts_the_count_again(planner, cycle, experts, order, carry_on):
    order(5)
    for count in range(1, 6):
        cycle = carry_on(cycle)
        if count == 2:
            assert add_nothing(actor=experts[0], round=open_round(actor=planner, cycle=cycle)) == (
                1,
                0,
            )
    assert cola(cycle)[0] == 1500


def test_answers_lapse_when_their_author_leaves_the_panel(
    planner, cycle, experts, order, carry_on, client_of
):
    order(3)
    second = carry_on(cycle)
    remove_panelist(actor=planner, cycle=second, expert=experts[0])
    page = client_of(planner).get(second.get_absolute_url()).text
    assert "have left the panel" in page
    assert "Signed" in page
    assert 1500 not in cola(go_to_meeting(actor=planner, cycle=second))


def test_the_opening_page_names_whose_answers_stand_and_carries(
    planner, approver, portfolio, cycle, experts, order, client_of
):
    order(3)
    finish(planner, approver, cycle)
    client, address = client_of(planner), f"/portfolios/{portfolio.pk}/cycles/new/"
    page = client.get(address)
    assert "answers that stand: expert1." in page.text
    initial = page.context["form"].initial
    client.post(address, {name: value for name, value in initial.items() if value})
    assert cola(portfolio.cycles.first())[3] == 1500


def test_a_withdrawn_answer_is_gone_even_if_it_was_the_only_one(
    planner, cycle, experts, order, carry_on, client_of
):
    submission = order(3).estimates.get().submission
    second = carry_on(cycle)
    round, client = open_round(actor=planner, cycle=second), client_of(experts[0])
    assert "Signed" in client.get(f"/questions/{round.pk}/").text
    assert "Signed" not in client_of(experts[1]).get(f"/questions/{round.pk}/").text
    client.post(f"/questions/{round.pk}/act/", {"withdraw": submission})
    third = carry_on(second)
    assert 1500 not in cola(second) + cola(third)


def test_saving_a_question_unchanged_confirms_it(
    planner, cycle, experts, order, carry_on, client_of
):
    order(3)
    round = open_round(actor=planner, cycle=carry_on(cycle))
    address = f"/questions/{round.pk}/direct/?{scope_of(product='cola', site='harbour').query}"
    client = client_of(experts[0])
    form = client.get(address).context["form"]
    client.post(address, {field.name: field.value() for field in form if field.value()})
    confirmed = round.estimates.get()
    assert (confirmed.value, confirmed.is_unconfirmed) == (1500, False)


def test_a_redaction_is_carried_with_its_answer(planner, approver, cycle, experts, carry_on):
    factor, round = make_factor(planner, cycle), open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, factor, [10, 20, 30])
    named = round.estimates.first()
    redact_argument(actor=planner, estimate=named, part="justification", replacement="Hidden")
    shown = arguments_for(approver, carry_on(cycle), Scope()).shown
    assert {one.text for one in shown} == {"Hidden", "Argument B", "Argument C"}


def test_the_api_carries_only_when_asked(planner, approver, portfolio, cycle, order, client_of):
    order(3)
    finish(planner, approver, cycle)
    client = client_of(planner)
    for body, expected in (({}, 100), ({"carry": True}, 1500)):
        opened = client.post(
            "/api/v1/cycles/", {"portfolio": portfolio.pk, **body}, "application/json"
        ).json()
        assert opened["carry"] == bool(body)
        assert client.get(f"/api/v1/rounds/?cycle={opened['id']}").json()["count"] == 0
        assert cola(portfolio.cycles.first())[3] == expected
        cancel_cycle(actor=planner, cycle=portfolio.cycles.first(), reason="Again")


def test_a_large_cycle_is_worked_out_in_jobs(
    planner, cycle, order, carry_on, client_of, run_jobs, monkeypatch
):
    monkeypatch.setattr(cycle_models, "_MOST_IN_A_REQUEST", 1)
    client, round = client_of(planner), order(3)
    answer = client.post(f"{round.get_absolute_url()}lead/", {"action": "close"})
    assert answer.url.startswith("/jobs/")
    assert cola(cycle)[3] == 100
    run_jobs()
    assert cola(cycle)[3] == 1500
    second = carry_on(cycle)
    run_jobs()
    assert cola(second)[2] == 1500
    answer = client.post(f"/cycles/{second.pk}/go-to-meeting/")
    assert answer.url.startswith("/jobs/")
    run_jobs()
    second.refresh_from_db()
    assert second.state == "meeting"


def test_the_api_can_close_a_round_in_a_job_and_asking_twice_does_no_harm(
    planner, cycle, order, client_of, run_jobs
):
    client, round = client_of(planner), order(3)
    address, headers = f"/api/v1/rounds/{round.pk}/close/", {"Prefer": "respond-async"}
    answers = [client.post(address, {}, "application/json", headers=headers) for _ in range(2)]
    assert ([one.status_code for one in answers], cola(cycle)[3]) == ([202, 202], 100)
    run_jobs()
    states = [client.get(f"/api/v1/jobs/{one.json()['id']}/").json()["state"] for one in answers]
    assert (states, cola(cycle)[3]) == (["done", "done"], 1500)


def test_a_cycle_that_cannot_ask_anyone_is_not_half_opened(planner, portfolio, client_of):
    make_run(portfolio)
    client, address = client_of(planner), f"/portfolios/{portfolio.pk}/cycles/new/"
    typed = {name: one for name, one in client.get(address).context["form"].initial.items() if one}
    assert "Put an expert on the panel first" in client.post(address, typed | {"ask": ""}).text
    assert not portfolio.cycles.exists()
