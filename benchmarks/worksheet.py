"""How fast the worksheet answers, on PostgreSQL and gunicorn.

A simulated portfolio of products, sites and customers has a budget, an approved plan and a second
cycle in its meeting. Each turn opens the page in a random order of dimensions, opens rows down to
a random leaf, explains a cell, and types on a random one of those rows, the total included. Then a
paste of 1,000 cells is shown and saved, until the cycle holds 5,000 decisions, and the turns are
taken again. Times are for the whole response over HTTP, without the browser's drawing. Each
process loads the cycle once, and those first visits are reported apart.

    python -m benchmarks.worksheet [--series 100000] [--turns 40] [--write]
"""

import argparse
import json
import re
import time
from collections import defaultdict
from datetime import date
from typing import Any
from urllib.parse import urlencode

import numpy as np

from benchmarks.installation import installed
from benchmarks.report import publish, table
from tests.support.visitor import Visitor

SITES, CUSTOMERS, PASTED, DECISIONS, WARMING_VISITS = 10, 20, 1000, 5000, 8
ORDERS = ["", "region,site,family,product,customer", "channel,customer,product,site"]
ENTRIES = ["+10%", "-3%", "+500"]


def prepare(count: int) -> Any:
    from django.db import connection

    from adjustments.targets.models import TargetType
    from adjustments.targets.services import write_targets
    from benchmarks.portfolio import seed_run, seed_user
    from planning.catalogue.scope import Scope
    from planning.periods import Grain
    from planning.portfolios.index import index_of
    from tests.support.judgment import cycle_in_meeting
    from tests.support.meeting import approved

    chair, portfolio = seed_user("chair", "planner", "approver"), seed_with_customers(count)
    connection.cursor().execute("ANALYZE")
    year = portfolio.calendar.year_of(portfolio.last_period + 1).number
    families = np.unique(index_of(portfolio).products.group_ids).tolist()
    budgets = {Scope(family=pk): {year: 1e6} for pk in families}
    write_targets(portfolio, TargetType(by=Grain.YEAR), budgets)
    run = seed_run(chair, portfolio)
    approved(chair, cycle_in_meeting(chair, portfolio, (), run))
    return cycle_in_meeting(chair, portfolio, (10, 20, 30), run)


