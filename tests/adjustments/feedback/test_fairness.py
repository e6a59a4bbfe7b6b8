"""A person answers for what they did, in the app as in a file."""

import numpy as np
import pytest

from adjustments.delphi.services import open_round
from adjustments.estimates.answers import Answer
from adjustments.feedback.selectors import report_of
from adjustments.workflow.services import go_to_meeting
from planning.catalogue.scope import Scope
from planning.cleaning.events import mark_event
from planning.history.models import Actuals
from tests.support.builders import make_customer_portfolio, make_portfolio
from tests.support.feedback import BASELINE, play_month, scored_cycle, sell
from tests.support.imports import add_sales
from tests.support.judgment import (
    answer_factor,
    estimate,
    make_cycle,
    make_experts,
    make_factor,
    scope_of,
)
from tests.support.meeting import approved, decided, meeting_cycle
from tests.support.runs import make_run


def reports(count=3):
    return [one.scorecards.get().report for one in make_experts(count)]


def test_marking_a_stock_out_takes_it_out_of_every_error(planner, approver, portfolio, run_jobs):
    cycle = scored_cycle(
        planner, approver, portfolio, run_jobs, sold=np.array([0.1] * 2 + [1.2] * 4)
    )
    assert reports()[1]["wape_forecast"] > 0.1
    period = {"first_period": cycle.first_period, "last_period": cycle.first_period}
    cola = scope_of(product="cola")
    mark_event(
        actor=planner, portfolio=portfolio, scope=cola, name="Empty", kind="stock-out", **period
    )
    run_jobs()
    own, report = reports()[1], report_of(portfolio)
    assert (own["cases"], own["stock_outs"], own["wape_forecast"]) == (4, 2, pytest.approx(0))
    assert (report["overall"]["cases"], report["stock_outs"]) == (4, 2)


def test_sales_held_to_a_cap_count_against_nobody(planner, approver, portfolio, run_jobs):
    cycle = meeting_cycle(planner, portfolio)
    decided(approver, cycle, "cap", 180, scope=scope_of(product="cola"), periods=cycle.periods[:1])
    approved(approver, cycle)
    sell(planner, portfolio, BASELINE * ([0.6] * 2 + [1.2] * 4))
    run_jobs()
    assert (reports()[1]["stock_outs"], reports()[1]["wape_forecast"]) == (2, pytest.approx(0))


def test_a_launch_that_sells_nothing_is_scored(planner, approver, run_jobs):
    shop = make_portfolio({("cola", "harbour"): [100] * 6, ("juice", "harbour"): [0]})
    Actuals.objects.filter(series__product__code="juice").delete()
    [expert] = experts = make_experts(1)
    cycle = make_cycle(planner, shop, experts, make_run(shop, [100, 0]))
    launch = Answer.directly(scope_of(product="juice"), cycle.first_period, 500, "A launch")
    estimate(expert, open_round(actor=planner, cycle=cycle), launch)
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    add_sales(planner, shop, {("cola", "harbour"): [100]}, cycle.first_period)
    run_jobs()
    assert (reports(1)[0]["cases"], reports(1)[0]["mean_error"]) == (1, 500)
    assert report_of(shop)["overall"]["steps"]["plan"]["wape"] == 5


def test_a_colleagues_answer_that_stood_in_shows_no_habit(planner, approver, portfolio, run_jobs):
    experts = make_experts(2)
    cycle = make_cycle(planner, portfolio, experts)
    wide = make_factor(planner, cycle)
    narrow = make_factor(planner, cycle, scope_of(product="cola"), name="Rain", kind="weather")
    round = open_round(actor=planner, cycle=cycle)
    answer_factor(experts, round, wide, [10, 10])
    answer_factor(experts[1:], round, narrow, [50])
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    sell(planner, portfolio, BASELINE * 1.1)
    run_jobs()
    assert [(one["tests"][0]["cases"], one["factor_coverage"]) for one in reports(2)] == [
        (4, 0.5),
        (6, 1),
    ]


def test_a_slump_that_nobody_foresaw_is_nobodys_habit(planner, approver, portfolio, run_jobs):
    random = np.random.default_rng(0)
    for month, lift in enumerate(random.uniform(10, 40, 12).round().tolist()):
        sold = (1 + lift / 100 + random.normal(0, 0.03, 6)) * (0.75 if month >= 6 else 1)
        play_month(planner, approver, portfolio, [lift], sold)
    run_jobs()
    [lean, *_], biases = reports(1)[0]["tests"], reports(1)[0]["biases"]
    assert (lean["size"] > 0.1, biases) == (True, [])


def test_reports_work_by_channel(planner, approver, run_jobs, client_of):
    shop = make_customer_portfolio()
    [expert] = experts = make_experts(1)
    cycle = make_cycle(planner, shop, experts, make_run(shop, 100))
    answer = Answer.directly(Scope(), cycle.first_period, 2160, "A good month")
    estimate(expert, open_round(actor=planner, cycle=cycle), answer)
    approved(approver, go_to_meeting(actor=planner, cycle=cycle))
    sell(planner, shop, [120] * 18)
    run_jobs()
    for report in (report_of(shop), reports(1)[0]):
        assert sorted(row["cases"] for row in report["by"]["channel"]) == [6, 12]
    assert "Customer" in client_of(planner).get(f"/reports/cycles/{cycle.pk}/").text
