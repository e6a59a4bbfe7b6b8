"""The price of each series in each period."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from planning.arrays import Floats, Ints
from planning.caching import cached
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.history.selectors import cached_history
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Prices
from planning.prices.models import PlannedPrice
from planning.prices.usual import RECENT_PERIODS, Source, usual_prices

_NEVER = np.iinfo(np.int32).min


@dataclass(frozen=True)
class PriceRule:
    """A price or a change in percent. It has no `last_period` if it holds until further notice."""

    scope: Scope
    first_period: int
    last_period: int | None
    value: float

    def columns(self, periods: range) -> slice:
        stop = None if self.last_period is None else max(self.last_period + 1 - periods.start, 0)
        return slice(max(self.first_period - periods.start, 0), stop)


def prices_of(
    portfolio: Portfolio, index: SeriesIndex, periods: range, changes: tuple[PriceRule, ...] = ()
) -> Prices:
    """`changes` are those of a cycle's factors, which its baseline does not have."""
    return _priced(portfolio, index, periods, changes, _stamps(portfolio))[0]


def price_sources(portfolio: Portfolio, index: SeriesIndex, periods: range) -> Ints:
    """For each series, the `Source` of its usual price."""
    return _priced(portfolio, index, periods, (), _stamps(portfolio))[1]


def _stamps(portfolio: Portfolio) -> tuple[Any, ...]:
    return portfolio.history_stamp, portfolio.price_stamp, portfolio.currency


@cached
def _priced(
    portfolio: Portfolio,
    index: SeriesIndex,
    periods: range,
    of_factors: tuple[PriceRule, ...],
    _stamp: tuple[Any, ...],
) -> tuple[Prices, Ints]:
    fixed, changes = (_rules(portfolio, kind, periods) for kind in PlannedPrice.Kind.values)
    rules = _Rules(index)
    usual, sources = _usual(portfolio, rules, periods, [*changes, *of_factors])
    baseline = planned = Prices.constant(portfolio.currency, usual, len(periods)).planned
    # For each cell, when the planned price that holds there began.
    since = np.full(baseline.shape, _NEVER, dtype=np.int32)
    if fixed:
        baseline = baseline.copy()
        for rule in sorted(fixed, key=lambda one: (-len(rules.rows(one.scope)), one.first_period)):
            cells = rules.rows(rule.scope), rule.columns(periods)
            baseline[cells], since[cells] = rule.value, rule.first_period
    planned = baseline = rules.changed(baseline, changes, periods, since)
    planned = rules.changed(baseline, list(of_factors), periods, since)
    return Prices(portfolio.currency, usual, baseline, planned), sources


def _rules(portfolio: Portfolio, kind: str, periods: range) -> list[PriceRule]:
    stored = portfolio.planned_prices.filter(kind=kind, first_period__lt=periods.stop)
    if kind == PlannedPrice.Kind.PRICE:
        stored = stored.exclude(last_period__lt=periods.start)
    listed = stored.order_by("pk").values_list("first_period", "last_period", "value", *LEVELS)
    scope = cache(Scope)
    return [PriceRule(scope(*ids), first, last, value) for first, last, value, *ids in listed]


class _Rules:
    """Lays rules over an index."""

    def __init__(self, index: SeriesIndex) -> None:
        self.index, self.rows = index, cache(index.rows_quickly)

    def changed(
        self, prices: Floats, changes: list[PriceRule], periods: range, since: Any = None
    ) -> Floats:
        """A planned price that begins with a change, or after it, is taken to include it."""
        prices = prices.copy() if changes else prices
        for rule in changes:
            cells = self.rows(rule.scope), rule.columns(periods)
            applies = since is None or since[cells] < rule.first_period
            prices[cells] *= 1 + applies * (rule.value / 100)
        return prices


def _usual(
    portfolio: Portfolio, rules: _Rules, periods: range, changes: list[PriceRule]
) -> tuple[Floats, Ints]:
    """Changes that sales already show are taken out of them, so that none counts twice."""
    index = rules.index
    revenue = cached_history(portfolio, index.series_ids, revenue=True)
    if not revenue.periods:
        return index.prices, np.where(np.isnan(index.prices), Source.NONE, Source.LIST)
    stop = min(periods.start, revenue.periods.stop)
    past = range(min(revenue.first_period, stop - RECENT_PERIODS), stop)
    sold = cached_history(portfolio, index.series_ids).window(past.start, len(past))
    earned = revenue.window(past.start, len(past))
    if changes:
        earned /= rules.changed(np.ones(earned.shape), changes, past)
    return usual_prices(sold, earned, index.products.leaf_ids, index.prices)
