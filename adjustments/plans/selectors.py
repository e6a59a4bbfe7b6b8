"""Reads approved plans."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

import numpy as np
from django.db.models import Exists, Max, OuterRef, QuerySet

from adjustments.cycles.models import Cycle
from adjustments.plans.models import Plan, PlanContent
from adjustments.plans.storage import pop_prices, price_arrays, unpack_index
from planning.arrays import Floats, Ints, pack, unpack
from planning.caching import cached
from planning.history.selectors import History
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import Prices


@dataclass(frozen=True, eq=False)
class PlanNumbers:
    """Series by periods, in the run's order. `unconstrained` is the plan before any cap."""

    first_period: int
    series_ids: Ints
    baseline: Floats
    consensus: Floats
    # The consensus in each product's unit, which is where the meeting started.
    rounded: Floats
    unconstrained: Floats
    plan: Floats
    prices: Prices
    # `rounded` with the decisions that were carried from the last cycle, if there are any.
    carried: Floats | None = None

    @property
    def periods(self) -> range:
        return range(self.first_period, self.first_period + self.plan.shape[1])

    @property
    def revenue(self) -> Floats:
        return self.plan * self.prices.planned

    def packed(self) -> bytes:
        arrays = {name: one for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        return pack(arrays | price_arrays(self.prices))

    def plan_for(self, series_ids: Ints, periods: range) -> Floats:
        return self.placed(self.plan, series_ids, periods)

    def placed(self, values: Floats, series_ids: Ints, periods: range) -> Floats:
        """One of its arrays for these series and periods, with NaN for those that it lacks."""
        window = History(self.series_ids, self.first_period, values).window(
            periods.start, len(periods)
        )
        rows = np.searchsorted(self.series_ids, series_ids).clip(max=len(self.series_ids) - 1)
        window = window[rows]
        window[self.series_ids[rows] != series_ids] = np.nan
        return window


def all_plans() -> QuerySet[Plan]:
    """Every revision, newest first, with `is_current` for the last one of each cycle."""
    return Plan.objects.annotate(is_current=~_is_replaced())


def current_plans() -> QuerySet[Plan]:
    """The last revision of each cycle."""
    return Plan.objects.filter(~_is_replaced())


def latest_plans() -> QuerySet[Plan]:
    """The current revision of each portfolio's last approved cycle."""
    latest = Plan.objects.order_by().values("cycle__portfolio").annotate(last=Max("cycle"))
    return current_plans().filter(cycle__in=latest.values("last"))


def plan_of(cycle: Cycle) -> Plan | None:
    return Plan.objects.filter(cycle=cycle).first()


def plan_before(cycle: Cycle) -> Plan | None:
    earlier = Plan.objects.filter(cycle__portfolio=cycle.portfolio_id, cycle__lt=cycle.pk)
    return earlier.order_by("-cycle_id", "-revision").first()


def numbers_of(plan: Plan) -> PlanNumbers:
    return _numbers(plan, plan.stamp)


def prices_of_plan(plan: Plan) -> Prices:
    return numbers_of(plan).prices


def index_of_plan(plan: Plan) -> SeriesIndex:
    return _index(plan.pk, plan.stamp)


def minutes_of(plan: Plan) -> dict[str, Any]:
    return _stored(plan.pk, "minutes")


def _is_replaced() -> Exists:
    return Exists(Plan.objects.filter(cycle=OuterRef("cycle"), revision__gt=OuterRef("revision")))


def _stored(plan_id: int, column: str) -> Any:
    return PlanContent.objects.values_list(column, flat=True).get(pk=plan_id)


@cached
def _numbers(plan: Plan, _stamp: UUID) -> PlanNumbers:
    arrays = unpack(_stored(plan.pk, "numbers"))
    prices = pop_prices(arrays, index_of_plan(plan), plan.horizon)
    return PlanNumbers(plan.first_period, **arrays, prices=prices)


@cached
def _index(plan_id: int, _stamp: UUID) -> SeriesIndex:
    return unpack_index(_stored(plan_id, "index"))
