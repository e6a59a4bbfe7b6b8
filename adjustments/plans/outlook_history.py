"""The outlook that each approved plan recorded, and the card that shows how it has moved."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from adjustments.consensus.results import Consensus
from adjustments.consensus.selectors import final_consensus
from adjustments.plans.models import Plan, PlanContent
from adjustments.plans.outlook import Outlook, leading, year_outlook, years_of
from adjustments.plans.selectors import PlanNumbers, current_plans, index_of_plan, numbers_of
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.web.charts import Chart

_CYCLES_SHOWN = 13
_YEARS_RECORDED = 2


def outlooks_to_record(
    portfolio: Portfolio,
    index: SeriesIndex,
    numbers: PlanNumbers,
    consensus: Consensus,
    through: int | None = None,
) -> list[Outlook]:
    """Of the whole portfolio, year by year in each measure, the leading one first."""
    whole, found = Slice(index, Scope(), numbers.prices), []
    for year in years_of(portfolio, numbers, through)[:_YEARS_RECORDED]:
        first = leading(portfolio, whole, year).measure
        for part in map(whole.in_measure, sorted(whole.measures, key=first.__ne__)):
            found.append(
                year_outlook(portfolio, part, numbers, year, consensus=consensus, through=through)
            )
    return found


def minuted_cards(plan: Plan) -> list[dict[str, Any]]:
    """The outlook as the meeting saw it: of its first year, and of the next if it has a budget."""
    portfolio = plan.cycle.portfolio
    by_year: dict[int, Outlook] = {}
    for one in _recorded([plan], portfolio)[0]:
        if not by_year or one.budget is not None:
            by_year.setdefault(one.year.number, one)
    return [
        {"outlook": one}
        | movement(earlier_outlooks(portfolio, one, plan.cycle_id), plan.cycle_name, one)
        for one in by_year.values()
    ]


def outlook_card(
    portfolio: Portfolio,
    part: Slice,
    numbers: PlanNumbers,
    *,
    consensus: Consensus,
    cycle_id: int,
    label: str,
    asked_year: str | None = None,
    through: int | None = None,
) -> dict[str, Any]:
    """For `plans/outlook.html`. It follows, under `label`, the plans of cycles before this one."""
    years = years_of(portfolio, numbers, through)
    year = next((one for one in years if str(one.number) == asked_year), years[0])
    part = leading(portfolio, part, year)
    outlook = year_outlook(portfolio, part, numbers, year, consensus=consensus, through=through)
    earlier = [] if part.scope.ids else earlier_outlooks(portfolio, outlook, cycle_id)
    return {"outlook": outlook, "years": years, "part": part, **movement(earlier, label, outlook)}


def earlier_outlooks(
    portfolio: Portfolio, like: Outlook, cycle_id: int
) -> list[tuple[str, Outlook]]:
    """What the plans of earlier cycles recorded for the same year and measure, oldest first."""
    periods = like.year.periods
    plans = current_plans().filter(cycle__portfolio=portfolio, cycle__lt=cycle_id)
    latest = plans.filter(first_period__lt=periods.stop).order_by("-cycle_id")[: _CYCLES_SHOWN - 1]
    reaching = [plan for plan in latest if plan.periods.stop > periods.start][::-1]
    return [
        (plan.cycle_name, one)
        for plan, recorded in zip(reaching, _recorded(reaching, portfolio), strict=True)
        for one in recorded
        if one.year == like.year and one.measure.key == like.measure.key
    ]


def movement(earlier: list[tuple[str, Outlook]], label: str, now: Outlook) -> dict[str, Any]:
    known = [(name, one) for name, one in earlier if one.whole_year is not None]
    if not known or now.whole_year is None:
        return {}
    names, outlooks = zip(*known, (label, now), strict=True)
    # A chart joins points of one name.
    labels = [
        f"{name} ({at + 1})" if names.count(name) > 1 else name for at, name in enumerate(names)
    ]
    title = _("The outlook, from cycle to cycle")
    chart = Chart(title, labels, y_title=now.measure.label, size="small")
    chart.add("plan", _("Outlook"), [one.whole_year for one in outlooks])
    chart.add("target", _("Budget"), [now.budget] * len(outlooks))
    return {
        "chart": chart,
        "is_filled": any(one.missing for one in outlooks),
        "moved": now.whole_year - outlooks[-2].whole_year,
        "moved_since": names[-2],
    }


def _recorded(plans: list[Plan], portfolio: Portfolio) -> list[list[Outlook]]:
    stored = dict(PlanContent.objects.filter(plan__in=plans).values_list("pk", "minutes__outlook"))
    stamps = portfolio.history_stamp, portfolio.first_fiscal_month
    return [
        [Outlook.from_json(one, plan.grain) for one in stored[plan.pk]]
        if stored[plan.pk]
        else _worked_out(plan, plan.stamp, stamps)
        for plan in plans
    ]


@cached
def _worked_out(plan: Plan, *_stamps: Any) -> list[Outlook]:
    """Release 1 recorded none. Today's budget is no part of what such a meeting saw."""
    outlooks = outlooks_to_record(
        plan.cycle.portfolio,
        index_of_plan(plan),
        numbers_of(plan),
        final_consensus(plan.cycle),
        plan.first_period - 1,
    )
    return [replace(one, budget=None, budget_so_far=None, against_budget=None) for one in outlooks]
