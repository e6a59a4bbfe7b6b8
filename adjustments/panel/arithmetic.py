"""Experts' weights. They always sum to 1."""

import numpy as np
from numpy.typing import ArrayLike

from planning.arrays import Floats

# This share of the weight is spread evenly, so that nobody's voice is lost.
FLOOR = 0.5


def in_proportion(amounts: ArrayLike) -> Floats:
    """Equal where all the amounts are zero."""
    values = np.asarray(amounts, dtype=np.float64)
    values = values if values.any() else np.ones_like(values)
    return values / values.sum()


def peer_scores(ratings: ArrayLike) -> Floats:
    """Row i holds how expert i rates themselves against each colleague: +1, 0 or -1."""
    return np.maximum(np.asarray(ratings, dtype=np.float64).sum(axis=1), 0)


def above_floor(scores: Floats) -> Floats:
    return FLOOR / len(scores) + (1 - FLOOR) * in_proportion(scores)
