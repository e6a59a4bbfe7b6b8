from django.db.models import Max, QuerySet

from forecasting.policy.models import ForecastPolicy, Pin
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio


def policy_of(portfolio: Portfolio) -> ForecastPolicy:
    stored = ForecastPolicy.objects.filter(portfolio=portfolio).first()
    return stored or ForecastPolicy(portfolio_id=portfolio.pk)


def pins_in(portfolio: Portfolio, scope: Scope) -> QuerySet[Pin]:
    index, pins = index_of(portfolio), Pin.objects.filter(series__portfolio=portfolio)
    if scope.product is not None:
        pins = pins.filter(series__product=scope.product)
    if scope.site is not None:
        pins = pins.filter(series__site=scope.site)
    if scope.family is not None:
        pins = pins.filter(series__product__family__in=index.products.below(scope.family))
    if scope.region is not None:
        pins = pins.filter(series__site__region__in=index.sites.below(scope.region))
    return pins


def pins_version(portfolio: Portfolio, scope: Scope) -> int:
    """Rises whenever a pin of the scope is saved, and is 0 where it has none."""
    return pins_in(portfolio, scope).aggregate(newest=Max("version"))["newest"] or 0
