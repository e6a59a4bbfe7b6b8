"""Which parts of a portfolio deserve the meeting's time, and in what order."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planning.arrays import Floats, Ints, Mask

NO_GROUP = -1
# A group speaks for its series when at least this share of them raise the same point.
_ALIKE = 0.8


@dataclass(frozen=True, eq=False)
class Finding:
    """Rows that raise one point together: a group at `level`, or one series if that is None."""

    level: int | None
    rows: Ints
    stake: float
    in_money: bool


def beyond(gap: Floats, reference: Floats, limit: float, smallest: Floats) -> Mask:
    """The cells whose gap is at least `limit` of the reference, and would survive rounding."""
    return (gap >= limit * np.abs(reference) - 1e-9) & (gap >= smallest[:, None] / 2)


def runs_of(columns: Mask) -> list[slice]:
    """Each stretch of neighbouring columns that are set."""
    edges = np.flatnonzero(np.diff(columns, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def value_of(stakes: Floats, prices: Floats) -> tuple[float, bool]:
    """Stakes added up, and whether that is in money, which takes a price for every row."""
    if np.isnan(prices).any():
        return float(stakes.sum()), False
    return float(stakes @ prices), True


def gather(
    stakes: Floats, levels: Sequence[Ints], prices: Floats, units: np.ndarray, most: int
) -> list[Finding]:
    """Turn each series' stake into findings, so that a promotion on 500 series comes up once.

    Each of `levels` numbers every row's group from zero, or holds `NO_GROUP`. Of the series that
    stand alone, and of each level's groups, only the `most` largest in each measure are kept.
    """
    open_rows = stakes > 0
    measures = np.where(np.isnan(prices), np.unique(units, return_inverse=True)[1], -1)
    worth = stakes * np.where(np.isnan(prices), 1, prices)
    findings = []
    for level, rows in _alike_groups(open_rows, levels, worth, measures, most):
        addable = not np.isnan(prices[rows]).any() or (units[rows] == units[rows[0]]).all()
        if addable and open_rows[rows].mean() >= _ALIKE:
            findings.append(Finding(level, rows, *value_of(stakes[rows], prices[rows])))
            open_rows[rows] = False
    alone = np.flatnonzero(open_rows)
    for row in alone[_largest(worth[alone], measures[alone], most)]:
        rows = np.array([row])
        findings.append(Finding(None, rows, *value_of(stakes[rows], prices[rows])))
    return findings


def choose(
    stakes: Sequence[float],
    measures: Sequence[str | None],
    sizes: Mapping[str | None, int],
    most: int,
) -> list[int]:
    """The positions of the items that get a place, measure by measure, largest stake first.

    A measure is a unit, or None for money, and stakes in different ones cannot be compared. Each
    gets one place; the rest are shared by how many series it has (`sizes`), by D'Hondt's rule.
    """
    ranked = defaultdict(list)
    for at in sorted(range(len(stakes)), key=lambda at: -stakes[at]):
        ranked[measures[at]].append(at)
    claims = sorted(
        (rank > 0, -sizes[measure] / (rank + 1), at)
        for measure, positions in ranked.items()
        for rank, at in enumerate(positions)
    )
    placed = {at for *_, at in claims[:most]}
    order = sorted(ranked, key=lambda measure: (measure is not None, -sizes[measure]))
    return [at for measure in order for at in ranked[measure] if at in placed]


def _alike_groups(
    raised: Mask, levels: Sequence[Ints], worth: Floats, measures: Ints, most: int
) -> list[tuple[int, Ints]]:
    """Groups that might speak for their rows: the fullest first, then the tightest."""
    found = []
    for level, groups in enumerate(levels):
        slots = groups + 1
        sizes = np.bincount(slots)
        counts = np.bincount(slots[raised], minlength=len(sizes))
        counts[NO_GROUP + 1] = 0
        alike = np.flatnonzero((counts > 1) & (counts >= _ALIKE * sizes))
        measure_of = np.zeros(len(sizes), dtype=np.int64)
        measure_of[slots] = measures
        worth_of = np.bincount(slots, worth).astype(float)
        for slot in alike[_largest(worth_of[alike], measure_of[alike], most)]:
            found.append((-counts[slot], sizes[slot], level, np.flatnonzero(slots == slot)))
    return [(level, rows) for _, _, level, rows in sorted(found, key=lambda one: one[:3])]


def _largest(worth: Floats, measures: Ints, most: int) -> Ints:
    order = np.lexsort((-worth, measures))
    rank = np.arange(len(order)) - np.searchsorted(measures[order], measures[order])
    return order[rank < most]
