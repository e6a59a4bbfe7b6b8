"""A cycle's prices: the portfolio's, with the changes that its confirmed factors carry."""

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.factors.models import Factor
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import Prices
from planning.prices.selectors import PriceRule, prices_of


def prices_for(cycle: Cycle, index: SeriesIndex | None = None) -> Prices:
    """`index` stands in for today's master data, as that of a meeting does."""
    confirmed = cycle.factors.filter(state=Factor.State.CONFIRMED).exclude(price_change=None)
    changes = tuple(
        PriceRule(scope.scope, factor.first_period, factor.last_period, factor.price_change)
        for factor in confirmed.prefetch_related("scopes")
        for scope in factor.scopes.all()[:1]
        if factor.price_change
    )
    return prices_of(cycle.portfolio, index or baseline_for(cycle).index, cycle.periods, changes)
