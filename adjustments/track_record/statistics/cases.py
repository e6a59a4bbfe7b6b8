"""Judged forecasts beside what happened. An error is forecast minus actual."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from planning.arrays import Floats, Ints, Mask

# Plain data, ready for JSON. A figure that is undefined is None, never NaN.
Figures = dict[str, Any]

# A smaller share of the level is rounding, not an adjustment.
NEGLIGIBLE = 1e-6
# Nobody is judged on less.
FEWEST_JUDGMENTS, FEWEST_CYCLES = 10, 3


@dataclass(frozen=True, eq=False)
class Cases:
    """One entry per case. Cases with the same `judgment` came from one estimate.

    `origin` is the period in which the forecast was made. Where `stock_out` is set, supply held
    sales back, so the actual is only a lower bound of demand.
    `level` is the series' usual size as known beforehand. `worth` makes quantities addable.
    `low` and `high` are NaN where no range was given. `cues` hold what could be seen, each as a
    share of the level or in standard deviations: surprise, trend, held, and any drivers.
    `tags` hold whole numbers to group by.
    """

    series: Ints
    period: Ints
    origin: Ints
    judgment: Ints
    baseline: Floats
    forecast: Floats
    actual: Floats
    stock_out: Mask
    level: Floats
    worth: Floats
    low: Floats
    high: Floats
    cues: dict[str, Floats] = field(default_factory=dict)
    tags: dict[str, Ints] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.actual)

    @cached_property
    def scale(self) -> Floats:
        return scale_of(self.level, self.forecast - self.baseline)

    @cached_property
    def adjustment(self) -> Floats:
        return (self.forecast - self.baseline) / self.scale

    @cached_property
    def needed(self) -> Floats:
        """The adjustment that would have been exactly right."""
        return (self.actual - self.baseline) / self.scale

    @cached_property
    def error(self) -> Floats:
        return self.adjustment - self.needed

    @cached_property
    def is_adjusted(self) -> Mask:
        return np.abs(self.adjustment) > NEGLIGIBLE

    @cached_property
    def judgments(self) -> int:
        return len(np.unique(self.judgment))

    @cached_property
    def cycles(self) -> int:
        """How many cycles gave a judgment. One that was carried belongs to its first."""
        numbers, count = numbered(self.judgment)
        first = np.full(count, self.origin.max(initial=0))
        np.minimum.at(first, numbers, self.origin)
        return len(np.unique(first))

    @cached_property
    def weights(self) -> Floats:
        """Every judgment counts once, and is shared among its cases by their size."""
        numbers, _ = numbered(self.judgment)
        size = self.scale * self.worth
        return size / sums(numbers, size)[numbers]

    def adjusted(self) -> Cases:
        return self if self.is_adjusted.all() else self.take(self.is_adjusted)

    def in_stock(self) -> Cases:
        return self.take(~self.stock_out) if self.stock_out.any() else self

    def take(self, chosen: Ints | Mask) -> Cases:
        chosen = positions(chosen)
        parts: dict[str, Any] = {}
        for name in (one.name for one in fields(self)):
            part = getattr(self, name)
            is_named = isinstance(part, dict)
            parts[name] = {key: part[key][chosen] for key in part} if is_named else part[chosen]
        return Cases(**parts)

    def split(self, keys: Ints) -> Iterator[tuple[int, Cases]]:
        order = np.argsort(keys, kind="stable")
        found, starts = np.unique(keys[order], return_index=True)
        for key, rows in zip(found.tolist(), np.split(order, starts[1:]), strict=False):
            yield key, self.take(rows)

    @staticmethod
    def joined(parts: Sequence[Cases]) -> Cases:
        """A cue that some parts lack is zero there."""
        whole: dict[str, Any] = {}
        for name in (one.name for one in fields(Cases)):
            values = [getattr(part, name) for part in parts]
            if isinstance(values[0], dict):
                pairs = list(zip(values, parts, strict=True))
                whole[name] = {
                    key: np.concatenate(
                        [named[key] if key in named else np.zeros(len(of)) for named, of in pairs]
                    )
                    for key in dict.fromkeys(key for named in values for key in named)
                }
            else:
                whole[name] = np.concatenate(values)
        return Cases(**whole)


def scale_of(level: Floats, change: Floats) -> Floats:
    """The level, or the change if that is larger, so that a launch cannot outweigh all else.

    It must not depend on the actual: dividing by that makes a fair forecast look optimistic.
    """
    scale = np.maximum(level, np.abs(change))
    return np.where(scale > 0, scale, 1.0)


def positions(chosen: Ints | Mask) -> Ints:
    """Many arrays are picked from faster by position than by mask."""
    return np.flatnonzero(chosen) if chosen.dtype == bool else np.asarray(chosen, dtype=np.int64)


def numbered(*keys: Ints) -> tuple[Ints, int]:
    """Each distinct combination of the keys as 0, 1, 2 and so on, and how many there are."""
    if not len(keys[0]):
        return np.zeros(0, dtype=np.int64), 0
    numbers, count = np.zeros(len(keys[0]), dtype=np.int64), 1
    for key in keys:
        offsets = key.astype(np.int64) - int(key.min())
        span = int(offsets.max()) + 1
        numbers = numbers * span + offsets
        # Counting beats sorting, as long as the keys lie close together.
        if count * span <= 8 * len(key) + 1024:
            ranks = np.cumsum(np.bincount(numbers) > 0)
            numbers, count = ranks[numbers] - 1, int(ranks[-1])
        else:
            distinct, numbers = np.unique(numbers, return_inverse=True)
            count = len(distinct)
    return numbers, count


def of_groups(groups: Ints, values: Ints) -> Ints:
    """For each of the numbered groups, the value that its members share."""
    found = np.zeros(int(groups.max(initial=-1)) + 1, dtype=np.int64)
    found[groups] = values
    return found


def sums(groups: Ints, values: Floats | Mask, count: int = 0) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def once_each(judgment: Ints) -> Floats:
    """Weights under which every judgment counts once, however many cases it covers."""
    numbers, _ = numbered(judgment)
    return 1.0 / np.bincount(numbers)[numbers]


def least_squares(design: Floats, target: Floats, weights: Floats) -> Floats:
    weighted = design.T * weights
    solution = np.linalg.lstsq(weighted @ design, weighted @ target, rcond=1e-13)[0]
    return solution.astype(np.float64, copy=False)


def ratio(above: Any, below: Any) -> float | None:
    return finite(float(above) / float(below)) if below else None


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None
