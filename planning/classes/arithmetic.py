"""ABC, XYZ and demand pattern. NaN is a period that is not known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planning.arrays import Floats, Ints

Classes = NDArray[np.str_]

# Syntetos, Boylan and Croston (2005).
INTERVAL_LIMIT = 1.32
SQUARED_VARIATION_LIMIT = 0.49
_FEWEST_PERIODS = 3


@dataclass(frozen=True)
class Ranking:
    """In the order of the values given. Rank 1 is the largest."""

    ranks: Ints
    shares: Floats
    cumulative: Floats
    classes: Classes


def rank_abc(values: Floats, a_limit: float, b_limit: float) -> Ranking:
    """An item is in the class in which its share starts, so the largest is always an A."""
    sizes = np.maximum(values, 0)
    order = np.argsort(-sizes, kind="stable")
    shares = sizes / (sizes.sum() or 1)
    ranks = np.argsort(order)
    cumulative = np.cumsum(shares[order])[ranks]
    starts = np.round(cumulative - shares, 12)
    classes = np.select([sizes == 0, starts < a_limit, starts < b_limit], ["C", "A", "B"], "C")
    return Ranking(ranks + 1, shares, cumulative, classes)


def variation(values: Floats) -> Floats:
    """Each row's standard deviation over its mean; NaN with no sales or too few periods."""
    found = np.full(len(values), np.nan)
    usable = ((~np.isnan(values)).sum(axis=1) >= _FEWEST_PERIODS) & (np.nansum(values, axis=1) > 0)
    if usable.any():
        found[usable] = np.nanstd(values[usable], axis=1) / np.nanmean(values[usable], axis=1)
    return found


def xyz(variations: Floats, x_limit: float, y_limit: float) -> Classes:
    steps = [variations <= x_limit, variations <= y_limit, variations > y_limit]
    return np.select(steps, ["X", "Y", "Z"], "")


def patterns(values: Floats) -> Classes:
    """By the mean interval between sales, from the first one, and the variation of their sizes."""
    sold = values > 0
    sales = sold.sum(axis=1)
    since_first = (np.logical_or.accumulate(sold, axis=1) & ~np.isnan(values)).sum(axis=1)
    sizes = np.where(sold, values, 0)
    rare = since_first >= INTERVAL_LIMIT * sales
    varied = (
        sales * (sizes**2).sum(axis=1) >= (1 + SQUARED_VARIATION_LIMIT) * sizes.sum(axis=1) ** 2
    )
    kinds = {"none": sales == 0, "lumpy": rare & varied, "intermittent": rare, "erratic": varied}
    return np.select(list(kinds.values()), list(kinds), "smooth")
