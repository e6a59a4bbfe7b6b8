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
    for name, tree in index.trees.items():
        group, member = scope.at(tree.dimension)
        if member is not None:
            pins = pins.filter(**{f"series__{name}": member})
        if group is not None:
            pins = pins.filter(**{f"series__{name}__{tree.dimension.group}__in": tree.below(group)})
    return pins


def pins_version(portfolio: Portfolio, scope: Scope) -> int:
    """Rises whenever a pin of the scope is saved, and is 0 where it has none."""
    return pins_in(portfolio, scope).aggregate(newest=Max("version"))["newest"] or 0
