import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.engine import forecast
from forecasting.engine.sums import GroupSums, usual_error
from tests.support.engine import alone, batch_of

LEVELS = [0.001, 0.025, 0.07, 0.1, 0.33, 0.5, 0.85, 0.9, 0.96, 0.975, 0.999]


@given(st.integers(0, 10_000), st.sampled_from([0.05, 0.5, 5, 500]), st.integers(1, 50))
def test_quantiles_never_cross_and_are_the_bands_at_their_levels(seed, rate, length):
    result = alone(np.random.default_rng(seed).poisson(rate, length))
    quantiles = result.quantiles(LEVELS)
    assert (np.diff(quantiles, axis=1, prepend=0) >= 0).all()
    assert (quantiles[:, [3, 7, 1, 9]] == result.bands).all()


def test_sales_in_cases_get_quantiles_in_cases():
    result = forecast(batch_of(12 * np.random.default_rng(0).poisson(1.5, (40, 48))))
    quantiles = result.quantiles(LEVELS)
    assert (quantiles % 12 == 0).all()
    assert np.median(quantiles, axis=(0, 2))[[3, 5, 7]].tolist() == [0, 12, 36]


def test_skewed_sales_have_a_median_under_their_mean():
    sales = np.random.default_rng(0).lognormal(4, 0.9, (120, 66))
    result = forecast(batch_of(sales[:, :60]))
    below = (sales[:, None, 60:] <= result.quantiles([0.1, 0.5, 0.9])).mean(axis=(0, 2))
    assert below == pytest.approx([0.1, 0.5, 0.9], abs=0.05)
    assert result.quantiles([0.5]).mean() < 0.8 * result.mean.mean()


@pytest.mark.parametrize("common", [0.0, 0.1])
def test_a_groups_band_and_usual_error_follow_how_its_series_err_together(common):
    random = np.random.default_rng(0)
    sales = 100 * (1 + random.normal(0, 0.1, (50, 60)) + random.normal(0, common, 60))
    result = alone(sales, horizon=12)
    deviation = 100 * np.hypot(0.1 * 50**0.5, common * 50)
    sums = GroupSums.among(result, range(20)) + GroupSums.among(result, range(20, 50))
    assert sums.bands() == pytest.approx(GroupSums.among(result, range(50)).bands())
    assert (sums.bands()[1] - sums.mean).mean() == pytest.approx(1.28 * deviation, rel=0.4)
    mads = np.array([record.errors["mad"] for record in result.records])
    assert usual_error(result.errors, mads) == pytest.approx(0.8 * deviation, rel=0.4)
