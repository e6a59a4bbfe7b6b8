"""Prediction intervals."""

import numpy as np


def bands(series, fit, tested):
    width = (tested.errors().get("rmse") or 0.3 * fit.mean.mean()) * np.arange(
        1, series.horizon + 1
    ) ** 0.15
    return np.maximum(fit.mean + np.outer([-1.28, 1.28, -1.96, 1.96], width), 0)
