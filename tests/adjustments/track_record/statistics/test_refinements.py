from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adjustments.track_record.statistics.recommendation import recommended, trials_of
from adjustments.track_record.statistics.refinements import (
    REFINEMENTS,
    RoundForecasts,
    fit_refinements,
    granger_ramanathan,
    refined,
)
from adjustments.track_record.statistics.weights import TrackRecord, weights_from
from benchmarks.biases import errors_out_of_sample, history_of
from benchmarks.fair_experts import zeros
from benchmarks.simulated_experts import forecasts_of, make_market
from tests.support.feedback_cases import make_cases
from tests.support.shared import worked_example


def after(name, forecasts, actuals, now=140.0, cycles=None):
    """One expert's past on a baseline of 100, and what becomes of their next answer."""
    past = make_cases(100.0, forecasts, actuals)
    cycles = np.zeros(len(past), dtype=int) if cycles is None else cycles
    past = replace(past, cues={}, tags=past.tags | {"cycle": cycles})
    hundred, said, first = np.array([100.0]), np.array([now]), np.array([0])
    situation = RoundForecasts(hundred, said, hundred, {}, first, first, np.ones(1), said)
    return refined(name, fit_refinements([(0, past)], past), situation)[0]


def test_granger_ramanathan_gives_the_diesel_coefficients():
    diesel = worked_example("diesel")
    forecasts = np.array([diesel["box_jenkins"], diesel["holt_winters"]], dtype=float)
    fitted = granger_ramanathan(np.array(diesel["actual"]), forecasts, np.ones(21))
    expected = diesel["expect"]["granger_ramanathan_intercept_bj_hw"]
    assert fitted == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["theil", "regression"])
def test_a_refinement_is_believed_as_the_record_grows(name):
    made = np.linspace(-40.5, 40, 10)
    assert after(name, 100 + made, 100 + made / 2) == pytest.approx(130)
    made = np.linspace(-40.5, 40, 90)
    assert after(name, 100 + made, 100 + made / 2) == pytest.approx(122)


def test_recent_cases_count_more():
    made, cycles = np.linspace(10, 50, 40), np.arange(40)
    reformed = after(
        "theil", 100 + made, 100 + made - 10 * (cycles % 2), cycles=40 * (1 - cycles % 2)
    )
    lapsed = after("theil", 100 + made, 100 + made - 10 * (cycles % 2), cycles=40 * (cycles % 2))
    assert lapsed < 135 < reformed


def test_the_model_of_an_expert_gives_their_usual_answer():
    assert after("expert_model", [110.0, 130.0] * 10, [100.0] * 20) == pytest.approx(120)


@pytest.mark.parametrize("name", REFINEMENTS)
def test_no_change_stays_no_change(name):
    assert after(name, np.linspace(110, 150, 30), [100.0] * 30, now=100.0) == pytest.approx(100)


@pytest.mark.parametrize("name", ["theil", "regression", "expert_model"])
def test_without_a_record_the_answers_stand(name):
    assert after(name, [], []) == 140


def test_weights_and_refinement_beat_equal_weights_out_of_sample():
    errors = errors_out_of_sample(np.random.default_rng(3), ["optimism", "overreaction", "fair"])
    assert errors["Track-record weights"] < errors["Equal weights"]
    assert errors["Each expert's habits taken out"] < errors["Equal weights"]


def test_the_median_ignores_one_wild_answer():
    cell, forecast = np.array([0, 0, 0, 1, 1]), np.array([900.0, 110, 100, 10, 20])
    said = np.array([370.0, 15, 7])
    now = RoundForecasts(said, said, said, {}, cell, np.arange(5), np.ones(5), forecast)
    assert refined("median", {}, now).tolist() == [110, 15, 7]


def weights_after(*experts):
    history = history_of(pd.concat(rows.assign(expert=at) for at, rows in enumerate(experts)))
    return weights_from([TrackRecord.of(history.records.get(at, [])) for at in range(len(experts))])


def test_silence_and_no_change_earn_the_same_weight():
    market = make_market(np.random.default_rng(1))
    rows = forecasts_of(market, market.event * (market.event > 0.1))
    silent = rows[rows["forecast"] != rows["baseline"]]
    assert weights_after(silent, rows) == pytest.approx([0.5, 0.5])


def test_the_true_mean_earns_more_weight_than_zeros_on_slow_movers():
    rows = zeros(np.random.default_rng(1))
    honest, trickster = weights_after(rows.assign(forecast=rows["baseline"]), rows)
    assert honest > 0.53 > 0.47 > trickster


@pytest.mark.parametrize(("later", "expected"), [(0.9, "lucky"), (-0.1, None)])
def test_a_refinement_is_recommended_only_if_it_goes_on_winning(later, expected):
    """It takes away all of a large error in the first cycle, then a share of each small one."""
    cycle = np.repeat(np.arange(8), 5)
    error = np.where(cycle, 10, 90) * np.random.default_rng(1).choice([-1, -0.8, 0.9, 1.1], 40)
    cases = make_cases(100.0, 100 + error, [100.0] * 40, product=np.arange(40) % 5, period=cycle)
    replayed = {"lucky": cases.forecast - error * np.where(cycle, later, 1)}
    trials = trials_of(replace(cases, tags={"cycle": cycle}), replayed)
    assert (trials["lucky"].first_led, recommended(trials)) == (0, expected)


def test_a_short_record_moves_weights_less_than_a_long_one():
    short, long = (
        weights_from([TrackRecord(n, n, 0.25, 1), TrackRecord(n, n, 1, 1), TrackRecord()])
        for n in (2, 100)
    )
    assert 1 / 3 < short[0] < long[0]
    assert long[1] < long[2] < long[0]


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(0, 9), st.integers(0, 9)), min_size=1))
def test_weights_sum_to_one_and_keep_the_floor(records):
    weights = weights_from([TrackRecord(n, n, own, baseline) for n, own, baseline in records])
    assert weights.sum() == pytest.approx(1)
    assert (weights >= 0.5 / len(records)).all()
