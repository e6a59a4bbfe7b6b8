"""When each series is on sale, and whose history it inherits."""

from collections import defaultdict

import numpy as np

from planning.arrays import Ints, Mask
from planning.periods import Grain
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio

_FOR_EVER = 2**40


def on_sale(portfolio: Portfolio, series_ids: Ints, first_period: int, count: int) -> Mask:
    """Series by periods: from the period of a product's launch through that of its last day."""
    firsts, lasts = selling_spans(portfolio, series_ids)
    periods = np.arange(first_period, first_period + count)
    return (periods >= firsts[:, None]) & (periods <= lasts[:, None])


def selling_spans(portfolio: Portfolio, series_ids: Ints) -> tuple[Ints, Ints]:
    index = index_of(portfolio)
    rows = index.rows_of(series_ids)
    return (
        _periods(portfolio.grain, index.launched_on[rows], -_FOR_EVER),
        _periods(portfolio.grain, index.discontinued_on[rows], _FOR_EVER),
    )


def predecessors_of(index: SeriesIndex, series_ids: Ints) -> tuple[Ints, Ints]:
    """Pairs of a position in `series_ids` and a series that it succeeded in the same place."""
    rows, product_ids = index.rows_of(series_ids), index.products.leaf_ids
    # A run asks for a few series at a time, so only their own predecessors are walked.
    asked = set(product_ids[rows].tolist())
    heirs = {one: found for one, line in index.successions.items() if (found := asked & line)}
    if not heirs:
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    succeeded = np.flatnonzero(np.isin(product_ids, list(heirs)))
    by_heir = defaultdict(list)
    for row, place in zip(succeeded, index.places(succeeded), strict=True):
        for heir in heirs[product_ids[row]]:
            by_heir[heir, place].append(index.series_ids[row])
    keys = zip(product_ids[rows].tolist(), index.places(rows), strict=True)
    pairs = [(at, one) for at, key in enumerate(keys) for one in by_heir.get(key, ())]
    positions, predecessors = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return positions, predecessors


def _periods(grain: Grain, days: np.ndarray, unset: int) -> Ints:
    periods = np.full(len(days), unset, dtype=np.int64)
    known = ~np.isnat(days)
    periods[known] = grain.periods_of(days[known])
    return periods
