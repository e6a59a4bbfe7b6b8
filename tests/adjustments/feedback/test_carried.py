"""Anything carried is scored as the one judgment that it was."""

import pytest

from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.estimates.services import add_nothing
from adjustments.feedback.scoring.storing import score_portfolio
from adjustments.feedback.selectors import outcomes_of, report_of
from adjustments.workflow.services import go_to_meeting
from planning.arrays import unpack
from tests.support.feedback import BASELINE
from tests.support.judgment import answer_factor, estimate, make_cycle, make_factor, scope_of
from tests.support.meeting import decided
from tests.support.months import next_cycle
from tests.support.runs import make_run


@pytest.fixture
def cycle(planner, portfolio, experts):
    return make_cycle(planner, portfolio, experts, make_run(portfolio), carry=True)


@pytest.fixture
def three_months(planner, approver, experts):
    """Each sells 20% over the baseline. Gives the first expert's scorecard."""

    def play(cycle, *, is_confirmed=False):
        for _ in range(3):
            cycle = next_cycle(planner, approver, cycle, sold=1.2 * BASELINE)
            if is_confirmed:
                add_nothing(actor=experts[0], round=open_round(actor=planner, cycle=cycle))
        score_portfolio(cycle.portfolio_id)
        return experts[0].scorecards.get()

    return play


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_quantity_is_one_judgment_of_one_cycle(
    planner, cycle, experts, three_months, is_confirmed
):
    order = Answer.directly(scope_of(product="cola", site="harbour"), cycle.periods[2], 150, "Sold")
    [given] = estimate(experts[0], open_round(actor=planner, cycle=cycle), order)
    card = three_months(cycle, is_confirmed=is_confirmed)
    assert [card.report[name] for name in ("cases", "judgments", "cycles")] == [3, 1, 1]
    assert len(outcomes_of(card, experts[0].pk)) == 1
    outcome = {name: values[0] for name, values in unpack(card.outcomes).items()}
    assert (outcome["estimate"], outcome["forecast"], outcome["actual"]) == (given.pk, 150, 120)


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_factor_is_one_judgment_and_one_question(
    planner, cycle, experts, three_months, is_confirmed
):
    long = make_factor(planner, cycle, periods=cycle.periods[:3])
    make_factor(planner, cycle, name="Rain", kind="weather", periods=cycle.periods[:1])
    answer_factor(experts[:1], open_round(actor=planner, cycle=cycle), long, [10])
    report = three_months(cycle, is_confirmed=is_confirmed).report
    assert (report["cases"], report["judgments"], report["factor_coverage"]) == (36, 1, 0.5)
    [factor] = report_of(cycle.portfolio)["factors"]
    assert (factor["factor"], factor["came_true"]) == (long.pk, pytest.approx(2))


def test_a_cycle_without_a_round_asks_nobody_anything(planner, cycle, experts, three_months):
    factor = make_factor(planner, cycle, periods=cycle.periods[:3])
    answer_factor(experts[:1], open_round(actor=planner, cycle=cycle), factor, [10])
    assert three_months(cycle).report["coverage"] == 1
    assert experts[1].scorecards.get().report["asked"] == 18


def test_one_cycles_answers_are_too_few_however_long_they_stand(
    planner, approver, cycle, experts, three_months
):
    answers = [
        Answer.directly(scope_of(product=product), period, 5000, f"{product} in {period}")
        for product in ("cola", "juice")
        for period in cycle.periods
    ]
    round = open_round(actor=planner, cycle=cycle)
    estimate(experts[0], round, *answers)
    for _ in range(3):
        cycle = next_cycle(planner, approver, cycle)
        add_nothing(actor=experts[0], round=open_round(actor=planner, cycle=cycle))
    report = three_months(cycle).report
    assert (report["judgments"], report["is_enough"], report["biases"]) == (12, False, [])


def test_a_decision_is_the_meetings_gain_at_every_lead(planner, approver, cycle):
    go_to_meeting(actor=planner, cycle=cycle)
    decided(approver, cycle, "percent", 20, periods=cycle.periods[:3])
    for _ in range(3):
        cycle = next_cycle(planner, approver, cycle, sold=1.2 * BASELINE)
    score_portfolio(cycle.portfolio_id)
    leads = report_of(cycle.portfolio)["by"]["lead"]
    assert [row["steps"]["plan"]["gain"]["consensus"] for row in leads] == pytest.approx([1] * 3)
