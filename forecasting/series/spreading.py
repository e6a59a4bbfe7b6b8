"""Spreads a yearly or quarterly total over a place's periods by seasonal index."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from forecasting.engine.groups import spread
from forecasting.runs.models import Run
from forecasting.runs.place import Place
from forecasting.runs.selectors import baseline_of
from forecasting.runs.services import start_run
from forecasting.runs.sums import total_of
from planning.accounts.models import User
from planning.arrays import Floats
from planning.history.selectors import History, load_history
from planning.periods import Grain
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.web.dates import format_period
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
    nearby = np.arange(first - 366, first + portfolio.horizon + 366)
    # A week belongs where its Thursday is.
    days = grain.starts_of(nearby) + np.timedelta64(timedelta(days=3 * (grain is Grain.WEEK)), "D")
    spans = {}
    for coarse in coarser:
        holders = coarse.periods_of(days)
        for holder in np.unique(holders[(nearby >= first) & (nearby < first + portfolio.horizon)]):
            inside = nearby[holders == holder]
            spans[format_period(coarse, holder)] = range(inside[0], inside[-1] + 1)
    return spans


def spread_total(place: Place, name: str, total: float) -> Spread:
    portfolio = place.portfolio
    span, sales = spans_ahead(portfolio)[name], total_of(place.sales)
    sold = float(np.nansum(sales.window(span.start, len(span))))
    if total < max(sold, 0):
        raise Refusal(
            "The total cannot be less than the %(sold)s that has already sold.",
            on="total",
            sold=max(sold, 0),
        )
    history = total_of(load_history(portfolio, place.series_ids, cleaned=True)).values[0]
    periods = range(max(span.start, sales.periods.stop), span.stop)
    offset = periods.start - sales.periods.stop
    values = spread(total - sold, history, portfolio.grain.season, len(periods), offset)
    return Spread(name, total, sold, periods, values)


def adopt_spread(*, actor: User, place: Place, spread: Spread) -> Run:
    """Start a run that holds the spread, and whatever the latest one had been supplied with."""
    portfolio, index = place.portfolio, place.index
    first, count = (portfolio.last_period or 0) + 1, portfolio.horizon
    values, ahead = np.full((2, len(index), count), np.nan)
    if place.run:
        baseline = baseline_of(place.run)
        rows = index.rows_of(baseline.series_ids)
        ahead[rows] = History(rows, baseline.first_period, baseline.mean).window(first, count)
        kept = rows[baseline.methods == "supplied"]
        values[kept] = ahead[kept]
    totals = History(place.rows[:1], spread.periods.start, spread.values[None]).window(first, count)
    shares = _shares(place, np.nan_to_num(ahead[place.rows]), first)
    values[place.rows] = np.where(np.isnan(totals), values[place.rows], totals * shares)
    return start_run(
        actor=actor,
        portfolio=portfolio,
        supplied=History(index.series_ids, first, values),
        source=f"{place.label}, {spread.name} = {format_number(spread.total)}",
        next_path=place.path("series:page"),
    )


def _shares(place: Place, baseline: Floats, first: int) -> Floats:
    """In each period by the baseline, else by past sales, else evenly among those on sale."""
    selling = on_sale(place.portfolio, place.series_ids, first, baseline.shape[1])
    past = np.nansum(place.sales.values, axis=1).clip(min=0)[:, None]
    sizes = baseline * selling
    for spare in (past * selling, selling):
        sizes = np.where(sizes.any(axis=0), sizes, spare)
    return sizes / np.where(sizes.any(axis=0), sizes.sum(axis=0), 1)
