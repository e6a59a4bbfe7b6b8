"""How each adjustment compares with the one that was needed."""

import numpy as np

from adjustments.track_record.statistics.cases import NEGLIGIBLE, Cases
from planning.arrays import Floats, Ints

VERDICTS = ("wrong_direction", "too_small", "exact", "too_large", "overshoot", "unchanged")


def verdicts(adjustment: Floats, needed: Floats) -> Ints:
    """Positions in `VERDICTS`, by k = adjustment / needed. Both are shares of the level."""
    made, due = np.abs(adjustment), np.abs(needed)
    tests = {
        "unchanged": made <= NEGLIGIBLE,
        "overshoot": (due <= NEGLIGIBLE) | ((adjustment * needed > 0) & (made > 2 * due + 1e-12)),
        "wrong_direction": adjustment * needed < 0,
        "exact": np.abs(made - due) <= NEGLIGIBLE,
        "too_small": made < due,
    }
    positions = [VERDICTS.index(name) for name in tests]
    return np.select(list(tests.values()), positions, VERDICTS.index("too_large"))


def verdict_counts(cases: Cases) -> dict[str, int]:
    counts = np.bincount(verdicts(cases.adjustment, cases.needed), minlength=len(VERDICTS))
    return dict(zip(VERDICTS, counts.tolist(), strict=True))
