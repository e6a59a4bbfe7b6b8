"""A round's answers with every scope resolved to rows, which is also how a closed round is kept."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Arrays, Floats, Ints, Mask

# An effect is a factor on one of its scopes. `start` and `stop` are columns of the baseline.
EFFECT = np.dtype([(name, "i8") for name in ("id", "factor", "group", "start", "stop")])
# Percent effects are fractions here, and unit effects are per period.
RANGE = np.dtype(
    [(name, "i8") for name in ("id", "expert", "effect", "in_units")]
    + [(name, "f8") for name in ("low", "high")]
)
# No value means "no change"; no low and high, that no range was given.
DIRECT = np.dtype(
    [(name, "i8") for name in ("id", "expert", "group", "column")]
    + [(name, "f8") for name in ("low", "value", "high")]
)
_TABLES = {"effects": EFFECT, "ranges": RANGE, "directs": DIRECT}


@dataclass(frozen=True, eq=False)
class Answers:
    """Experts, effects and groups are referred to by position."""

    weights: Floats
    # Experts by series: whose territory each series is in.
    covers: Mask
    # The series that go to the experts one by one.
    asked: Mask
    # For each expert, the estimate that says "no change" for the rest, or 0.
    rests: Ints
    # Group g holds the rows `group_rows[group_starts[g]:group_starts[g + 1]]`.
    group_rows: Ints
    group_starts: Ints
    effects: NDArray[Any] = field(default_factory=lambda: np.empty(0, EFFECT))
    ranges: NDArray[Any] = field(default_factory=lambda: np.empty(0, RANGE))
    directs: NDArray[Any] = field(default_factory=lambda: np.empty(0, DIRECT))

    def rows(self, group: int) -> Ints:
        return self.group_rows[self.group_starts[group] : self.group_starts[group + 1]]

    def to_arrays(self) -> Arrays:
        plain = {name: array for name, array in vars(self).items() if name not in _TABLES}
        return plain | {
            f"{table}.{column}": getattr(self, table)[column]
            for table, index in _TABLES.items()
            for column in index.names or ()
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        parts = {name: array for name, array in arrays.items() if "." not in name}
        for table, index in _TABLES.items():
            parts[table] = np.empty(len(arrays[f"{table}.id"]), index)
            for column in index.names or ():
                parts[table][column] = arrays[f"{table}.{column}"]
        return cls(**parts)


def join_groups(groups: list[Ints]) -> tuple[Ints, Ints]:
    """`group_rows` and `group_starts` for these groups."""
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
    return np.concatenate([np.empty(0, np.int64), *groups]), starts


def divide(amount: NDArray[Any], by: NDArray[Any], otherwise: float = 0.0) -> Floats:
    result = np.full(np.broadcast(amount, by).shape, otherwise)
    np.divide(amount, by, out=result, where=by != 0)
    return result
