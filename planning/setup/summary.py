"""What a portfolio's front page says about its sales."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from planning.arrays import Floats, Ints
from planning.caching import CACHE
from planning.catalogue.scope import Scope
from planning.history.totals import sales_of, total_of
from planning.periods import Grain
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.prices.selectors import prices_of
from planning.web.charts import Chart
from planning.web.dates import format_span

_LEADERS = 6
_SHOWN = {Grain.DAY: 182, Grain.WEEK: 156, Grain.MONTH: 60}


@dataclass(frozen=True, eq=False)
class Totals:
    """`recent` is each product's last year."""

    periods: range
    by_period: Floats
    product_ids: Ints
    recent: Floats


@dataclass
class Summary:
    """`asked` is the key of a measure."""

    portfolio: Portfolio
    asked: str | None = None

    @cached_property
    def index(self) -> SeriesIndex:
        return index_of(self.portfolio)

    @cached_property
    def part(self) -> Slice:
        ahead = (self.portfolio.last_period or 0) + 1
        prices = prices_of(self.portfolio, self.index, range(ahead, ahead + 1))
        return Slice(self.index, Scope(), prices, self.asked)

    @cached_property
    def totals(self) -> Totals | None:
        one = self.portfolio
        if not len(self.index) or one.last_period is None:
            return None
        key = Totals, one.pk, one.history_stamp, *self.part.identity
        return CACHE.get(key, lambda: _totals(one, self.part))

    @property
    def counts(self) -> list[tuple[Any, int]]:
        return [(tree.dimension.plural, len(tree.leaf_codes)) for tree in self.index.trees.values()]

    @property
    def span(self) -> str:
        periods = self.totals.periods if self.totals else None
        return format_span(self.portfolio.grain, periods[0], periods[-1]) if periods else ""

    @property
    def growth(self) -> float | None:
        """The last year of sales against the year before it."""
        year = _periods_in_a_year(self.portfolio.grain)
        if self.totals is None or len(self.totals.periods) < 2 * year:
            return None
        before, now = self.totals.by_period[-2 * year :].reshape(2, year).sum(axis=1)
        return float(now / before - 1) if before > 0 and np.isfinite(now) else None

    @cached_property
    def chart(self) -> Chart | None:
        if not (totals := self.totals):
            return None
        measure, title = self.part.measure, _("Sales")
        if measure.unit != "" or not self.part.is_whole:
            title = _("Sales in %(unit)s") % {"unit": measure.label}
        grain = self.portfolio.grain
        chart = Chart.over_time(title, grain, totals.periods, shown=_SHOWN.get(grain))
        kind: Any = "line" if len(totals.periods) > 1 else "bar"
        return chart.add("actual", _("Actual"), totals.by_period, kind=kind)

    @property
    def leaders(self) -> list[dict[str, Any]]:
        totals = self.totals
        if totals is None or len(totals.product_ids) < 2 or (whole := totals.recent.sum()) <= 0:
            return []
        return [
            {
                "id": int(totals.product_ids[at]),
                "name": self.index.products.leaf_names[totals.product_ids[at]],
                "share": totals.recent[at] / whole,
            }
            for at in np.argsort(-totals.recent, kind="stable")[:_LEADERS]
        ]


def _totals(portfolio: Portfolio, part: Slice) -> Totals | None:
    sold = sales_of(portfolio, part)
    total = total_of(sold)
    if not total.periods:
        return None
    recent = np.nansum(sold.values[:, -_periods_in_a_year(portfolio.grain) :], axis=1)
    product_ids, positions = np.unique(part.index.products.leaf_ids[part.rows], return_inverse=True)
    by_product = np.bincount(positions, recent).astype(np.float64)
    return Totals(total.periods, total.values[0], product_ids, by_product)


def _periods_in_a_year(grain: Grain) -> int:
    return -grain.year_before(0)
