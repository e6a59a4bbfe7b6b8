"""What a portfolio's front page says about its sales."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from planning.arrays import Floats, Ints
from planning.caching import cached
from planning.history.merging import blocks_of, stored_span
from planning.history.selectors import load_history
from planning.periods import Grain
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart
from planning.web.dates import format_span

_LEADERS = 6
_SHOWN = {Grain.DAY: 182, Grain.WEEK: 156, Grain.MONTH: 60}


@dataclass(frozen=True, eq=False)
class Totals:
    """Over the series sold in the commonest unit. `recent` is each product's last year."""

    unit: str
    is_partial: bool
    periods: range
    by_period: Floats
    product_ids: Ints
    recent: Floats


@dataclass
class Summary:
    portfolio: Portfolio

    @cached_property
    def index(self) -> SeriesIndex:
        return index_of(self.portfolio)

    @cached_property
    def totals(self) -> Totals | None:
        one = self.portfolio
        return _totals(one, one.history_stamp, one.index_stamp) if len(self.index) else None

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
        title = _("Sales") if not totals.is_partial else _("Sales of the products without a unit")
        if totals.unit:
            title = _("Sales in %(unit)s") % {"unit": totals.unit}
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


@cached
def _totals(portfolio: Portfolio, _history_stamp: UUID, _index_stamp: UUID) -> Totals | None:
    index, periods = index_of(portfolio), stored_span(portfolio)
    if not periods:
        return None
    units, counts = np.unique(index.units, return_counts=True)
    rows = np.flatnonzero(index.units == units[counts.argmax()])
    by_period, is_known, recent = np.zeros(len(periods)), np.zeros(len(periods), dtype=bool), []
    for ids in blocks_of(index.series_ids[rows], len(periods)):
        values = load_history(portfolio, ids).window(periods.start, len(periods))
        by_period += np.nansum(values, axis=0)
        is_known |= ~np.isnan(values).all(axis=0)
        recent.append(np.nansum(values[:, -_periods_in_a_year(portfolio.grain) :], axis=1))
    product_ids, positions = np.unique(index.products.leaf_ids[rows], return_inverse=True)
    return Totals(
        unit=str(units[counts.argmax()]),
        is_partial=len(units) > 1,
        periods=periods,
        by_period=np.where(is_known, by_period, np.nan),
        product_ids=product_ids,
        recent=np.bincount(positions, np.concatenate(recent)).astype(np.float64),
    )


def _periods_in_a_year(grain: Grain) -> int:
    return -grain.year_before(0)
