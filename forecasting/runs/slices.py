"""The slice that a forecast page shows, with the run that it is seen through."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of, finished_runs, latest_run
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.history.selectors import History
from planning.history.totals import sales_of
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import drill
from planning.portfolios.slices import Slice
from planning.prices.selectors import prices_of


@dataclass(frozen=True, eq=False, kw_only=True)
class RunSlice(Slice):
    portfolio: Portfolio
    run: Run | None = None
    is_old_run: bool = False

    @classmethod
    def of(cls, request: HttpRequest, portfolio_id: int, *, priced: bool = False) -> RunSlice:
        """Only a `priced` one offers money."""
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        run = latest = latest_run(portfolio)
        if asked := request.GET.get("run"):
            if not (asked.isascii() and asked.isdigit()):
                raise Http404
            run = get_object_or_404(finished_runs(portfolio), pk=asked)
        index, scope = index_of(portfolio), Scope.from_query(request.GET)
        prices = prices_of(portfolio, index, run.periods) if priced and run else None
        measure, is_old = request.GET.get("in"), run != latest
        part = cls(index, scope, prices, measure, portfolio=portfolio, run=run, is_old_run=is_old)
        if scope != Scope() and not len(part.all_rows):
            raise Http404
        return part

    @property
    def unit(self) -> str:
        return self.measure.unit or self.measure.currency

    @property
    def sales(self) -> History:
        return sales_of(self.portfolio, self)

    @cached_property
    def run_rows(self) -> Ints:
        """Rows of the run, leaving out series that are newer than it."""
        if self.run is None:
            return np.empty(0, dtype=np.int64)
        rows = baseline_of(self.run).rows_of(self.series_ids)
        return rows[rows >= 0]

    @property
    def series_id(self) -> int | None:
        """Set where it is a single series."""
        return int(self.series_ids[0]) if len(self.rows) == 1 else None

    @property
    def parameters(self) -> dict[str, Any]:
        parts: dict[str, Any] = self.scope.ids
        if self.measure.key == self.asked:
            parts["in"] = self.asked
        if self.run and self.is_old_run:
            parts["run"] = self.run.pk
        return parts

    @property
    def query(self) -> str:
        return urlencode(self.parameters)

    @property
    def key(self) -> tuple[Any, ...]:
        """Changes whenever the numbers shown here could."""
        stamps = self.portfolio.history_stamp, self.portfolio.index_stamp
        prices = self.prices if self.measure.is_money else None
        return *stamps, self.run and self.run.stamp, self.scope, self.measure, prices

    def path(self, url_name: str) -> str:
        return f"{reverse(url_name, args=[self.portfolio.pk])}?{self.query}".rstrip("?")

    def context(self, **more: Any) -> dict[str, Any]:
        pages = {
            "series:page": _("Baseline"),
            "studies:methods": _("Methods"),
            "studies:season": _("Trend and season"),
            "studies:residuals": _("Residuals"),
            "causal:effects": _("Drivers"),
            "monitoring:control": _("Control chart"),
            "series:spread": _("Spread a total"),
        }
        return {
            "portfolio": self.portfolio,
            "part": self,
            "drill": drill(self.index, self.scope),
            "pages": [
                (label, reverse(name, args=[self.portfolio.pk])) for name, label in pages.items()
            ],
            **more,
        }


def scope_path(url_name: str, portfolio_id: int, scope: Scope) -> str:
    return f"{reverse(url_name, args=[portfolio_id])}?{scope.query}".rstrip("?")
