from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adjustments.feedback.statistics.corrections import (
    CORRECTIONS,
    Situation,
    corrected,
    fit_corrections,
    granger_ramanathan,
)
from adjustments.feedback.statistics.weights import TrackRecord, weights_from
from benchmarks.biases import errors_out_of_sample
from tests.support.feedback_cases import make_cases
from tests.support.shared import worked_example


def after(name, forecasts, actuals, now=140.0, cycles=None):
    """One expert's past on a baseline of 100, and what becomes of their next answer."""
    past = make_cases(100.0, forecasts, actuals)
    cycles = np.zeros(len(past), dtype=int) if cycles is None else cycles
    past = replace(past, cues={}, tags=past.tags | {"cycle": cycles})
    hundred, said, first = np.array([100.0]), np.array([now]), np.array([0])
    situation = Situation(hundred, said, hundred, {}, first, first, np.ones(1), said)
    return corrected(name, fit_corrections([(0, past)], past), situation)[0]


def test_granger_ramanathan_gives_the_diesel_coefficients():
    diesel = worked_example("diesel")
    forecasts = np.array([diesel["box_jenkins"], diesel["holt_winters"]], dtype=float)
    fitted = granger_ramanathan(np.array(diesel["actual"]), forecasts, np.ones(21))
    expected = diesel["expect"]["granger_ramanathan_intercept_bj_hw"]
    assert fitted == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["theil", "regression"])
def test_a_correction_is_believed_as_the_record_grows(name):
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


@pytest.mark.parametrize("name", CORRECTIONS)
def test_no_change_stays_no_change(name):
    assert after(name, np.linspace(110, 150, 30), [100.0] * 30, now=100.0) == pytest.approx(100)


@pytest.mark.parametrize("name", ["theil", "regression", "expert_model"])
def test_without_a_record_the_answers_stand(name):
    assert after(name, [], []) == 140


def test_weights_and_correction_beat_equal_weights_out_of_sample():
    errors = errors_out_of_sample(np.random.default_rng(3), ["optimism", "overreaction", "fair"])
    assert errors["Track-record weights"] < errors["Equal weights"]
    assert errors["Each expert's habits taken out"] < errors["Equal weights"]


def test_a_short_record_moves_weights_less_than_a_long_one():
    short, long = (
        weights_from([TrackRecord(n, n, 0.5, 1), TrackRecord(n, n, 1, 1), TrackRecord()])
        for n in (2, 100)
    )
    assert 1 / 3 < short[0] < long[0]
    assert long[1] < long[2] < long[0]


@given(st.lists(st.tuples(st.integers(0, 500), st.integers(0, 9), st.integers(0, 9)), min_size=1))
def test_weights_sum_to_one_and_keep_the_floor(records):
    weights = weights_from([TrackRecord(n, n, own, baseline) for n, own, baseline in records])
    assert weights.sum() == pytest.approx(1)
    assert (weights >= 0.5 / len(records)).all()
