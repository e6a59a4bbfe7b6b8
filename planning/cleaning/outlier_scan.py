"""Some series' actuals beside their limits: what the search, the chart and the treatments share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planning.arrays import Floats, Ints
from planning.cleaning.limits import Limits, find_limits
from planning.cleaning.models import Cause, OutlierRule
from planning.cleaning.recurring import load_events
from planning.cleaning.treatments import replacements
from planning.history.models import Correction
from planning.history.selectors import History, load_history
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio

_SERIES_AT_ONCE = 500


@dataclass(frozen=True)
class Survey:
    actuals: History
    limits: Limits
    sound: Floats
    season: int

    def cells(self, series_ids: Ints, periods: Ints) -> tuple[Ints, Ints]:
        rows = np.searchsorted(self.actuals.series_ids, series_ids)
        return rows, periods - self.actuals.first_period

    def propose(self, treatment: str, at: tuple[Ints, Ints]) -> Floats:
        actuals = self.actuals.values
        return replacements(treatment, actuals, self.sound, self.limits, self.season, at)


def survey(
    portfolio: Portfolio, rule: OutlierRule, series_ids: Ints, ignoring: range = range(0)
) -> Survey:
    """Marked events, and the periods in `ignoring`, take no part. `series_ids` are sorted.

    Corrected outliers do take part as they were, or each round of cleaning would narrow the
    limits and find more.
    """
    actuals = load_history(portfolio, series_ids)
    values = actuals.values.copy()
    values[:, np.isin(actuals.periods, ignoring)] = np.nan
    values[
        (values == 0) & ~on_sale(portfolio, series_ids, actuals.first_period, values.shape[1])
    ] = np.nan
    for during in load_events(portfolio, series_ids, actuals.periods).values():
        values[np.broadcast_to(during > 0, values.shape)] = np.nan
    corrected = np.zeros(values.shape, dtype=bool)
    corrections = Correction.objects.filter(series__in=series_ids.tolist())
    for series_id, period, cause in corrections.values_list("series", "period", "cause"):
        if period in actuals.periods:
            cell = np.searchsorted(series_ids, series_id), period - actuals.first_period
            corrected[cell] = True
            if cause in (Cause.STOCK_OUT, Cause.EVENT):
                values[cell] = np.nan
    limits = find_limits(values, portfolio.grain, rule.deviations, modelled=rule.modelled)
    sound = np.where(corrected | limits.outlying, np.nan, values)
    return Survey(actuals, limits, sound, portfolio.grain.season)


def in_batches(ids: Ints) -> Iterator[Ints]:
    return (ids[start : start + _SERIES_AT_ONCE] for start in range(0, len(ids), _SERIES_AT_ONCE))
