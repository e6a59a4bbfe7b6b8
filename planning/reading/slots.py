"""One number for each product, site and period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planning.periods import Grain
from planning.reading.cells import Integers
from planning.reading.sales import EVERYTHING
from planning.text import Message


@dataclass(frozen=True)
class Slots:
    """Numbers each product, site and period so that their order is the sorted one."""

    products: list[str]
    sites: list[str]
    first: int
    span: int
    grain: Grain

    def frame(self, slots: Integers) -> pd.DataFrame:
        pairs, steps = np.divmod(slots, self.span)
        products, sites = np.divmod(pairs, len(self.sites))
        return pd.DataFrame(
            {
                "product": pd.Categorical.from_codes(products, self.products),
                "site": pd.Categorical.from_codes(sites, self.sites),
                "period": steps + self.first,
            }
        )

    def cite(self, slot: int) -> Message:
        pair, step = divmod(int(slot), self.span)
        names = self.products[pair // len(self.sites)], self.sites[pair % len(self.sites)]
        series = " / ".join(name for name in names if name != EVERYTHING) or EVERYTHING
        day = self.grain.start_of(self.first + step)
        return Message("%(series)s, %(day)s", series=series, day=day)
