import pytest

from planning.cleaning.outliers import search
from tests.support.builders import make_portfolio, seasonal_sales


@pytest.fixture
def shop(db):
    """Four years of two series, searched. Cola sold double 20 months before the last."""
    cola = seasonal_sales(100, periods=48, seed=0)
    cola[-21] *= 2
    crisps = seasonal_sales(300, periods=48, seed=4)
    portfolio = make_portfolio({("cola", "harbour"): cola, ("crisps", "harbour"): crisps})
    search(portfolio)
    portfolio.cola = portfolio.series.get(product__code="cola")
    portfolio.spike = portfolio.last_period - 20
    return portfolio
