"""One expert's own forecast: their direct quantities, and otherwise the factors' effects."""

from dataclasses import dataclass

import numpy as np

from adjustments.consensus.arithmetic.answers import Answers
from adjustments.consensus.arithmetic.effects import Effects
from planning.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Own:
    """Series by periods. Where the expert said nothing, the estimate is 0 and the rest is NaN."""

    low: Floats
    value: Floats
    high: Floats
    estimate_ids: Ints
    is_direct: Mask
    by_factors: Mask
    # Where they spoke of the series itself, and not only of a factor on it.
    is_addressed: Mask

    @property
    def answered(self) -> Mask:
        return self.estimate_ids > 0


def own_forecast(baseline: Floats, answers: Answers, effects: Effects, expert: int) -> Own:
    """No change to a series lets the baseline stand, unless the expert answered a factor on it.

    No change for "the rest" says only that there is nothing besides the factors, so it does not
    turn an abstention on a factor into a zero.
    """
    quantities, direct_ids = _direct_cells(baseline, answers, expert)
    factor_ids = effects.estimate_ids[expert][effects.class_of]
    rest_ids = answers.rests[expert] * (answers.covers[expert] & answers.asked)[:, None]
    factor_ids = np.where((factor_ids > 0) | (direct_ids > 0), factor_ids, rest_ids)
    is_direct = ~np.isnan(quantities[1])
    by_factors = (factor_ids > 0) & ~is_direct
    ends = baseline * (1 + effects.rates[:, expert][:, effects.class_of])
    if effects.flats[:, expert].any():
        ends += effects.flats[:, expert][:, effects.class_of]
    otherwise = np.where(is_direct, quantities, np.where(direct_ids > 0, baseline, np.nan))
    low, value, high = (
        np.where(by_factors, by_factor, other)
        for by_factor, other in zip((ends[0], ends.mean(axis=0), ends[1]), otherwise, strict=True)
    )
    ids = np.where(by_factors, factor_ids, direct_ids)
    is_addressed = (direct_ids > 0) | ((ids == rest_ids) & (ids > 0))
    return Own(low, value, high, ids, is_direct, by_factors, is_addressed)


def _direct_cells(baseline: Floats, answers: Answers, expert: int) -> tuple[Floats, Ints]:
    """Low, value and high for each cell, and the estimate behind it. The narrowest wins."""
    quantities = np.full((3, *baseline.shape), np.nan)
    ids = np.zeros(baseline.shape, dtype=np.int64)
    own = answers.directs[answers.directs["expert"] == expert]
    sizes = np.diff(answers.group_starts)[own["group"]]
    # Widest first and, among equals, oldest first, so that what is written last stands.
    order = np.lexsort((own["id"], -sizes))
    own, sizes = own[order], sizes[order]
    given = np.array([own["low"], own["value"], own["high"]])
    given = np.where(np.isnan(given), own["value"], given)
    for at in np.flatnonzero(sizes > 1):
        rows, column = answers.rows(own["group"][at]), own["column"][at]
        quantities[:, rows, column] = given[:, at, None] * _shares(baseline[rows, column])
        ids[rows, column] = own["id"][at]
    singles = own[sizes == 1]
    rows = answers.group_rows[answers.group_starts[singles["group"]]]
    quantities[:, rows, singles["column"]] = given[:, sizes == 1]
    ids[rows, singles["column"]] = singles["id"]
    return quantities, ids


def _shares(baseline: Floats) -> Floats:
    total = baseline.sum()
    return baseline / total if total else np.full(len(baseline), 1 / len(baseline))
