"""Where a page stands: a part of a portfolio, in one unit, seen through one run."""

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
from planning.history.selectors import History, cached_history
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import drill


@dataclass(frozen=True)
class Place:
    portfolio: Portfolio
    scope: Scope
    run: Run | None
    asked_unit: str | None = None
    is_old_run: bool = False

    @classmethod
    def of(cls, request: HttpRequest, portfolio_id: int) -> Place:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        run = latest = latest_run(portfolio)
        if asked := request.GET.get("run"):
            if not (asked.isascii() and asked.isdigit()):
                raise Http404
            run = get_object_or_404(finished_runs(portfolio), pk=asked)
        place = cls(
            portfolio, Scope.from_query(request.GET), run, request.GET.get("unit"), run != latest
        )
        if place.scope != Scope() and not len(place.all_rows):
            raise Http404
        return place

    @cached_property
    def index(self) -> SeriesIndex:
        return index_of(self.portfolio)

    @cached_property
    def all_rows(self) -> Ints:
        return self.index.rows(self.scope)

    @cached_property
    def units(self) -> list[str]:
        """The scope's units, the commonest first."""
        if (shared := self.index.unit(self.all_rows)) is not None:
            return [shared]
        units, counts = np.unique(self.index.units[self.all_rows], return_counts=True)
        return [str(unit) for unit in units[np.argsort(-counts, kind="stable")]]

    @cached_property
    def unit(self) -> str:
        asked = self.asked_unit
        return asked if asked is not None and asked in self.units else self.units[0]

    @cached_property
    def rows(self) -> Ints:
        """Rows of the layout that may be added up: unlike units are shown one at a time."""
        if len(self.units) == 1:
            return self.all_rows
        return self.all_rows[self.index.units[self.all_rows] == self.unit]

    @cached_property
    def series_ids(self) -> Ints:
        return self.index.series_ids[self.rows]

    @property
    def sales(self) -> History:
        return cached_history(self.portfolio, self.series_ids)

    @cached_property
    def run_rows(self) -> Ints:
        """Rows of the run, leaving out series that are newer than it."""
        if self.run is None:
            return np.empty(0, dtype=np.int64)
        rows = baseline_of(self.run).rows_of(self.series_ids)
        return rows[rows >= 0]

    @property
    def series_id(self) -> int | None:
        """Set where the place is a single series."""
        return int(self.series_ids[0]) if len(self.rows) == 1 else None

    @property
    def label(self) -> str:
        return self.index.label(self.scope)

    @property
    def parameters(self) -> dict[str, Any]:
        parts: dict[str, Any] = self.scope.ids
        if len(self.units) > 1:
            parts["unit"] = self.unit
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
        return *stamps, self.run and self.run.stamp, self.scope, self.unit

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
            "place": self,
            "drill": drill(self.index, self.scope),
            "pages": [
                (label, reverse(name, args=[self.portfolio.pk])) for name, label in pages.items()
            ],
            **more,
        }


def scope_path(url_name: str, portfolio_id: int, scope: Scope) -> str:
    return f"{reverse(url_name, args=[portfolio_id])}?{scope.query}".rstrip("?")
