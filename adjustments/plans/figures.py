"""Baseline, consensus and plan, shown alike for a draft and for an approved plan."""

from typing import Any

from django.utils.translation import gettext as _

from adjustments.plans.lens import Lens, lenses_on, relative
from adjustments.plans.selectors import PlanNumbers
from planning.arrays import Floats
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.web.charts import Chart


def totals_in(lens: Lens, numbers: PlanNumbers, columns: slice = slice(None)) -> dict[str, Any]:
    names = ("baseline", "consensus", "unconstrained", "plan")
    sums = {name: lens.total(getattr(numbers, name), columns) for name in names}
    return {
        **sums,
        "lens": lens,
        "is_capped": sums["plan"] != sums["unconstrained"],
        "decided": relative(sums["plan"], sums["consensus"]),
        "change": relative(sums["plan"], sums["baseline"]),
    }


def totals_of(index: SeriesIndex, numbers: PlanNumbers) -> list[dict[str, Any]]:
    """The whole plan in each of its measures."""
    return [totals_in(lens, numbers) for lens in lenses_on(index, Scope())]


def steps_by_series(
    lens: Lens, numbers: PlanNumbers, columns: slice = slice(None)
) -> dict[str, Floats]:
    return {
        _("Baseline"): lens.by_series(numbers.baseline, columns),
        _("Consensus"): lens.by_series(numbers.consensus, columns),
        _("Plan"): lens.by_series(numbers.plan, columns),
    }


def add_steps(chart: Chart, lens: Lens, numbers: PlanNumbers) -> Chart:
    start = numbers.first_period
    plan, unconstrained = lens.by_period(numbers.plan), lens.by_period(numbers.unconstrained)
    # The plan goes under the dashed lines, which it would hide wherever they agree.
    chart.add("plan", _("Plan"), plan, start=start)
    chart.add("baseline", _("Baseline"), lens.by_period(numbers.baseline), start=start)
    chart.add("consensus", _("Consensus"), lens.by_period(numbers.consensus), start=start)
    if (plan != unconstrained).any():
        chart.add("limit", _("Unconstrained"), unconstrained, start=start)
    return chart
