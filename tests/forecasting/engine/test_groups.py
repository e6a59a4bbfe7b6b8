import numpy as np
import pytest

from forecasting.engine.groups import rescale, spread, top_down
from tests.support.engine import alone, batch_of, seasonal_sales


def test_top_down_splits_the_totals_forecast_by_share():
    history = np.outer([1, 3, 0], seasonal_sales()[0])
    split = top_down(batch_of(history, "theta"))
    assert split.sum(axis=0) == pytest.approx(alone(history.sum(axis=0), "theta").mean[0])
    assert split[:, 0] / split[:, 0].sum() == pytest.approx([0.25, 0.75, 0])


def test_rescaled_bands_move_with_their_mean():
    forecasts = alone(seasonal_sales())
    assert rescale(forecasts, forecasts.mean + 5).bands == pytest.approx(forecasts.bands + 5)


def test_a_total_is_spread_by_seasonal_index():
    history = np.array([10.0, 20, 30, 40] * 3 + [10])
    assert spread(200, history, 4, 4, offset=3) == pytest.approx([20, 40, 60, 80])
    assert spread(90, np.zeros(2), 4, 3) == pytest.approx([30, 30, 30])
