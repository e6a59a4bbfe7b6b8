"""Reads stored reports, and the cases and estimates behind them."""

import math
from dataclasses import dataclass

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext

from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from adjustments.feedback.labels import VERDICT_TONES, VERDICTS
from adjustments.feedback.models import Lesson, StockTerms
from adjustments.feedback.services import SCORE_PORTFOLIO
from adjustments.plans.models import Plan
from adjustments.plans.selectors import numbers_of
from adjustments.track_record.models import Adoption, ExpertScorecard, Scorecard
from adjustments.track_record.statistics.cases import Figures, ratio
from adjustments.track_record.statistics.formats import current_portfolio
from adjustments.track_record.statistics.verdicts import VERDICTS as VERDICT_ORDER
from forecasting.runs.selectors import baseline_of
from planning.arrays import Floats, unpack
from planning.catalogue.dimensions import LEVELS
from planning.history.selectors import load_history
from planning.jobs.models import Job
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.prices.selectors import prices_of


@dataclass(frozen=True)
class Outcome:
    """A judgment, named by its first estimate, with totals over the cases that it had a part in."""

    estimate: Estimate
    lesson: Lesson | None
    cases: int
    first_period: int
    last_period: int
    is_one_unit: bool
    verdict: str
    baseline: float
    forecast: float
    actual: float
    low: float
    high: float

    @property
    def topic(self) -> str:
        scope = self.estimate.factor_scope
        return scope.factor.name if scope else self.estimate.get_kind_display()

    @property
    def place(self) -> str:
        estimate = self.estimate
        if estimate.factor_scope:
            return estimate.factor_scope.scope_label
        if estimate.period is None:
            return gettext("All the rest")
        # One series' estimate also stands for any others that were saved with it.
        is_series = all(
            getattr(estimate.scope, one.name)
            for one in self.estimate.round.cycle.portfolio.dimensions
        )
        if is_series and self.cases > self.last_period - self.first_period + 1:
            return gettext("%(series)s and others") % {"series": estimate.scope_label}
        return estimate.scope_label

    @property
    def made(self) -> float | None:
        return ratio(self.forecast - self.baseline, self.baseline)

    @property
    def needed(self) -> float | None:
        return ratio(self.actual - self.baseline, self.baseline)

    @property
    def range_held(self) -> bool | None:
        margin = 1e-9 * abs(self.actual)
        return (
            None if math.isnan(self.low) else self.low - margin <= self.actual <= self.high + margin
        )

    @property
    def verdict_label(self) -> str:
        return str(VERDICTS[self.verdict])

    @property
    def tone(self) -> str:
        return VERDICT_TONES[self.verdict]


def report_of(portfolio: Portfolio) -> Figures | None:
    stored = Scorecard.objects.filter(portfolio=portfolio).values_list("report", flat=True).first()
    return stored and current_portfolio(stored)


def adoption_of(portfolio: Portfolio) -> Adoption:
    return Adoption.objects.filter(portfolio=portfolio).first() or Adoption(portfolio=portfolio)


def usual_prices(portfolio: Portfolio) -> Floats:
    """One price for each series, the same in every period, so that no trend comes from prices."""
    coming = (portfolio.last_period or 0) + 1
    return prices_of(portfolio, index_of(portfolio), range(coming, coming + 1)).usual


def stock_terms_of(portfolio: Portfolio) -> StockTerms:
    return StockTerms.objects.filter(portfolio=portfolio).first() or StockTerms(portfolio=portfolio)


def scoring_jobs(portfolio_id: int) -> QuerySet[Job]:
    return Job.objects.filter(kind=SCORE_PORTFOLIO, arguments__portfolio=portfolio_id)


def outcomes_of(card: ExpertScorecard, reader_id: int, most: int | None = None) -> list[Outcome]:
    """Newest first. Lessons are shown only to their author."""
    columns = {name: values[:most].tolist() for name, values in unpack(card.outcomes).items()}
    ids = columns.pop("estimate")
    related = [
        "round__cycle__portfolio",
        *LEVELS,
        *(f"factor_scope__{part}" for part in (*LEVELS, "factor")),
    ]
    estimates = Estimate.objects.select_related("round__cycle", "lesson", *related).in_bulk(ids)
    columns["verdict"] = [VERDICT_ORDER[at] for at in columns["verdict"]]
    return [
        Outcome(
            estimates[pk],
            getattr(estimates[pk], "lesson", None) if reader_id == card.expert_id else None,
            **{name: values[at] for name, values in columns.items()},
        )
        for at, pk in enumerate(ids)
    ]


def plan_as_scored(revisions: list[Plan], numbers: str = "unconstrained") -> Floats:
    """By default before any cap. A revision cannot speak for periods that were already sold."""
    plan: Floats = getattr(numbers_of(revisions[0]), numbers).copy()
    for revision in revisions[1:]:
        sold = revision.known_through
        start = 0 if sold is None else max(sold + 1 - revision.first_period, 0)
        plan[:, start:] = getattr(numbers_of(revision), numbers)[:, start:]
    return plan


def sold_periods(cycle: Cycle) -> range:
    last = cycle.portfolio.last_period
    return cycle.periods[: 0 if last is None else max(last + 1 - cycle.first_period, 0)]


def cases_in_period(cycle: Cycle, period: int) -> list[Figures]:
    """What each step of an approved cycle said of each series, and what it sold."""
    revisions = list(cycle.plans.order_by("revision"))
    run, column = baseline_of(cycle.run), period - cycle.first_period
    index = index_of(cycle.portfolio).take(run.series_ids)
    actual = load_history(cycle.portfolio, run.series_ids).window(period, 1)[:, 0]
    plan = plan_as_scored(revisions)[:, column]
    rows = np.flatnonzero(~np.isnan(actual))
    rows = rows[np.argsort(-np.abs(plan - actual)[rows], kind="stable")]
    columns = {
        **{name: tree.leaf_ids for name, tree in index.trees.items()},
        "unit": index.units,
        "naive": np.nan_to_num(run.naive),
        "baseline": run.mean[:, column],
        "consensus": numbers_of(revisions[-1]).consensus[:, column],
        "plan": plan,
        "actual": actual,
        "error": plan - actual,
    }
    lists = {name: values[rows].tolist() for name, values in columns.items()}
    for name, tree in index.trees.items():
        names = {leaf: tree.name(None, leaf) for leaf in set(lists[name])}
        lists[name] = [names[leaf] for leaf in lists[name]]
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]
