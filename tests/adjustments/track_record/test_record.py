from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from adjustments.consensus.selectors import final_consensus
from adjustments.factors.selectors import kind_named
from adjustments.feedback.selectors import report_of
from adjustments.feedback.services import adopt_refinement
from adjustments.track_record import record
from planning.portfolios.index import index_of
from planning.text import Conflict, Refusal
from tests.support.feedback import BASELINE, play_month, play_year, scored_cycle
from tests.support.judgment import make_experts


def test_a_year_of_cycles_names_habits_and_feeds_weights_and_guidance(
    planner, approver, portfolio, run_jobs
):
    play_year(planner, approver, portfolio, run_jobs)
    optimist, timid, fair = experts = make_experts()
    biases = [one.scorecards.get().report["biases"] for one in experts]
    assert [found[:1] for found in biases] == [["optimism"], ["anchoring"], []]
    report = report_of(portfolio)
    assert report["factor_kinds"][0]["low"] > 0
    assert report["corrections"]["steps"]["theil"]["gain"]["consensus"] > 0.1
    # The first cycle had no record to be corrected by.
    assert report["corrections"]["by_cycle"][0]["gain"]["theil"] == pytest.approx(0, abs=1e-9)

    ids = [one.pk for one in experts]
    weights = record.track_record_weights(portfolio, ids, timezone.now())
    assert 1 / 6 < weights[optimist.pk].weight < weights[timid.pk].weight < weights[fair.pk].weight
    earlier = record.track_record_weights(portfolio, ids, timezone.now() - timedelta(hours=1))
    assert [(one.weight, one.cases) for one in earlier.values()] == [(pytest.approx(1 / 3), 0)] * 3
    adopt_refinement(actor=planner, portfolio=portfolio, correction="expert_model", version=0)
    cycle = play_month(planner, approver, portfolio, (1, 2, 3), 1, weight_scheme="record")
    # These experts' rises have all been far larger than that.
    assert (final_consensus(cycle).correction[:, 0] > 0.1 * BASELINE).all()
    frozen = [seat.weight for seat in cycle.rounds.get().seats.all()]
    assert frozen == pytest.approx([weights[pk].weight for pk in ids])

    promotion, weather = (kind_named(name).pk for name in ("promotion", "weather"))
    assert str(record.own_record(timid, portfolio, promotion, -1)) == (
        "In 6 like estimates you lowered the baseline by 12%. Sales came in 24% below it."
    )
    assert record.own_record(timid, portfolio, weather, -1) is None


def test_recent_forecasts_are_summed_over_the_series(planner, approver, portfolio, run_jobs):
    cycle = scored_cycle(planner, approver, portfolio, run_jobs)
    [past] = record.recent_forecasts(
        make_experts()[0], portfolio, index_of(portfolio).series_ids[:2]
    )
    assert tuple(vars(past).values()) == pytest.approx((cycle.first_period, 300, 330, 375))
    assert record.recent_forecasts(planner, portfolio, [1]) == []


def test_private_reports_keep_accuracy_out_of_the_weights(
    planner, approver, portfolio, run_jobs, settings
):
    settings.PRIVATE_FEEDBACK = True
    scored_cycle(planner, approver, portfolio, run_jobs)
    weights = record.track_record_weights(portfolio, [make_experts()[0].pk], timezone.now())
    assert [one.relative_error for one in weights.values()] == [None]


def test_the_review_says_what_was_planned_and_sold(planner, approver, portfolio, run_jobs):
    assert record.last_review(portfolio) is None
    scored_cycle(planner, approver, portfolio, run_jobs)
    review = record.last_review(portfolio)
    assert (review["planned"], review["sold"]) == (2520, 2625)


def test_an_adopted_refinement_is_a_step_of_later_bridges(planner, approver, portfolio, run_jobs):
    before = scored_cycle(planner, approver, portfolio, run_jobs)
    adopt_refinement(actor=planner, portfolio=portfolio, correction="average", version=0)
    after = final_consensus(play_month(planner, approver, portfolio, (10, 20, 30), 1.1))
    assert after.consensus[:, 0] == pytest.approx(BASELINE * 1.1)
    assert after.correction[:, 0] == pytest.approx(BASELINE * -0.1)
    assert not final_consensus(before).correction.any()
    run_jobs()
    report = report_of(portfolio)
    assert report["review"]["steps"]["consensus"]["wape"] == pytest.approx(0)
    assert report["corrections"]["by_cycle"][1]["gain"]["average"] == pytest.approx(1)


@pytest.mark.parametrize("name", ["theil", "regression"])
def test_a_refinement_in_use_does_what_its_replay_promised(
    name, planner, approver, portfolio, run_jobs
):
    scored_cycle(planner, approver, portfolio, run_jobs, sold=1.05)
    adopt_refinement(actor=planner, portfolio=portfolio, correction=name, version=0)
    play_month(planner, approver, portfolio, (10, 20, 30), 1.0)
    run_jobs()
    report = report_of(portfolio)
    promised = report["corrections"]["by_cycle"][1]["gain"][name]
    assert report["review"]["steps"]["consensus"]["wape"] == pytest.approx(0.2 * (1 - promised))


def test_adopting_needs_a_planner_a_record_and_the_latest_version(
    planner, approver, portfolio, run_jobs
):
    terms = {"portfolio": portfolio, "version": 0}
    with pytest.raises(Refusal, match="needs a record"):
        adopt_refinement(actor=planner, correction="theil", **terms)
    scored_cycle(planner, approver, portfolio, run_jobs)
    with pytest.raises(PermissionDenied):
        adopt_refinement(actor=approver, correction="theil", **terms)
    adopt_refinement(actor=planner, correction="average", **terms)
    with pytest.raises(Conflict, match=r"Halfway to the baseline.*No refinement"):
        adopt_refinement(actor=planner, correction="", **terms)
