"""A large simulated portfolio, written straight into the tables. Set Django up before importing."""

from datetime import date

import numpy as np
from django.db import connection

from forecasting.runs.models import Run
from forecasting.runs.supplied import supply_baseline
from planning.accounts.models import User
from planning.arrays import Floats, pack_floats
from planning.catalogue.models import Family, Product, Region, Site
from planning.classes.services import classify
from planning.history.models import Actuals
from planning.history.selectors import load_history
from planning.periods import Grain
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio, Series

PASSWORD = "a benchmark password"
SITES, REGIONS, PRODUCTS_IN_A_FAMILY, DIVISIONS = 50, 5, 20, 8


def simulated_sales(count: int, months: int, seed: int = 0) -> Floats:
    """Whole units with trend, season and noise. Levels span four decades, so some sell rarely."""
    random = np.random.default_rng(seed)
    level, growth, swing, phase = (
        random.lognormal(3, 2, (count, 1)),
        random.normal(0, 0.005, (count, 1)),
        random.uniform(0, 0.4, (count, 1)),
        random.uniform(0, 12, (count, 1)),
    )
    month = np.arange(months)
    expected = level * np.exp(growth * month) * (1 + swing * np.sin((month + phase) * np.pi / 6))
    return random.poisson(expected * random.gamma(50, 1 / 50, expected.shape)).astype(float)


def seed_portfolio(count: int, months: int = 60, *, name: str = "", seed: int = 0) -> Portfolio:
    """Products in two levels of families, at 50 sites in 5 regions, with sales to last month."""
    name = name or f"Simulated {count}"
    last_period = Grain.MONTH.period_of(date.today()) - 1
    portfolio = Portfolio.objects.create(name=name, is_simulated=True, last_period=last_period)
    products, sites = _products(name, -(-count // SITES)), _sites(name)
    series = Series.objects.bulk_create(
        (
            Series(portfolio=portfolio, product=products[at // SITES], site=sites[at % SITES])
            for at in range(count)
        ),
        batch_size=5000,
    )
    first_period = last_period + 1 - months
    Actuals.objects.bulk_create(
        (
            Actuals(series_id=one.pk, first_period=first_period, quantities=pack_floats(sales))
            for one, sales in zip(series, simulated_sales(count, months, seed), strict=True)
        ),
        batch_size=5000,
    )
    index_changed(portfolio)
    connection.cursor().execute("ANALYZE")
    classify(portfolio)
    return portfolio


def seed_user(username: str, *roles: str) -> User:
    return User.objects.create_user(username, "", PASSWORD, **{f"is_{one}": True for one in roles})


def seed_run(planner: User, portfolio: Portfolio) -> Run:
    """Last year's sales as the baseline, for benchmarks that should not wait for the engine."""
    values = load_history(portfolio).values[:, -12:]
    return supply_baseline(actor=planner, portfolio=portfolio, values=values, source="last year")


def _products(name: str, count: int) -> list[Product]:
    divisions = Family.objects.bulk_create(
        Family(name=f"{name} division {at}") for at in range(DIVISIONS)
    )
    families = Family.objects.bulk_create(
        Family(name=f"{name} family {at}", parent=divisions[at % DIVISIONS])
        for at in range(-(-count // PRODUCTS_IN_A_FAMILY))
    )
    return Product.objects.bulk_create(
        Product(
            code=f"{name} product {at}",
            family=families[at // PRODUCTS_IN_A_FAMILY],
            price=1 + at % 40,
        )
        for at in range(count)
    )


def _sites(name: str) -> list[Site]:
    regions = Region.objects.bulk_create(
        Region(name=f"{name} region {at}") for at in range(REGIONS)
    )
    return Site.objects.bulk_create(
        Site(code=f"{name} site {at}", region=regions[at % REGIONS]) for at in range(SITES)
    )
