"""Baseline, consensus and plan, shown alike for a draft and for an approved plan."""

from typing import Any

from django.utils.translation import gettext as _

from adjustments.consensus.rounded import as_planned
from adjustments.plans.models import Plan
from adjustments.plans.selectors import PlanNumbers, numbers_of
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import Slice, relative
from planning.web.charts import Chart


def totals_in(part: Slice, numbers: PlanNumbers, columns: slice = slice(None)) -> dict[str, Any]:
    sums = {name: part.total(getattr(numbers, name), columns) for name in ("unconstrained", "plan")}
    sums["consensus"] = part.total(numbers.rounded, columns)
    sums["baseline"] = part.for_baseline.total(as_planned(numbers.baseline, part.index), columns)
    return {
        **sums,
        "part": part,
        "is_capped": sums["plan"] != sums["unconstrained"],
        "decided": relative(sums["plan"], sums["consensus"]),
        "change": relative(sums["plan"], sums["baseline"]),
    }


def totals_of(index: SeriesIndex, numbers: PlanNumbers) -> list[dict[str, Any]]:
    """The whole plan in each of its measures."""
    whole = Slice(index, Scope(), numbers.prices)
    return [totals_in(whole.in_measure(measure), numbers) for measure in whole.measures]


def planned_by_series(part: Slice, plan: Plan, periods: range) -> Floats:
    """Any plan's numbers for the slice's series: in money, at that plan's own prices."""
    numbers = numbers_of(plan)
    values = numbers.revenue if part.measure.is_money else numbers.plan
    return numbers.placed(values, part.series_ids, periods)


def add_steps(chart: Chart, part: Slice, numbers: PlanNumbers) -> Chart:
    start = numbers.first_period
    plan, unconstrained = part.by_period(numbers.plan), part.by_period(numbers.unconstrained)
    # The plan goes under the dashed lines, which it would hide wherever they agree.
    chart.add("plan", _("Plan"), plan, start=start)
    baseline = part.for_baseline.by_period(as_planned(numbers.baseline, part.index))
    chart.add("baseline", _("Baseline"), baseline, start=start)
    chart.add("consensus", _("Consensus"), part.by_period(numbers.rounded), start=start)
    if (plan != unconstrained).any():
        chart.add("limit", _("Unconstrained"), unconstrained, start=start)
    return chart
