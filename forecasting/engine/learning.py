"""What a run learns across its portfolio, once, before the series are forecast in chunks."""

from __future__ import annotations

import io
from dataclasses import dataclass, field

import numpy as np

from forecasting.engine.contract import Floats

SAMPLE_SIZE = 2000
Lessons = dict[str, Floats]


@dataclass
class Preparation:
    arrays: dict[str, Floats] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **self.arrays)
        return buffer.getvalue()

    @staticmethod
    def from_bytes(stored: bytes) -> Preparation:
        with np.load(io.BytesIO(stored), allow_pickle=False) as arrays:
            return Preparation(dict(arrays))


def sample_rows(count: int) -> list[int]:
    """The rows, of `count` in a stable order, that `prepare` learns from."""
    if count <= SAMPLE_SIZE:
        return list(range(count))
    return sorted(np.random.default_rng(0).choice(count, SAMPLE_SIZE, replace=False).tolist())
