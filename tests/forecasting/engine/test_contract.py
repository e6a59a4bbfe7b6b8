import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.engine import METHODS, Choice, Record, clean_choice, forecast, prepare
from planning.periods import Grain
from planning.text import Refusal
from tests.support.engine import alone, assert_sound, batch_of, seasonal_sales

LENGTH, HORIZON = 40, 4
AWKWARD = [
    [3, 5, 4, 6, 5],
    [7],
    [0] * 30,
    [0, 0, 0, 4, 0, 0, 0],
    [42] * 30,
    [0] * 30 + [1, 158],
    [10, 20, 30, 0, 50, 60, 50, 40, 30, 20, 10, 5] * 3,
    [100, 80, 60, 40, 20, 5],
    [3, 0, -5, 0, 4],
    [5, np.nan, np.nan, 8, 9, np.nan],
    [],
]
QUICK = [
    name
    for name, method in METHODS.items()
    if not method.needs and name not in ("arima", "perceptron", "focus", "fit-over-error")
]


@pytest.fixture(scope="module")
def preparation():
    return prepare(batch_of(seasonal_sales(40, LENGTH), horizon=HORIZON))


def equipped(method, unit=1.0):
    """A series with all that any method needs."""
    sales, like = seasonal_sales(2, LENGTH, seed=1) * unit
    return batch_of(
        sales,
        method,
        HORIZON,
        drivers={"price": np.random.default_rng(2).uniform(1, 2, LENGTH + HORIZON)},
        analogues={0: like},
        supplied={0: sales[-12:-8]},
    )


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_contract(method, preparation):
    batch = equipped(method)
    before = batch.history.copy()
    result, in_grams = (forecast(one, preparation) for one in (batch, equipped(method, 1000)))
    record = result.records[0]

    assert_sound(result)
    assert result.mean.shape == (1, HORIZON)
    assert (batch.history == before).all()
    assert not record.fallback_from
    assert record.method == method or METHODS[method].is_policy
    assert result.mean.mean() == pytest.approx(batch.history[0, -12:].mean(), rel=0.6)
    assert method == "supplied" or (record.errors["mad"] > 0 and np.isfinite(result.recent).all())
    assert Record.from_json(json.loads(json.dumps(record.to_json(), allow_nan=False))) == record
    assert in_grams.mean == pytest.approx(1000 * result.mean, rel=1e-3)
    assert in_grams.bands == pytest.approx(1000 * result.bands, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_awkward_series_are_forecast_or_fall_back_with_a_cause(method, preparation):
    history = [[np.nan] * (LENGTH - len(row)) + row for row in AWKWARD]
    result = forecast(batch_of(history, method, HORIZON), preparation)

    assert_sound(result)
    assert (result.mean[2] == 0).all()
    assert result.mean[4] == pytest.approx(42, rel=0.051 * (method == "sba") + 1e-6)
    for record in result.records:
        json.dumps(record.to_json(), allow_nan=False)
        assert bool(record.fallback_from) == bool(record.fallback_cause)
        assert not record.fallback_from or record.method != method or method == "naive"
        assert "calculation failed" not in str(record.fallback_cause)


quantities = st.one_of(
    st.just(0.0), st.just(np.nan), st.floats(-10, 1e9).map(lambda x: round(x, 3))
)


@given(
    st.lists(quantities, min_size=1, max_size=40),
    st.sampled_from(["auto"] * 20 + QUICK),
    st.sampled_from(list(Grain)),
    st.integers(1, 30),
    st.sampled_from(["unknown", "growth", "decay"]),
)
def test_any_history_gives_finite_ordered_forecasts_of_zero_or_more(
    history, method, grain, horizon, force
):
    batch = replace(
        batch_of(history, horizon=horizon, grain=grain), choice=Choice(method, force=force)
    )
    assert_sound(forecast(batch))


@given(st.integers(0, 10_000), st.sampled_from([0.5, 5, 500]), st.sampled_from([1e-3, 7, 1e6]))
def test_scaling_sales_scales_auto_and_its_bands(seed, rate, unit):
    sales = np.random.default_rng(seed).poisson(
        seasonal_sales(1, 10 + seed % 50, seed=seed) * rate / 200
    )
    plain, scaled = alone(sales), alone(sales * unit)
    assert scaled.mean / unit == pytest.approx(plain.mean, rel=1e-4, abs=1e-6)
    assert scaled.bands / unit == pytest.approx(plain.bands, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        (Choice("thetta"), "Choose from: theta."),
        (Choice("holt", {"alpha": 1.5}), "must be a number from 0 to 1"),
        (Choice("holt", {"alpha": "nan"}), "must be a number from 0 to 1"),
        (Choice("holt", {"gamma": 0.1}), "has no parameter called gamma"),
        (Choice("moving-average", {"window": 2.5}), "must be a whole number"),
        (Choice("analogy", {"mode": "guess"}), "must be one of: history, launch"),
        (Choice(force="up"), "must be growth, decay or unknown"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(choice, words):
    with pytest.raises(Refusal, match=words):
        clean_choice(choice)


def test_typed_parameters_become_numbers_and_blank_ones_are_left_to_fit():
    assert clean_choice(Choice("holt", {"alpha": "0.3", "beta": ""})).parameters == {"alpha": 0.3}
