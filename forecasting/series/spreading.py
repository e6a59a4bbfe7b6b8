"""Spreads a yearly or quarterly total over a slice's periods by seasonal index."""

from dataclasses import dataclass

import numpy as np

from forecasting.engine.groups import spread
from forecasting.runs.models import Run
from forecasting.runs.selectors import baseline_of
from forecasting.runs.services import start_run
from forecasting.runs.slices import RunSlice
from planning.accounts.models import User
from planning.arrays import Floats
from planning.history.selectors import History, load_history
from planning.history.totals import total_of
from planning.periods import Grain
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.dates import format_bucket
from planning.web.numbers import format_number


@dataclass(frozen=True, eq=False)
class Spread:
    """What has already sold counts towards the total; the rest is spread over `periods`."""

    name: str
    total: float
    sold: float
    periods: range
    values: Floats


def spans_ahead(portfolio: Portfolio) -> dict[str, range]:
    """The years and quarters that the horizon reaches, by name, each as the portfolio's periods."""
    grain, first = portfolio.grain, (portfolio.last_period or 0) + 1
    coarser = {Grain.YEAR: [], Grain.QUARTER: [Grain.YEAR]}.get(grain, [Grain.YEAR, Grain.QUARTER])
    ahead = range(first, first + portfolio.horizon)
    buckets = (one for by in coarser for one in portfolio.calendar.buckets(ahead, by))
    return {format_bucket(bucket): bucket.periods for bucket in buckets}


def spread_total(part: RunSlice, name: str, total: float) -> Spread:
    portfolio = part.portfolio
    span, sales = spans_ahead(portfolio)[name], total_of(part.sales)
    sold = float(np.nansum(sales.window(span.start, len(span))))
    if total < max(sold, 0):
        raise Refusal(
            "The total cannot be less than the %(sold)s that has already sold.",
            on="total",
            sold=max(sold, 0),
        )
    history = total_of(load_history(portfolio, part.series_ids, cleaned=True)).values[0]
    periods = range(max(span.start, sales.periods.stop), span.stop)
    offset = periods.start - sales.periods.stop
    values = spread(total - sold, history, portfolio.grain.season, len(periods), offset)
    return Spread(name, total, sold, periods, values)


def adopt_spread(*, actor: User, part: RunSlice, spread: Spread) -> Run:
    """Start a run that holds the spread, and whatever the latest one had been supplied with."""
    portfolio, index = part.portfolio, part.index
    first, count = (portfolio.last_period or 0) + 1, portfolio.horizon
    values, ahead = np.full((2, len(index), count), np.nan)
    if part.run:
        baseline = baseline_of(part.run)
        rows = index.rows_of(baseline.series_ids)
        ahead[rows] = History(rows, baseline.first_period, baseline.mean).window(first, count)
        kept = rows[baseline.methods == "supplied"]
        values[kept] = ahead[kept]
    totals = History(part.rows[:1], spread.periods.start, spread.values[None]).window(first, count)
    shares = _shares(part, np.nan_to_num(ahead[part.rows]), first)
    values[part.rows] = np.where(np.isnan(totals), values[part.rows], totals * shares)
    return start_run(
        actor=actor,
        portfolio=portfolio,
        supplied=History(index.series_ids, first, values),
        source=f"{part.label}, {spread.name} = {format_number(spread.total)}",
        next_path=part.path("series:page"),
    )


def _shares(part: RunSlice, baseline: Floats, first: int) -> Floats:
    """In each period by the baseline, else by past sales, else evenly among those on sale."""
    selling = on_sale(part.portfolio, part.series_ids, first, baseline.shape[1])
    past = np.nansum(part.sales.values, axis=1).clip(min=0)[:, None]
    sizes = baseline * selling
    for spare in (past * selling, selling):
        sizes = np.where(sizes.any(axis=0), sizes, spare)
    return sizes / np.where(sizes.any(axis=0), sizes.sum(axis=0), 1)
