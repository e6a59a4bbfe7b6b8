import json

import numpy as np
import pytest

from adjustments.delphi.services import close_round, open_round
from adjustments.estimates.answers import Answer
from adjustments.feedback.scoring import data as data
from adjustments.feedback.selectors import outcomes_of, report_of
from adjustments.meeting.approval import reopen
from adjustments.track_record.models import ExpertScorecard
from adjustments.track_record.record import last_review
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.scope import Scope
from planning.imports.services import undo_import
from tests.support.feedback import BASELINE, play_month, scored_cycle, sell
from tests.support.judgment import (
    answer_factor,
    estimate,
    make_cycle,
    make_experts,
    make_factor,
    scope_of,
)
from tests.support.meeting import approved, decided, edit_products, meeting_cycle
from tests.support.runs import make_run


def errors(portfolio):
    return {name: step["wape"] for name, step in report_of(portfolio)["overall"]["steps"].items()}


def card_of(name):
    return ExpertScorecard.objects.get(expert__username=name)


@pytest.fixture
def finish(planner, approver, portfolio, run_jobs):
    def approve_and_sell(cycle, sold):
        approved(approver, go_to_meeting(actor=planner, cycle=cycle))
        sell(planner, portfolio, sold)
        run_jobs()

    return approve_and_sell


def test_new_sales_score_every_step_on_what_was_frozen(planner, approver, portfolio, run_jobs):
    sell(planner, portfolio, BASELINE * 0.5)
    cycle = meeting_cycle(planner, portfolio)
    decided(approver, cycle, "number", 2100 * 1.3)
    approved(approver, cycle)
    run_jobs()
    assert report_of(portfolio) is None
    make_run(portfolio, 1)
    sell(planner, portfolio, BASELINE * 1.25)
    run_jobs()
    expected = {"naive": 0.6, "baseline": 0.2, "consensus": 0.04, "plan": 0.04}
    assert errors(portfolio) == pytest.approx(expected)
    assert report_of(portfolio)["overall"]["steps"]["plan"]["bias"] == pytest.approx(0.04)


def test_reports_follow_restated_and_undone_actuals(planner, approver, portfolio, run_jobs):
    approved(approver, meeting_cycle(planner, portfolio))
    first = sell(planner, portfolio, BASELINE * 1.25)
    run_jobs()
    restated = sell(planner, portfolio, BASELINE * 1.2, portfolio.last_period)
    run_jobs()
    assert errors(portfolio)["consensus"] == pytest.approx(0)
    assert make_experts()[0].notices.filter(path__startswith="/feedback/").count() == 1
    for entry in (restated, first):
        undo_import(actor=planner, entry=entry)
        run_jobs()
    assert report_of(portfolio) is None
    assert not ExpertScorecard.objects.exists()


def test_a_plan_approved_after_its_sales_is_scored_at_once(planner, approver, portfolio, run_jobs):
    cycle = meeting_cycle(planner, portfolio)
    sell(planner, portfolio, BASELINE * 1.25)
    run_jobs()
    approved(approver, cycle)
    run_jobs()
    assert errors(portfolio)["plan"] == pytest.approx(0.04)


def test_a_capped_plan_is_scored_before_the_cap(planner, approver, portfolio, run_jobs):
    cycle = meeting_cycle(planner, portfolio)
    decided(approver, cycle, "cap", 1000)
    approved(approver, cycle)
    sell(planner, portfolio, BASELINE * 1.25)
    run_jobs()
    assert errors(portfolio)["plan"] == pytest.approx(0.04)


@pytest.mark.parametrize("sold", [300, 180])
def test_the_meeting_hears_the_last_plan_as_it_was_approved(
    planner, approver, portfolio, run_jobs, sold
):
    cycle = meeting_cycle(planner, portfolio, ())
    decided(approver, cycle, "cap", 180, scope=scope_of(product="cola"))
    approved(approver, cycle)
    sell(planner, portfolio, BASELINE * ([sold / 300] * 2 + [1] * 4))
    run_jobs()
    review = last_review(portfolio)
    assert (review["planned"], review["sold"]) == pytest.approx((1980, 1800 + sold))


def test_a_revision_gets_no_credit_for_hindsight(planner, approver, portfolio, run_jobs):
    cycle = scored_cycle(planner, approver, portfolio, run_jobs)
    reopen(actor=approver, plan=cycle.plans.get(), reason="Sales are in")
    decided(approver, cycle, "number", 2100 * 1.25, periods=cycle.periods[:1])
    decided(approver, cycle, "number", 2100 * 2, periods=cycle.periods[1:2])
    approved(approver, cycle)
    sell(planner, portfolio, BASELINE * 2)
    run_jobs()
    by_lead = [row["steps"]["plan"]["wape"] for row in report_of(portfolio)["by"]["lead"]]
    assert by_lead == pytest.approx([0.04, 0])


def test_every_breakdown_covers_the_same_cases(planner, approver, portfolio, run_jobs):
    for sold in (1.25, 0.9):
        play_month(planner, approver, portfolio, (10, 20, 30), sold)
    run_jobs()
    report = report_of(portfolio)
    assert report["overall"]["cases"] == 18
    assert {by: sum(row["cases"] for row in rows) for by, rows in report["by"].items()} == (
        dict.fromkeys(report["by"], 18)
    )
    assert [(row["key"], row["cases"]) for row in report["by"]["size"]] == [
        ("none", 6),
        ("medium", 12),
    ]
    [promotion] = report["factor_kinds"]
    assert (promotion["factors"], promotion["verdict"]) == (2, "too_few")
    assert [row["came_true"] for row in report["factors"]] == pytest.approx([1.25, -0.5])