def seed_with_customers(count: int) -> Any:
    from itertools import islice, product

    from benchmarks.portfolio import simulated_sales
    from planning.arrays import pack_floats
    from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
    from planning.history.models import Actuals
    from planning.periods import Grain
    from planning.portfolios.index import index_changed
    from planning.portfolios.models import Portfolio, Series

    def members(model: Any, group: Any, size: int, groups: int, **facts: Any) -> list[Any]:
        name = group.__name__.lower()
        above = group.objects.bulk_create(group(name=f"{name} {at}") for at in range(groups))
        return model.objects.bulk_create(
            model(code=f"{model.__name__} {at}", **{name: above[at % groups]}, **facts)
            for at in range(size)
        )

    last, products = Grain.MONTH.period_of(date.today()) - 1, -(-count // (SITES * CUSTOMERS))
    portfolio = Portfolio.objects.create(
        name="Simulated", is_simulated=True, has_customers=True, last_period=last
    )
    keys = product(
        members(Product, Family, products, max(products // 20, 2), price=3, decimals=0),
        members(Site, Region, SITES, 3),
        members(Customer, Channel, CUSTOMERS, 4),
    )
    series = Series.objects.bulk_create(
        (
            Series(portfolio=portfolio, product=one, site=site, customer=customer)
            for one, site, customer in islice(keys, count)
        ),
        batch_size=5000,
    )
    Actuals.objects.bulk_create(
        (
            Actuals(series_id=one.pk, first_period=last - 35, quantities=pack_floats(sales))
            for one, sales in zip(series, simulated_sales(count, 36), strict=True)
        ),
        batch_size=5000,
    )
    index_changed(portfolio)
    return portfolio


class Planner:
    def __init__(self, visitor: Visitor, cycle: Any, random: np.random.Generator) -> None:
        self.visitor, self.cycle, self.random = visitor, cycle, random
        self.address = f"/portfolios/{cycle.portfolio_id}/worksheet/"
        self.times: dict[str, list[float]] = defaultdict(list)

    def ask(self, name: str, action: str, query: dict[str, str], sent: Any = None) -> Any:
        path, started = f"{self.address}{action}?{urlencode(query)}", time.perf_counter()
        answer = self.visitor.open(path) if sent is None else self.visitor.post_json(path, sent)
        self.times[name].append(1000 * (time.perf_counter() - started))
        assert answer.status == 200, f"{name} answered {answer.status}"
        found = answer.body.decode() if sent is None else json.loads(answer.body)
        assert sent is None or "refusal" not in found, found
        return found

    def take_turn(self, turn: int, suffix: str) -> None:
        query, path = {"rows": ORDERS[turn % len(ORDERS)]}, ["total"]
        markup = self.ask(f"Opening{suffix}", "", query)
        while shut := re.findall(r'data-row="([^"]+)" aria-level="(\d+)" aria-expanded="f', markup):
            deepest = max(int(level) for _, level in shut)
            if deepest <= len(path):
                break
            path.append(self.random.choice([key for key, level in shut if int(level) == deepest]))
            query["open"] = ",".join(path)
            markup = "".join(self.ask(f"Expanding{suffix}", "grid/", query, {})["rows"])
        row, period = str(self.random.choice(path)), int(self.random.choice(self.cycle.periods))
        cells = re.search(rf'data-row="{re.escape(row)}".*?</tr>', markup)
        assert cells
        seen = re.findall(r'data-saved="([^"]+)"', cells[0])[2 + period - self.cycle.first_period]
        place = {"row": row, "column": f"{period}:{period}"}
        self.ask(f"Explaining a cell{suffix}", "cell/", query, place)
        edit = place | {"seen": float(seen), "text": ENTRIES[turn % len(ENTRIES)]}
        shown = self.ask(f"Showing an edit{suffix}", "grid/", query, {"edits": [edit]})
        assert not shown["clashes"]

    def paste(self, rows: np.ndarray) -> None:
        from adjustments.meeting.state import meeting_state_of
        from adjustments.worksheet.address import key_of

        inputs = meeting_state_of(self.cycle).inputs
        edits = [
            {
                "row": key_of(inputs.index.scope_of(row)),
                "column": f"{period}:{period}",
                "seen": float(inputs.start.rounded("consensus")[row, at]),
                "text": f"={self.random.integers(1, 500)}",
            }
            for row in rows.tolist()
            for at, period in enumerate(self.cycle.periods[:10])
        ]
        self.ask(f"Showing a paste of {PASTED:,} cells", "grid/", {}, {"edits": edits})
        self.ask("Saving it", "save/", {}, {"edits": edits, "reason": "Pasted"})
        self.ask("The view after that save", "grid/", {}, {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--turns", type=int, default=40)
    parser.add_argument("--write", action="store_true")
    options, random = parser.parse_args(), np.random.default_rng(5)
    with installed() as site:
        from benchmarks.portfolio import PASSWORD

        cycle = prepare(options.series)
        with site.web() as address:
            planner = Planner(Visitor(address).log_in("chair", PASSWORD), cycle, random)
            for _ in range(WARMING_VISITS):
                planner.ask("First visits after a restart", "", {})
            for turn in range(options.turns):
                planner.take_turn(turn, "")
            for rows in random.choice(options.series, (DECISIONS // PASTED, PASTED // 10), False):
                planner.paste(rows)
            assert cycle.decisions.count() == DECISIONS
            for turn in range(options.turns):
                planner.take_turn(turn, f", with {DECISIONS:,} decisions")
    result = table(
        [f"At {options.series:,} series", "Requests", "Median (ms)", "95th percentile (ms)"],
        (
            [name, len(taken), *(f"{one:,.0f}" for one in np.percentile(taken, [50, 95]))]
            for name, taken in planner.times.items()
        ),
    )
    print(result)
    if options.write:
        publish("worksheet", result)


if __name__ == "__main__":
    main()
