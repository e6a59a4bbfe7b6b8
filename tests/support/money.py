"""Sales with revenue, for tests."""

import pandas as pd

from planning.imports.recording import import_sales
from planning.portfolios.models import Portfolio
from tests.support.builders import FAMILIES, REGIONS, make_portfolio
from tests.support.imports import JANUARY, import_file

NEXT = JANUARY + 12
SERIES = [(product, site) for product in FAMILIES for site in REGIONS]
# A month sells 2,100 units for R$ 8,200.
PRICES = {"cola": 2, "juice": 3, "crisps": 5}


def sales_frame(sales, first_period):
    """`sales` maps (product, site) to a (quantity, revenue) for each period."""
    rows = [
        (*codes, period, *cell)
        for codes, cells in sales.items()
        for period, cell in enumerate(cells, first_period)
    ]
    frame = pd.DataFrame(rows, columns=["product", "site", "period", "quantity", "revenue"])
    return frame.astype({"quantity": float, "revenue": float})


def priced_shop(actor, name="Shop", **settings):
    """24 flat months to December 2025: the six usual series sell 100, 200... 600 a month."""
    portfolio = make_portfolio(dict.fromkeys(SERIES, [0] * 24), name=name)
    Portfolio.objects.filter(pk=portfolio.pk).update(**{"currency": "BRL", **settings})
    sales = {
        key: [(100 * at, 100 * at * PRICES[key[0]])] * 24 for at, key in enumerate(SERIES, start=1)
    }
    sell(actor, portfolio, sales, NEXT - 24)
    return portfolio


def sell(actor, portfolio, sales, first_period):
    frame = sales_frame(sales, first_period)
    return import_sales(actor=actor, portfolio=portfolio, frame=frame, source="test")


def upload(actor, portfolio, kind, text, **options):
    entry = import_file(
        actor=actor,
        kind=kind,
        content=text.encode(),
        file_name="file.csv",
        portfolio=portfolio,
        options=options,
    )
    portfolio.refresh_from_db()
    return entry
