"""Accuracy and bias of one part of a portfolio, at one level and lead, and what the error costs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext

from adjustments.feedback.labels import cycle_names
from adjustments.feedback.models import ScoredLead, StockTerms
from adjustments.feedback.selectors import stock_terms_of, usual_prices
from adjustments.track_record.models import Scorecard
from adjustments.track_record.statistics.accuracy import Totals
from adjustments.track_record.statistics.cases import Figures, numbered
from adjustments.track_record.steps import STEPS
from planning.arrays import Arrays, Ints, unpack
from planning.caching import cached
from planning.catalogue.dimensions import DIMENSIONS
from planning.catalogue.scope import Scope
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import MONEY, Prices, Slice
from planning.text import Refusal

SERIES, TOTAL = "series", "total"
MOST_GROUPS = 1000


@dataclass(frozen=True, eq=False)
class Accuracy:
    """At a group's level, the groups are those one step down the tree from the part's scope."""

    part: Slice
    level: str
    lead: int
    leads: list[int]
    terms: StockTerms
    # One entry per series and cycle, in units. Its group is a row of the part's index.
    cases: Totals

    @classmethod
    def of(cls, portfolio: Portfolio, query: Mapping[str, Any]) -> "Accuracy | None":
        """`query` may give a scope, `in`, `level` and `lead`. None until a plan has been scored."""
        leads = list(
            ScoredLead.objects.filter(scorecard=portfolio.pk).values_list("lead", flat=True)
        )
        if not leads:
            return None
        index = index_of(portfolio)
        prices = Prices.constant(portfolio.currency, usual_prices(portfolio), 1)
        part = Slice(index, Scope.from_query(query), prices, query.get("in"))
        level, lead = query.get("level") or SERIES, str(query.get("lead") or leads[0])
        if not len(part.all_rows):
            raise Refusal("Nothing is sold in this part of the portfolio.")
        if level not in levels_of(portfolio):
            raise Refusal("This portfolio has no level “%(level)s”.", on="level", level=level)
        if lead not in map(str, leads):
            raise Refusal("No forecast has been scored at lead %(lead)s.", on="lead", lead=lead)
        scored_at = Scorecard.objects.values_list("scored_at", flat=True).get(pk=portfolio.pk)
        stored = _stored(portfolio.pk, int(lead), scored_at)
        steps = {name: stored[name] for name in STEPS}
        cases = Totals(index.rows_of(stored["series"]), stored["cycle"], stored["actual"], steps)
        return cls(part, level, int(lead), leads, stock_terms_of(portfolio), cases)

    @cached_property
    def overall(self) -> Figures | None:
        rows = self._totals.accuracy_by(np.zeros_like(self._totals.group))
        return rows[0] if rows else None

    @cached_property
    def by_cycle(self) -> list[Figures]:
        rows = self._totals.accuracy_by(self._totals.cycle)
        names = cycle_names(row["key"] for row in rows)
        return [row | {"label": names[row["key"]]} for row in rows]

    @cached_property
    def group_count(self) -> int:
        return numbered(self._totals.group)[1]

    @cached_property
    def by_group(self) -> list[Figures]:
        """Those whose plan missed by most, largest first."""
        totals = self._totals
        missed = np.bincount(totals.group, np.abs(totals.steps["plan"] - totals.actual))
        found = np.unique(totals.group)
        largest = found[np.argsort(-missed[found], kind="stable")[:MOST_GROUPS]]
        shown = totals.take(np.isin(totals.group, largest))
        rows = {row["key"]: row for row in shown.accuracy_by(shown.group)}
        scopes = {key: self._scope_of(key) for key in largest.tolist()}
        return [
            rows[key] | {"scope": scope.ids, "label": self.part.index.label(scope)}
            for key, scope in scopes.items()
        ]

    @cached_property
    def cost(self) -> Figures:
        """By step, the safety stock in the measure, and its yearly cost in money if known."""
        money = replace(self.part, asked=MONEY)
        stock = self._safety_stock(self.part)
        value = self._safety_stock(money) if money.measure.is_money else None
        yearly = {name: value and value[name] * self.terms.capital_cost for name in STEPS}
        gains = {"experts": ("baseline", "consensus"), "meeting": ("consensus", "plan")}
        return {
            "steps": {name: {"stock": stock[name], "yearly": yearly[name]} for name in STEPS},
            "saved": {
                name: {
                    "stock": stock[before] - stock[after],
                    "yearly": value and (value[before] - value[after]) * self.terms.capital_cost,
                }
                for name, (before, after) in gains.items()
            },
            "unpriced": money.unpriced,
        }

    def _safety_stock(self, part: Slice) -> dict[str, float]:
        # Stock is kept for a product at a site, whoever buys it.
        kept = (part.index.trees[one.name].leaf_ids for one in DIMENSIONS if not one.is_optional)
        totals = self._added_up(part, numbered(*kept)[0])
        return totals.safety_stock(self.terms.service_level, self.terms.lead_time)

    @cached_property
    def _totals(self) -> Totals:
        return self._added_up(self.part, self._groups)

    def _added_up(self, part: Slice, groups: Ints) -> Totals:
        worth = np.zeros(len(part.index))
        worth[part.rows] = part.weights[:, 0]
        cases = self.cases.take(worth[self.cases.group] > 0)
        return cases.added_up(groups[cases.group], worth[cases.group])

    @cached_property
    def _groups(self) -> Ints:
        """For each row of the index, the key of its group at the level."""
        index = self.part.index
        if self.level == SERIES:
            return np.arange(len(index))
        if self.level in index.trees:
            return index.trees[self.level].leaf_ids
        groups = np.zeros(len(index), dtype=np.int64)
        for at, (_, rows) in enumerate(self._children):
            groups[rows] = at
        return groups

    @cached_property
    def _children(self) -> list[tuple[Scope, Ints]]:
        names = [one.name for one in self.part.index.dimensions if one.group == self.level]
        children = self.part.index.children(self.part.scope, *names) if names else []
        return children or [(self.part.scope, self.part.all_rows)]

    def _scope_of(self, key: int) -> Scope:
        index = self.part.index
        if self.level == SERIES:
            return index.scope_of(key)
        if self.level in index.trees:
            return self.part.scope.moved(index.trees[self.level].dimension, None, key)
        return self._children[key][0]


def levels_of(portfolio: Portfolio) -> dict[str, Any]:
    levels: dict[str, Any] = {SERIES: gettext("Series")}
    for one in portfolio.dimensions:
        levels |= {one.name: one.label, one.group: one.group_label}
    return levels | {TOTAL: gettext("Total")}


@cached
def _stored(portfolio_id: int, lead: int, _scored_at: datetime) -> Arrays:
    cases = ScoredLead.objects.values_list("cases", flat=True)
    return unpack(cases.get(scorecard=portfolio_id, lead=lead))
