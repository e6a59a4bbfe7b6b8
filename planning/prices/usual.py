"""The price that a series has when nobody has planned one."""

from enum import IntEnum

import numpy as np

from planning.arrays import Floats, Ints

RECENT_PERIODS = 3


class Source(IntEnum):
    """In the order in which they are tried."""

    OWN_SALES = 0
    PRODUCT_SALES = 1
    LIST = 2
    OLD_SALES = 3
    NONE = 4


def usual_prices(
    sold: Floats, revenue: Floats, products: Ints, list_prices: Floats
) -> tuple[Floats, Ints]:
    """Each series' price and its source, from the sales that lead up to the forecast.

    Periods of net returns are left out: beside a small net quantity, any price could come of them.
    """
    recent = slice(-RECENT_PERIODS, None)
    counted = (sold[:, recent] >= 0) & ~np.isnan(revenue[:, recent])
    quantity, earned = (one[:, recent].sum(axis=1, where=counted) for one in (sold, revenue))
    group = np.unique(products, return_inverse=True)[1]
    by_product = (np.bincount(group, one).astype(float) for one in (earned, quantity))
    candidates = np.array(
        [
            _price(earned, quantity),
            _price(*by_product)[group],
            list_prices,
            np.full(len(sold), np.nan),
        ]
    )
    # A seasonal product has no recent sales for most of the year.
    rest = np.flatnonzero(np.isnan(candidates).all(axis=0))
    old = _price(revenue[rest], sold[rest])
    latest = old.shape[1] - 1 - (old > 0)[:, ::-1].argmax(axis=1)
    candidates[Source.OLD_SALES, rest] = old[np.arange(len(rest)), latest]
    sources = np.vstack([np.isnan(candidates), np.zeros(len(sold), dtype=bool)]).argmin(axis=0)
    return candidates[sources.clip(max=Source.OLD_SALES), np.arange(len(sold))], sources


def _price(revenue: Floats, quantity: Floats) -> Floats:
    is_price = (quantity > 1e-9) & (revenue >= 0)
    return np.divide(revenue, quantity, out=np.full(revenue.shape, np.nan), where=is_price)
