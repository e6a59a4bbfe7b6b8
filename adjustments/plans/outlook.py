"""The year's outlook: actuals to date plus a plan, against the budget and last year."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from adjustments.consensus.results import Consensus
from adjustments.plans.price_effect import Split, split_change
from adjustments.plans.selectors import PlanNumbers
from adjustments.targets.selectors import budget_of, budgets_over
from planning.arrays import Floats
from planning.caching import CACHE
from planning.history.selectors import cached_history
from planning.history.totals import sales_by_series, total_sales, totals_a_year_before
from planning.periods import Bucket, FiscalCalendar, Grain
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Measure, Slice, relative


@dataclass(frozen=True)
class Outlook:
    """Actuals run from the year's start to `sold_until`, and the plan on to `planned_until`.

    Where that stops short of the year's end, `budget_so_far` and `last_year` stop there too.
    """

    year: Bucket
    measure: Measure
    sold_until: int
    planned_until: int
    sold: float
    planned: float
    pessimistic: float
    optimistic: float
    # How many of the periods with actuals have none on record.
    unknown: int
    unpriced: int
    budget: float | None
    budget_so_far: float | None
    last_year: float | None
    # What sold a year before the periods that the plan does not reach.
    last_year_rest: float | None
    against_last_year: Split | None
    against_budget: Split | None
    # Without a budget in units too, the budget is taken to be at last year's prices.
    budget_has_volume: bool

    @property
    def total(self) -> float:
        return self.sold + self.planned

    @property
    def missing(self) -> int:
        """How many of the year's periods lie beyond the plan."""
        return self.year.periods.stop - self.planned_until

    @property
    def gap(self) -> float | None:
        return None if self.budget_so_far is None else self.total - self.budget_so_far

    @property
    def gap_share(self) -> float | None:
        return relative(self.total, self.budget_so_far)

    @property
    def growth(self) -> float | None:
        return relative(self.total, self.last_year)

    @property
    def still_needed(self) -> float | None:
        """What the periods beyond the plan must sell for the year to make its budget."""
        return None if self.budget is None else max(self.budget - self.total, 0)

    @property
    def whole_year(self) -> float | None:
        """Comparable from cycle to cycle: last year's sales stand in beyond the plan."""
        rest = self.last_year_rest if self.missing else 0
        return None if rest is None or self.unknown else self.total + rest

    @property
    def last_sold(self) -> int | None:
        return self.sold_until - 1 if self.sold_until > self.year.periods.start else None

    @property
    def last_planned(self) -> int:
        return self.planned_until - 1

    def to_json(self) -> dict[str, Any]:
        year = self.year.number, self.year.first_month
        return {**vars(self), "year": year, "measure": vars(self.measure)}

    @classmethod
    def from_json(cls, stored: dict[str, Any], grain: Grain) -> Outlook:
        number, first_month = stored["year"]
        year = FiscalCalendar(grain, first_month).bucket(Grain.YEAR, number)
        parts: dict[str, Any] = {
            name: stored[name] and Split(*stored[name])
            for name in ("against_last_year", "against_budget")
        }
        parts.update(year=year, measure=Measure(**stored["measure"]))
        return cls(**stored | parts)


def years_of(
    portfolio: Portfolio, numbers: PlanNumbers, through: int | None = None
) -> list[Bucket]:
    """The fiscal years in which the plan has anything still to come, or else its last."""
    first = min(_first_unsold(portfolio, numbers, through), numbers.periods[-1])
    return portfolio.calendar.buckets(range(first, numbers.periods.stop), Grain.YEAR)


def leading(portfolio: Portfolio, part: Slice, year: Bucket) -> Slice:
    """In the measure asked for, or else that of the budget, or else money if most has a price."""
    if part.asked == part.measure.key:
        return part
    parts = sorted(map(part.in_measure, part.measures), key=lambda one: not one.measure.is_money)
    budgeted = [one for one in parts if budget_of(portfolio, one, year.periods) is not None]
    return (budgeted or [one for one in parts if one.unpriced <= len(one.rows) / 2])[0]


