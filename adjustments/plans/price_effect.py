"""A change in revenue, split into what came of volume and what came of price."""

from typing import NamedTuple

import numpy as np

from planning.arrays import Floats


class Split(NamedTuple):
    volume: float
    price: float


def split_change(
    old_quantity: Floats, old_revenue: Floats, new_quantity: Floats, new_revenue: Floats
) -> Split:
    """Price is the new quantities at the new prices less the same at the old; volume is the rest.

    So a shift between series counts as volume, as does all of a series that had no price before.
    """
    old_quantity, old_revenue, new_quantity, new_revenue = map(
        np.nan_to_num, (old_quantity, old_revenue, new_quantity, new_revenue)
    )
    had_price = (old_quantity > 1e-9) & (old_revenue > 0)
    old_price = old_revenue[had_price] / old_quantity[had_price]
    price = float((new_revenue[had_price] - new_quantity[had_price] * old_price).sum())
    # What rounding leaves of equal prices is no effect.
    price = price if abs(price) > 1e-9 * np.abs(new_revenue).sum() else 0.0
    return Split(float(new_revenue.sum() - old_revenue.sum()) - price, price)
