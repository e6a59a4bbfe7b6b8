"""Sales with revenue, for tests."""

import pandas as pd


def sales_frame(sales, first_period):
    """`sales` maps (product, site) to a (quantity, revenue) for each period."""
    rows = [
        (*codes, period, *cell)
        for codes, cells in sales.items()
        for period, cell in enumerate(cells, first_period)
    ]
    frame = pd.DataFrame(rows, columns=["product", "site", "period", "quantity", "revenue"])
    return frame.astype({"quantity": float, "revenue": float})
