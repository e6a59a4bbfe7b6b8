"""Quantiles at any level, from a forecast's bands and the distribution's shape between them."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from forecasting.engine.contract import Floats
from planning.text import Refusal

# The levels that are estimated. The outer four are the bands, and the rest are the shape.
LEVELS = np.array([0.025, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.975])
SCORES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
SHAPE_SIZE = len(LEVELS) - 4
_MOST_LEVELS = 99


def parse_levels(text: str) -> list[float]:
    """From words such as `0.1,0.5`."""
    try:
        levels = list(dict.fromkeys(float(word) for word in text.split(",")))
    except ValueError:
        levels = []
    if not 0 < len(levels) <= _MOST_LEVELS or not all(0 < level < 1 for level in levels):
        raise Refusal(
            "Quantiles must be up to %(most)s numbers between 0 and 1, such as 0.1,0.5,0.9.",
            on="quantiles",
            most=_MOST_LEVELS,
        )
    return levels


def column_name(level: float) -> str:
    return f"q{np.format_float_positional(level)}"


def plain_shape(mean: Floats, bands: Floats) -> Floats:
    """For forecasts that come without a shape: normal on either side of the mean."""
    width = bands[:, 1] - bands[:, 0]
    middle = np.divide(mean - bands[:, 0], width, out=np.zeros_like(mean), where=width > 0)[:, None]
    steps = (SCORES[2:-2] / SCORES[-2])[:, None]
    return middle + steps * np.where(steps < 0, middle, 1 - middle)


def quantiles_at(levels: Sequence[float], bands: Floats, shape: Floats, packs: Floats) -> Floats:
    """(series, levels, horizon). They never cross, and at a band's level they are that band.

    `shape` places each inner decile in the 80% band, from 0 to 1. A series whose sales are all
    multiples of its pack gets such multiples.
    """
    lower_80, upper_80, lower_95, upper_95 = np.split(bands, 4, axis=1)
    inner = lower_80 + shape * (upper_80 - lower_80)
    knots = np.concatenate([lower_95, lower_80, inner, upper_80, upper_95], axis=1)
    ladder = [0.0, lower_95[:, 0], lower_80[:, 0], upper_80[:, 0], upper_95[:, 0], np.inf]
    result, pack = np.empty((len(bands), len(levels), bands.shape[2])), packs[:, None]
    for column, level in enumerate(levels):
        score = NormalDist().inv_cdf(level)
        at = int(np.searchsorted(SCORES, score).clip(1, len(SCORES) - 1))
        share = (score - SCORES[at - 1]) / (SCORES[at] - SCORES[at - 1])
        value = knots[:, at - 1] + share * (knots[:, at] - knots[:, at - 1])
        value = np.where(pack > 0, np.round(value / np.where(pack > 0, pack, 1)) * pack, value)
        limits = LEVELS[[0, 1, -2, -1]]
        low, high = np.searchsorted(limits, level, "right"), np.searchsorted(limits, level) + 1
        result[:, column] = value.clip(ladder[low], ladder[high])
    return result + 0.0
