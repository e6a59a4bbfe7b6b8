"""One part of the portfolio in a round's consensus: its totals, charts and the parts below it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from adjustments.consensus.results import Consensus
from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.cycles.sales import sales_chart
from planning.arrays import Floats, Ints
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.web.charts import Chart
from planning.web.waterfall import Step, waterfall

_TOTALS = ("baseline", "consensus", "pessimistic", "optimistic", "disagreement")


@dataclass(eq=False)
class Picture:
    cycle: Cycle
    result: Consensus
    scope: Scope

    @cached_property
    def index(self) -> SeriesIndex:
        return baseline_for(self.cycle).index

    @cached_property
    def rows(self) -> Ints:
        return self.index.rows(self.scope)

    @cached_property
    def columns(self) -> slice:
        return baseline_for(self.cycle).columns(self.cycle.open_periods)

    @cached_property
    def unit(self) -> str | None:
        return self.index.unit(self.rows)

    @cached_property
    def worth(self) -> Floats | None:
        """What one of each series counts for: 1, or its price where units differ, if known."""
        if self.unit is not None:
            return np.ones(len(self.index))
        return None if np.isnan(self.index.prices[self.rows]).any() else self.index.prices

    @property
    def measure(self) -> str:
        return _("Value at list prices") if self.unit is None else self.unit

    @cached_property
    def totals(self) -> dict[str, Any]:
        return self._totals(self.rows, self.worth)

    @cached_property
    def steps(self) -> list[dict[str, Any]]:
        baseline = self.totals["baseline"]
        return [
            vars(step) | {"share": step.amount / baseline if baseline else None}
            for step in self.result.bridge(self.rows, self.columns, self.worth)
        ]

    @property
    def course(self) -> Chart:
        assert self.worth is not None
        worth, start = self.worth[self.rows], self.result.first_period
        line = {name: worth @ getattr(self.result, name)[self.rows] for name in _TOTALS}
        chart = sales_chart(self.cycle, self.rows, self.index.label(self.scope), worth)
        chart.y_title = self.measure
        ends = line["pessimistic"], line["optimistic"]
        chart.band("scenario", _("Pessimistic to optimistic"), *ends, start=start)
        chart.add("baseline", _("Baseline"), line["baseline"], start=start)
        return chart.add("consensus", _("Consensus"), line["consensus"], start=start)

    @property
    def bridge(self) -> dict[str, Any]:
        start = Step(_("Baseline"), self.totals["baseline"], "baseline")
        end = Step(_("Consensus"), self.totals["consensus"], "consensus")
        return waterfall([start, *(Step(one["label"], one["amount"]) for one in self.steps), end])

    def parts(self, dimension: str) -> list[dict[str, Any]]:
        ones, index = np.ones(len(self.index)), self.index
        parts = []
        for scope, rows in index.children(self.scope, dimension):
            unit = index.unit(rows)
            totals = self._totals(rows, None if unit is None else ones)
            parts.append({"scope": scope, "label": index.label(scope), "unit": unit} | totals)
        return parts

    @cached_property
    def _by_series(self) -> Floats:
        cells = (getattr(self.result, name)[:, self.columns] for name in _TOTALS)
        return np.column_stack([one.sum(axis=1) for one in cells])

    def _totals(self, rows: Ints, worth: Floats | None) -> dict[str, Any]:
        if worth is None:
            return {}
        totals = dict(zip(_TOTALS, (worth[rows] @ self._by_series[rows]).tolist(), strict=True))
        baseline = totals["baseline"] or np.nan
        return totals | {
            "change": totals["consensus"] / baseline - 1,
            "disagreement": totals["disagreement"] / baseline,
        }
