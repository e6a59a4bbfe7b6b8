import numpy as np
import pytest

from forecasting.monitoring.signs import Outcomes, read_signs, rolling_signal
from tests.support.shared import worked_example


def signs(sold, said, naive=np.nan):
    sold, said, naive = (
        np.broadcast_to(one, (1, len(sold))).astype(float) for one in (sold, said, naive)
    )
    found = read_signs(Outcomes(sold, said, naive, np.ones(sold.shape, dtype=bool)))
    return {name: values[0] for name, values in vars(found).items()}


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
    found = signs([0, 0, 0, 1, 0, 0, 0, 9], 0.5)
    assert np.isnan([found["wape"], found["surprise"]]).all()


def test_a_slow_mover_is_biased_only_when_several_sales_failed_to_come():
    sold = [0, 3, 0, 0] * 2 + [0] * 8
    assert signs(sold, 0.5)["tracking"] == 8
    assert not signs(sold, 0.5)["is_bias_material"]
    assert signs(sold, 1)["is_bias_material"]


def test_no_sales_and_no_forecast_give_no_sign():
    found = signs([0] * 8, 0, 0)
    assert found["tracking"] == 0
    assert np.isnan(found["naive_gain"])
