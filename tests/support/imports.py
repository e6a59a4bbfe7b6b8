"""Sales for tests, as frames and as uploads."""

from datetime import date

import pandas as pd

from planning.history.selectors import load_history
from planning.imports.recording import import_sales
from planning.periods import Grain
from planning.portfolios.layout import layout_of

JANUARY = Grain.MONTH.period_of(date(2025, 1, 1))


def add_sales(actor, portfolio, sales, first_period=JANUARY):
    """`sales` maps (product code, site code) to quantities from `first_period`; None is no row."""
    rows = [
        (product, site, period, float(quantity))
        for (product, site), quantities in sales.items()
        for period, quantity in enumerate(quantities, first_period)
        if quantity is not None
    ]
    frame = pd.DataFrame(rows, columns=["product", "site", "period", "quantity"])
    return import_sales(actor=actor, portfolio=portfolio, frame=frame, source="test")


def sales_of(portfolio, *, cleaned=False):
    """History by product and site codes, with None for what is unknown."""
    portfolio.refresh_from_db()
    layout, history = layout_of(portfolio), load_history(portfolio, cleaned=cleaned)
    return {
        (layout.products.leaf_codes[product], layout.sites.leaf_codes[site]): [
            None if value != value else value for value in row.tolist()
        ]
        for product, site, row in zip(
            layout.product_ids, layout.site_ids, history.values, strict=True
        )
    }
