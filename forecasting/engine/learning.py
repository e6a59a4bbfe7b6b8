"""Learns across a portfolio, once per run, before its series are forecast in chunks."""

import numpy as np

from forecasting.engine.inputs import Batch
from forecasting.engine.lessons import Preparation

SAMPLE_SIZE = 2000


def sample_rows(count: int) -> list[int]:
    """The rows, of `count` in a stable order, that `prepare` learns from."""
    if count <= SAMPLE_SIZE:
        return list(range(count))
    return sorted(np.random.default_rng(0).choice(count, SAMPLE_SIZE, replace=False).tolist())


def prepare(batch: Batch) -> Preparation:
    return Preparation()
