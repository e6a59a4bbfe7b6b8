"""What a run has learned across its portfolio, in a form that can be handed to workers."""

from __future__ import annotations

import io
from dataclasses import dataclass, field

import numpy as np

from forecasting.engine.contract import LearnedParameters


@dataclass
class Preparation:
    """Parameters by the number of final periods that were hidden while they were learned."""

    by_cut: dict[int, LearnedParameters] = field(default_factory=dict)

    def learned_at(self, cut: int) -> LearnedParameters:
        """The latest parameters that saw none of the last `cut` periods."""
        unseen = [hidden for hidden in self.by_cut if hidden >= cut]
        return self.by_cut[min(unseen)] if unseen else {}

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        arrays = {
            f"{cut}:{name}": values
            for cut, learned in self.by_cut.items()
            for name, values in learned.items()
        }
        np.savez(buffer, allow_pickle=False, **arrays)
        return buffer.getvalue()

    @staticmethod
    def from_bytes(stored: bytes) -> Preparation:
        preparation = Preparation()
        with np.load(io.BytesIO(stored), allow_pickle=False) as arrays:
            for key, values in arrays.items():
                cut, name = key.split(":")
                preparation.by_cut.setdefault(int(cut), {})[name] = values
        return preparation
