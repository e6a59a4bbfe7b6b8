"""Small, seeded data for tests."""

from datetime import date

import numpy as np

from planning.accounts.models import User
from planning.arrays import pack_floats
from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
from planning.history.models import Actuals
from planning.periods import Grain
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio, Series

PASSWORD = "a test password"
FAMILIES = {"cola": "Drinks", "juice": "Drinks", "crisps": "Snacks"}
REGIONS = {"harbour": "North", "airport": "South"}
CHANNELS = {"grocer": "Retail", "kiosk": "Retail", "hotel": "Hospitality"}


def make_user(username, *roles):
    flags = {f"is_{role}": True for role in roles}
    return User.objects.create_user(username, f"{username}@example.com", PASSWORD, **flags)


def seasonal_sales(level, periods=36, seed=0):
    wave = 1 + 0.2 * np.sin(2 * np.pi * np.arange(periods) / 12)
    return np.round(level * wave * np.random.default_rng(seed).normal(1, 0.05, periods))


def make_portfolio(sales=None, *, name="Shop", grain="month", last=date(2025, 12, 1), horizon=6):
    """`sales` maps codes (product, site, any customer) to quantities that end with `last`."""
    if sales is None:
        pairs = [(product, site) for product in FAMILIES for site in REGIONS]
        sales = {pair: seasonal_sales(100 * (at + 1), seed=at) for at, pair in enumerate(pairs)}
    last_period = Grain(grain).period_of(last)
    portfolio = Portfolio.objects.create(
        name=name,
        grain_name=grain,
        horizon=horizon,
        last_period=last_period,
        has_customers=any(len(codes) > 2 for codes in sales),
    )
    for (product, site, *customer), quantities in sales.items():
        series = Series.objects.create(
            portfolio=portfolio,
            product=_member(Product, product, family=_group(Family, FAMILIES.get(product))),
            site=_member(Site, site, region=_group(Region, REGIONS.get(site))),
            customer=_member(Customer, *customer, channel=_group(Channel, CHANNELS.get(*customer)))
            if customer
            else None,
        )
        Actuals.objects.create(
            series=series,
            first_period=last_period + 1 - len(quantities),
            quantities=pack_floats(np.asarray(quantities, dtype=float)),
        )
    index_changed(portfolio)
    return portfolio


def make_customer_portfolio(**options):
    """The usual products and sites, each sold to three customers in two channels."""
    keys = [(product, site, one) for product in FAMILIES for site in REGIONS for one in CHANNELS]
    sales = {key: seasonal_sales(50 * (at + 1), seed=at) for at, key in enumerate(keys)}
    return make_portfolio(sales, **options)


def _group(model, name):
    return model.objects.get_or_create(name=name)[0] if name else None


def _member(model, code, **group):
    return model.objects.get_or_create(code=code, defaults=group)[0]