def test_silence_shows_as_coverage_and_not_as_accuracy(planner, portfolio, finish):
    keen, choosy, silent = experts = make_experts()
    cycle = make_cycle(planner, portfolio, experts)
    make_factor(planner, cycle, scope_of(product="cola"))
    round = open_round(actor=planner, cycle=cycle)
    estimate(keen, round, Answer.for_the_rest())
    series = scope_of(product="cola", site="harbour")
    estimate(choosy, round, Answer.directly(series, cycle.first_period, 125, "A large order"))
    finish(cycle, BASELINE * 1.25)
    reports = [card_of(one.username).report for one in (keen, choosy, silent)]
    assert [one["coverage"] for one in reports] == pytest.approx([1, 1 / 6, 0])
    assert [one["factor_coverage"] for one in reports] == [0, 0, 0]
    assert [one["gain"] for one in reports] == [0, 1, None]
    json.dumps(reports, allow_nan=False)


def test_accuracy_is_of_last_answers_and_habits_of_first_ones(planner, portfolio, finish):
    experts = make_experts(1)
    cycle = make_cycle(planner, portfolio, experts)
    factor = make_factor(planner, cycle)
    first = open_round(actor=planner, cycle=cycle)
    answer_factor(experts, first, factor, [50])
    close_round(actor=planner, round=first)
    answer_factor(experts, open_round(actor=planner, cycle=cycle), factor, [25])
    finish(cycle, BASELINE * 1.25)
    own = card_of("expert1").report
    assert own["wape_forecast"] == pytest.approx(0)
    assert [row["wape_forecast"] for row in own["by"]["round"]] == pytest.approx([0.2, 0])
    by_round = report_of(portfolio)["by"]["round"]
    assert [row["steps"]["consensus"]["wape"] for row in by_round] == pytest.approx([0.2, 0])


def test_each_of_overlapping_estimates_has_its_outcome(planner, portfolio, finish):
    [expert] = experts = make_experts(1)
    cycle = make_cycle(planner, portfolio, experts)
    wide = make_factor(planner, cycle)
    narrow = make_factor(planner, cycle, scope_of(family="Snacks"), name="Rain", kind="weather")
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, wide, [20])
    answer_factor(experts, round, narrow, [-5])
    finish(cycle, BASELINE * 1.1)
    rain, promotion = outcomes_of(card_of("expert1"), expert.pk)
    assert (rain.baseline, rain.forecast, rain.actual) == pytest.approx((1100, 1265, 1210))
    assert card_of("expert1").report["factor_coverage"] == 1
    assert (rain.verdict, rain.range_held, promotion.cases) == ("too_large", True, 6)


def test_quantities_saved_together_are_one_judgment(planner, portfolio, finish):
    [expert] = experts = make_experts(1)
    cycle = make_cycle(planner, portfolio, experts)
    scopes = [series.scope for series in portfolio.series.all()]
    answers = [Answer.directly(one, cycle.first_period, 400, "A new chain") for one in scopes]
    estimate(expert, open_round(actor=planner, cycle=cycle), *answers)
    finish(cycle, BASELINE)
    card = card_of("expert1")
    assert (card.report["cases"], card.report["judgments"]) == (6, 1)
    assert [one.cases for one in outcomes_of(card, expert.pk)] == [6]


@pytest.mark.parametrize(("price", "basis", "error"), [(None, "level", 1 / 3), (9, "money", 0.99)])
def test_unlike_units_are_never_added(planner, portfolio, finish, price, basis, error):
    edit_products("crisps", unit="kg", price=price and 900)
    edit_products("cola", "juice", unit="l", price=price)
    portfolio.refresh_from_db()
    cycle = make_cycle(planner, portfolio, run=make_run(portfolio, BASELINE * [1, 1, 1, 1, 0, 0]))
    finish(cycle, BASELINE)
    assert report_of(portfolio)["basis"] == basis
    assert errors(portfolio)["baseline"] == pytest.approx(error, abs=0.02)


def test_past_the_limit_the_oldest_plans_are_left_out_and_counted(
    planner, approver, portfolio, run_jobs, monkeypatch
):
    monkeypatch.setattr(data, "MOST_ENTRIES", 30)
    cycles = [play_month(planner, approver, portfolio, (10, 20, 30), 1.1) for _ in range(3)]
    run_jobs()
    report = report_of(portfolio)
    assert [row["key"] for row in report["by"]["cycle"]] == [cycle.pk for cycle in cycles[1:]]
    assert report["cycles_left_out"] == 1


@pytest.mark.parametrize(("baseline", "sold"), [(0, 0), (0, 5), (100, 0)])
def test_zeros_give_pages_without_nan(planner, portfolio, finish, client_of, baseline, sold):
    [expert] = experts = make_experts(1)
    cycle = make_cycle(planner, portfolio, experts, make_run(portfolio, baseline))
    answer = Answer.directly(Scope(), cycle.first_period, 60, "A launch", low=30, high=90)
    estimate(expert, open_round(actor=planner, cycle=cycle), answer)
    finish(cycle, np.full(6, sold))
    card, report = card_of("expert1"), f"/reports/portfolios/{portfolio.pk}/"
    paths = [f"{report}{tab}" for tab in ("", "plans/", "factors/", "corrections/", "experts/")]
    client = client_of(planner)
    for path in (
        *paths,
        f"/feedback/{card.pk}/",
        f"/feedback/{card.pk}/evidence/",
        f"/reports/cycles/{cycle.pk}/",
        "/",
    ):
        page = client.get(path)
        assert page.status_code == 200
        assert not {"nan", "NaN", "None", "inf"} & set(
            page.text.replace("<", " ").replace(">", " ").split()
        )
