"""A cycle's prices."""

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import Prices
from planning.prices.selectors import prices_of


def prices_for(cycle: Cycle, index: SeriesIndex | None = None) -> Prices:
    """`index` stands in for today's master data, as that of a meeting does."""
    return prices_of(cycle.portfolio, index or baseline_for(cycle).index, cycle.periods)
