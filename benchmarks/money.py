"""How fast the pages answer in money, beside the same pages in units, on PostgreSQL and gunicorn.

The portfolio is that of `benchmarks.meeting`, with 60 months of revenue for every series, a planned
price for one product in ten, a change in percent for every division, a price change on every
factor, a yearly budget in money for every family, half a month of daily sales and three months of
orders. Parts are drawn at random, the total one time in ten. The first visit to each page after a
restart is reported apart. Times are for the whole response over HTTP, without drawing the charts.

    python -m benchmarks.money [--series 100000] [--turns 60] [--write]
"""

import argparse
import time
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.installation import installed
from benchmarks.meeting import prepare
from benchmarks.report import publish, table
from tests.support.visitor import Visitor


def add_money(portfolio: Any) -> None:
    from adjustments.targets.models import TargetType
    from adjustments.targets.services import write_targets
    from planning.catalogue.scope import Scope
    from planning.history.merging import store
    from planning.history.selectors import load_history
    from planning.portfolios.changes import history_changed
    from planning.portfolios.index import index_of
    from planning.prices.services import write_prices

    index, sold, random = index_of(portfolio), load_history(portfolio), np.random.default_rng(1)
    revenue = sold.values * index.prices[:, None] * random.uniform(0.9, 1.1, sold.values.shape)
    store(index.series_ids, sold.first_period, sold.values, revenue)
    portfolio.currency = "BRL"
    portfolio.save()
    history_changed(portfolio, actuals=False)
    first, products = portfolio.periods_ahead.start, index.products
    prices: Any = {
        ("price", Scope(product=pk), first + 1): (20.0, None)
        for pk in list(products.leaf_codes)[::10]
    }
    prices |= {
        ("change", one, first + 3): (4.0, None) for one, _ in index.children(Scope(), "product")
    }
    write_prices(portfolio, prices)
    type = TargetType(in_money=True, by="year")
    years, last_year = (
        type.numbers_in(portfolio, portfolio.periods_ahead),
        revenue[:, -12:].sum(axis=1),
    )
    budgets = {
        Scope(family=pk): dict.fromkeys(years, 1.08 * last_year[products.group_ids == pk].sum())
        for pk in np.unique(products.group_ids).tolist()
    }
    write_targets(portfolio, type, budgets)
    _add_current(portfolio, index.series_ids, sold.values[:, -12])


def _add_current(portfolio: Any, series_ids: Any, monthly: Any) -> None:
    from planning.current.entries import Entries
    from planning.current.writing import write_entries

    starts = portfolio.grain.starts_of(portfolio.periods_ahead).astype(np.int64)
    for kind, days, share in (
        ("sales_to_date", starts[0] + np.arange(15), 1 / 30),
        ("orders", starts[:3], 0.2),
    ):
        frame = pd.DataFrame({"series_ids": series_ids, "quantities": monthly * share})
        frame = frame.merge(pd.DataFrame({"days": days, "ends": days, "revenues": np.nan}), "cross")
        write_entries(portfolio, kind, Entries.of(frame))


def visit(
    visitor: Visitor, cycle: Any, scopes: list[Any], turns: int, random: np.random.Generator
) -> dict[tuple[str, str], list[float]]:
    from adjustments.plans.selectors import plan_before

    portfolio, plan = f"/portfolios/{cycle.portfolio_id}", plan_before(cycle)
    assert plan
    pages = {
        "Home": "/",
        "The meeting's opening": f"/cycles/{cycle.pk}/meeting/",
        "A part, in the meeting": f"/cycles/{cycle.pk}/meeting/item/",
        "Consensus": f"/cycles/{cycle.pk}/consensus/",
        "Baseline": f"{portfolio}/forecast/",
        "The plan": plan.get_absolute_url(),
        "Minutes": f"{plan.get_absolute_url()}minutes/",
        "Current period": f"{portfolio}/current/",
    }
    times = defaultdict(list)
    for turn in range(turns + 1):
        scope = scopes[random.integers(len(scopes)) if turn % 10 else 0]
        for name, address in pages.items():
            query = "" if name == "The meeting's opening" else scope.query
            for measure in ("money", "unit:"):
                started = time.perf_counter()
                answer = visitor.open(f"{address}?in={measure}&{query}")
                times[name, measure].append(1000 * (time.perf_counter() - started))
                assert answer.status == 200, f"{name} answered {answer.status}"
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--turns", type=int, default=60)
    parser.add_argument("--write", action="store_true")
    options, random = parser.parse_args(), np.random.default_rng(5)
    with installed() as site:
        from benchmarks.portfolio import PASSWORD

        cycle, scopes = prepare(options.series, random, add_money)
        cycle.factors.update(price_change=3)
        with site.web() as address:
            visitor = Visitor(address).log_in("chair", PASSWORD)
            times = visit(visitor, cycle, scopes, options.turns, random)
    header = ["First visit (ms)", "Median (ms)", "95th percentile (ms)", "The same in units (ms)"]
    rows = []
    for (name, measure), (first, *taken) in times.items():
        if measure == "money":
            in_units = np.percentile(times[name, "unit:"][1:], 95)
            figures = first, *np.percentile(taken, [50, 95]), in_units
            rows.append([name, *(f"{one:,.0f}" for one in figures)])
    print(result := table([f"In money, at {options.series:,} series", *header], rows))
    if options.write:
        publish("money", result)


if __name__ == "__main__":
    main()