def year_outlook(
    portfolio: Portfolio,
    part: Slice,
    numbers: PlanNumbers,
    year: Bucket | None = None,
    *,
    consensus: Consensus | None = None,
    through: int | None = None,
) -> Outlook:
    """`through` is the last period whose actuals replace the plan; by default the latest."""
    year = year or years_of(portfolio, numbers, through)[0]
    start, stop = year.periods.start, year.periods.stop
    sold_until = min(max(_first_unsold(portfolio, numbers, through), start), stop)
    planned_until = max(min(numbers.periods.stop, stop), sold_until)
    covered, first = range(start, planned_until), numbers.first_period
    columns = slice(max(sold_until - first, 0), max(planned_until - first, 0))
    plan, sales = part.own(numbers.plan)[:, columns], total_sales(portfolio, part)
    planned = np.einsum("ij,ij->i", plan, _weights(part, columns, plan))
    sold = _sold(portfolio, part, range(start, sold_until))
    unknown = int(np.isnan(sales.window(start, sold_until - start)).sum())
    last_year, rest = totals_a_year_before(portfolio, sales, [covered, range(planned_until, stop)])
    now = sold + np.array([plan.sum(axis=1), planned])
    total, low, high = float(now[1].sum()), 0.0, 0.0
    if consensus:
        low, high = _scenarios(part, numbers, consensus, columns)
    budget = None if unknown else budget_of(portfolio, part, covered)
    against_last_year = against_budget = volume = None
    if part.measure.is_money and not unknown:
        if not np.isnan(last_year):
            year_before = portfolio.grain.year_before(start)
            then = _sold(portfolio, part, range(year_before, year_before + len(covered)))
            against_last_year = split_change(*then, *now)
        if budget is not None and part.index.unit(part.rows) is not None:
            volume = budgets_over(portfolio, part.index, False, covered).of(part.rows)
        if budget is not None and volume is not None:
            figures = volume, budget, now[0].sum(), total
            against_budget = split_change(*np.array(figures)[:, None])
        elif budget is not None and against_last_year:
            against_budget = Split(
                total - budget - against_last_year.price, against_last_year.price
            )
    return Outlook(
        year=year,
        measure=part.measure,
        sold_until=sold_until,
        planned_until=planned_until,
        sold=float(sold[1].sum()),
        planned=float(planned.sum()),
        pessimistic=total + low,
        optimistic=total + high,
        unknown=unknown,
        unpriced=part.unpriced,
        budget=budget_of(portfolio, part, year.periods),
        budget_so_far=budget,
        last_year=None if unknown or np.isnan(last_year) else float(last_year),
        last_year_rest=None if np.isnan(rest) else float(rest),
        against_last_year=against_last_year,
        against_budget=against_budget,
        budget_has_volume=volume is not None,
    )


def _first_unsold(portfolio: Portfolio, numbers: PlanNumbers, through: int | None) -> int:
    known = [period for period in (portfolio.last_period, through) if period is not None]
    return max(min(known) + 1, numbers.first_period) if known else numbers.first_period


def _weights(part: Slice, columns: slice, like: Floats) -> Floats:
    return part.weights[:, columns] if part.measure.is_money else np.broadcast_to(1.0, like.shape)


def _sold(portfolio: Portfolio, part: Slice, periods: range) -> Floats:
    """Two rows: each series' quantity, and its sales in the measure."""

    def compute() -> Floats:
        sold = cached_history(portfolio, part.series_ids).window(periods.start, len(periods))
        valued = sales_by_series(portfolio, part, periods) if part.measure.is_money else sold
        return np.array([np.nansum(one, axis=1) for one in (sold, valued)])

    if part.within is not None:
        return compute()
    return CACHE.get((_sold, portfolio.history_stamp, periods, *part.identity), compute)


def _scenarios(
    part: Slice, numbers: PlanNumbers, consensus: Consensus, columns: slice
) -> tuple[float, float]:
    """The experts' ranges, moved with the plan. Nothing falls below zero or rises past a cap."""
    plan, unconstrained, agreed, low, high = (
        part.own(values)[:, columns]
        for values in (
            *(numbers.plan, numbers.unconstrained),
            *(consensus.consensus, consensus.pessimistic, consensus.optimistic),
        )
    )
    down = np.clip(unconstrained + low - agreed, 0, plan) - plan
    up = np.where(plan < unconstrained, 0, high - agreed)
    weights = _weights(part, columns, plan)
    return float(np.einsum("ij,ij", down, weights)), float(np.einsum("ij,ij", up, weights))
