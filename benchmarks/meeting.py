"""How fast the meeting's pages answer, and how long approval takes, on PostgreSQL and gunicorn.

A simulated portfolio has an approved plan and a second cycle in its meeting, with 5 experts on 20
factors, 200 carried decisions, a target for every series and a capacity limit for every family.
Each turn of the meeting loads the agenda, the home page, the cycle, one item and one part of the
plan drawn at random (the total included), previews a decision on that item and saves it. Every page
therefore follows a change, and none can be answered from the turn before. Only one visit to the
agenda before the clock starts is left out, and it is reported apart. Times are for the whole
response over HTTP, without drawing the charts.

    python -m benchmarks.meeting [--series 10000] [--turns 30] [--write]
"""

import argparse
import re
import time
from collections import defaultdict
from collections.abc import Callable
from html import unescape
from typing import Any

import numpy as np

from benchmarks.installation import installed
from benchmarks.report import publish, table
from tests.support.visitor import Visitor

EXPERTS, FACTORS, CARRIED = 5, 20, 200
DECISIONS = [{"kind": "percent", "value": 3}, {"kind": "optimistic"}, {"kind": "consensus"}]


def prepare(
    count: int,
    random: np.random.Generator,
    enrich: Callable[[Any], None] | None = None,
    carried: int = 0,
) -> tuple[Any, list[Any]]:
    """The cycle, and every scope down to two steps below the total with a sample of series."""
    from adjustments.delphi.services import open_round
    from adjustments.workflow.services import go_to_meeting
    from benchmarks.portfolio import seed_portfolio, seed_run, seed_user
    from planning.catalogue.scope import Scope
    from planning.portfolios.index import index_of
    from tests.support.judgment import answer_factor, make_cycle, make_experts, make_factor
    from tests.support.meeting import approved

    chair, portfolio = seed_user("chair", "planner", "approver"), seed_portfolio(count)
    if enrich:
        enrich(portfolio)
    run, index, experts = seed_run(chair, portfolio), index_of(portfolio), make_experts(EXPERTS)
    first = go_to_meeting(actor=chair, cycle=make_cycle(chair, portfolio, (), run))
    if carried:
        sign_contracts(chair, first, [index.scope_of(row) for row in range(carried)])
    approved(chair, first)
    scopes = [Scope()]
    for _ in range(2):
        scopes += [
            child
            for one in scopes
            for side in ("product", "site")
            for child, _ in index.children(one, side)
        ]
    cycle = make_cycle(chair, portfolio, experts, run, carry=bool(carried))
    factors = [
        make_factor(chair, cycle, scopes[at], name=f"Factor {at}")
        for at in random.choice(len(scopes), FACTORS, replace=False)
    ]
    round = open_round(actor=chair, cycle=cycle)
    for factor in factors:
        answer_factor(
            experts, round, factor, random.normal(random.uniform(-25, 40), 8, EXPERTS).tolist()
        )
    set_targets(cycle, random)
    series = [index.scope_of(row) for row in random.choice(count, len(scopes) // 2)]
    return go_to_meeting(actor=chair, cycle=cycle), scopes + series


def sign_contracts(chair: Any, cycle: Any, scopes: list[Any]) -> None:
    from adjustments.meeting.decisions import write_batch
    from adjustments.meeting.proposals import Proposal
    from adjustments.meeting.state import writing_to

    numbers = [Proposal("number", one, cycle.periods[:6], 700, per_period=True) for one in scopes]
    with writing_to(cycle) as meeting_state:
        write_batch(actor=chair, meeting_state=meeting_state, proposals=numbers, reason="Contracts")


def set_targets(cycle: Any, random: np.random.Generator) -> None:
    from adjustments.cycles.baseline import baseline_for
    from adjustments.targets.models import TargetType
    from adjustments.targets.services import write_targets
    from planning.catalogue.scope import Scope

    cycle_baseline = baseline_for(cycle)
    targets = cycle_baseline.mean * random.normal(1.02, 0.04, (len(cycle_baseline.mean), 1))
    families = [
        Scope(family=pk) for pk in np.unique(cycle_baseline.index.products.group_ids).tolist()
    ]
    lines = {
        "target": {
            cycle_baseline.index.scope_of(row): values for row, values in enumerate(targets)
        },
        "capacity": {
            one: 1.3 * cycle_baseline.mean[cycle_baseline.rows(one)].sum(axis=0) for one in families
        },
    }
    for kind, own in lines.items():
        cells = {
            scope: dict(zip(cycle.periods, row.tolist(), strict=True)) for scope, row in own.items()
        }
        write_targets(cycle.portfolio, TargetType(kind), cells)


def hidden(page: str, name: str) -> str:
    return unescape(re.findall(rf'name="{name}" value="([^"]*)"', page)[0])


def hold_meeting(
    visitor: Visitor, cycle: Any, scopes: list[Any], turns: int, random: np.random.Generator
) -> dict[str, list[float]]:
    times: dict[str, list[float]] = defaultdict(list)

    def timed(name: str, request: Callable[..., Any], *arguments: Any) -> Any:
        started = time.perf_counter()
        answer = request(*arguments)
        times[name].append(1000 * (time.perf_counter() - started))
        assert answer.status == 200, f"{name} answered {answer.status}"
        return answer

    base = f"/cycles/{cycle.pk}/meeting/"
    timed("First agenda after a restart", visitor.open, base)
    for turn in range(turns):
        agenda = timed("Agenda", visitor.open, base).body.decode()
        timed("Home", visitor.open, "/")
        timed("The cycle's overview", visitor.open, cycle.get_absolute_url())
        items = re.findall(r'<h3>\s*<a href="([^"]+)"', agenda)
        item = unescape(items[turn % len(items)])
        timed("Item on the agenda", visitor.open, item)
        part = scopes[random.integers(len(scopes)) if turn % 10 else 0]
        timed("Any other part", visitor.open, f"{base}item/?{part.query}")
        decision = {
            **DECISIONS[turn % len(DECISIONS)],
            "first_period": cycle.periods[0],
            "last_period": cycle.periods[2],
            "reason": "Agreed",
        }
        effect = timed(
            "Effect of a decision", visitor.post, item.replace("/item/", "/effect/"), decision
        )
        # A group whose parts are all decided takes no decision of its own.
        if b'name="shown"' in effect.body:
            seen = {name: hidden(effect.body.decode(), name) for name in ("version", "shown")}
            saved = timed("Saving it, and the next page", visitor.post, item, decision | seen)
            assert b"Saved for" in saved.body
    seen = {"fingerprint": hidden(visitor.text(f"{base}approval/"), "fingerprint")}
    plan = timed("Approval, and the plan's page", visitor.post, f"{base}approval/", seen).url
    assert "/plans/" in plan, "The plan was not approved."
    for at in random.integers(len(scopes), size=turns):
        timed("The plan", visitor.open, f"{plan.removeprefix(visitor.address)}?{scopes[at].query}")
    timed("Long CSV", visitor.open, plan.removeprefix(visitor.address) + "plan.csv")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--turns", type=int, default=30)
    parser.add_argument("--write", action="store_true")
    options, random = parser.parse_args(), np.random.default_rng(5)
    with installed() as site:
        from benchmarks.portfolio import PASSWORD

        cycle, scopes = prepare(options.series, random, carried=CARRIED)
        with site.web() as address:
            visitor = Visitor(address).log_in("chair", PASSWORD)
            times = hold_meeting(visitor, cycle, scopes, options.turns, random)
    result = table(
        [f"At {options.series:,} series", "Requests", "Median (ms)", "95th percentile (ms)"],
        (
            [name, len(taken), *(f"{one:,.0f}" for one in np.percentile(taken, [50, 95]))]
            for name, taken in times.items()
        ),
    )
    print(result)
    if options.write:
        publish(f"meeting-{options.series}", result)


if __name__ == "__main__":
    main()
