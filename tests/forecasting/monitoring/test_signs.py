import numpy as np
import pytest

from benchmarks.alerts import DEMANDS, rates, rates_after_a_first_run
from forecasting.monitoring.folding import fold
from forecasting.monitoring.rule import KINDS, NO_ALERT, Thresholds, find_alerts
from forecasting.monitoring.signs import Outcomes, read_signs, rolling_signal
from tests.support.shared import worked_example


def outcomes(sold, said, naive=np.nan):
    sold, said, naive = (
        np.broadcast_to(one, (1, len(sold))).astype(float) for one in (sold, said, naive)
    )
    return Outcomes(sold, said, naive, np.ones(sold.shape, dtype=bool), np.nan * sold)


def signs(*numbers):
    return {name: values[0] for name, values in vars(read_signs(outcomes(*numbers))).items()}


def kind_of(sold, said, naive=np.nan):
    [kind] = find_alerts(outcomes(sold, said, naive), Thresholds()).kind
    return None if kind == NO_ALERT else KINDS[kind]


@pytest.mark.parametrize("alpha", [0.1, 0.5])
def test_the_published_case_alerts_only_for_the_sluggish_forecast(alpha):
    case = worked_example("tracking_signal")
    history, said = case["history"], case["history"][:1]
    for sold in history[1:-1]:
        said.append(said[-1] + alpha * (sold - said[-1]))
    is_beyond = abs(signs(history[1:], said)["tracking"]) > 4
    assert is_beyond == case["expect"][f"alpha_{alpha}"]["alert"]


def test_the_signal_forgets_errors_older_than_its_window():
    signal = rolling_signal(np.array([[1.0] * 8 + [-1.0] * 8]))[0]
    assert signal[[0, 4, 7, 11, 15]].tolist() == [1, 5, 8, 0, -8]


def test_rounding_in_storage_is_no_bias():
    assert signs([42.1] * 8, np.float32(42.1))["tracking"] == 0


def test_a_slow_mover_is_not_held_to_percent_errors_or_single_misses():
    assert kind_of([0, 0, 0, 1, 0, 0, 0, 4], 0.5) is None


def test_a_slow_mover_is_biased_only_when_several_sales_failed_to_come():
    sold = [0, 3, 0, 0] * 2 + [0] * 8
    assert signs(sold, 0.5)["tracking"] == 8
    assert [kind_of(sold, said) for said in (0.5, 6)] == [None, "tracking"]


def test_a_series_that_stops_selling_stays_alerted():
    assert all(kind_of([90, 110] * 3 + [0] * months, 100) for months in range(1, 9))


def test_a_baseline_that_lags_every_swing_loses_to_naive():
    sold = np.array([70, 130] * 8) + np.arange(16) % 3
    assert kind_of(sold, 100, naive=sold + 1) == "naive"


@pytest.mark.parametrize("demand", DEMANDS)
def test_few_sound_series_are_alerted_and_most_shifts_are_caught(demand):
    sound, caught = rates(np.random.default_rng(1), demand, 3000)
    assert sound <= 0.03
    assert caught >= 0.9


@pytest.mark.slow
def test_a_shift_is_caught_from_the_engines_first_run_on():
    sound, caught = rates_after_a_first_run(np.random.default_rng(1), next(iter(DEMANDS)), 400)
    assert sound <= 0.03
    assert caught >= 0.9


def test_steady_sales_before_the_first_errors_make_a_shift_stand_out():
    sold, said = [95, 105, 105, 95] * 5 + [115, 85, 122, 122], [np.nan] * 16 + [100] * 8
    assert (kind_of(sold[16:], said[16:]), kind_of(sold, said)) == (None, "tracking")


def test_one_wild_period_is_not_called_a_bias():
    assert kind_of([90, 110] * 10 + [100, 100, 170, 100], 100) is None


def test_alerts_fold_at_the_level_that_explains_them():
    levels = {"product": np.arange(40) // 4 + 1, "site": np.arange(40) % 4 + 1}
    folded = fold(np.array([0, 4, 8, 12, 16, 20, 24, 33]), levels)
    assert [(level, len(rows)) for level, rows in folded] == [("site", 7), (None, 1)]


def test_no_sales_and_no_forecast_give_no_sign():
    found = signs([0] * 8, 0, 0)
    assert found["tracking"] == 0
    assert np.isnan(found["naive_gain"])
