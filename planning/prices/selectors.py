"""The price of each series in each period."""

from planning.caching import cached
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Prices


def prices_of(portfolio: Portfolio, index: SeriesIndex, periods: range) -> Prices:
    return _prices(index, periods, portfolio.currency)


@cached
def _prices(index: SeriesIndex, periods: range, currency: str) -> Prices:
    return Prices.constant(currency, index.prices, len(periods))
