"""Causal forces after Armstrong and Collopy (1993): a trend against the stated force is damped away."""

import numpy as np

from forecasting.engine.contract import Floats

_SIGNS = {"growth": 1, "decay": -1}


def obey_force(mean: Floats, force: str, drift: float) -> Floats:
    """Takes `drift`, the forecast's trend per period, out of it if it runs against the force."""
    if drift * _SIGNS.get(force, 0) >= 0:
        return mean
    return mean - drift * np.arange(len(mean))
