import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.engine.measures import measure, theil_u
from forecasting.engine.patterns import demand_pattern
from planning.classes.arithmetic import patterns


def test_each_measure_by_hand():
    assert measure([10, 20, np.nan], [12, 16, 5], history=[4, 6, 8]) == pytest.approx(
        {
            "me": -1,
            "mpe": 0,
            "mad": 3,
            "mse": 10,
            "rmse": 10**0.5,
            "mape": 0.2,
            "wape": 0.2,
            "mase": 1.5,
            "rmsse": 2.5**0.5,
            "r2": 0.6,
            "theil_u": ((1 / 16 + 0.16) / (1 / 16 + 1)) ** 0.5,
            "tracking_signal": -2 / 3,
        }
    )


def test_naive_scores_one_on_theils_u():
    assert theil_u([5, 9, 4], [3, 5, 9], before=3) == pytest.approx(1)


def test_what_cannot_be_measured_is_none():
    assert set(measure([], []).values()) == {None}
    assert measure([0, 0], [1, 1])["mape"] is None


@pytest.mark.parametrize(
    ("history", "pattern"),
    [
        ([0, 0, 0, 5, 6, 5, 6], "smooth"),
        ([1, 30, 2, 1, 40], "erratic"),
        ([5, 0, 0, 6, 0, 5], "intermittent"),
        ([1, 0, 0, 40, 0, 2], "lumpy"),
        ([np.nan, 0], "none"),
    ],
)
def test_demand_patterns(history, pattern):
    assert demand_pattern(history) == pattern


@given(st.lists(st.sampled_from([np.nan, -2.0, 0.0, 0.0, 1.0, 4.0, 50.0]), min_size=1, max_size=30))
def test_the_engine_and_the_classes_agree_on_a_pattern(history):
    assert demand_pattern(history) == patterns(np.array([history]))[0]
