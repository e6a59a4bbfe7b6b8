"""How long a large round's consensus takes, and how fast its pages answer.

    python -m benchmarks.consensus [--series 10000] [--experts 10] [--factors 50] [--write]

Simulated series with a horizon of 12, on PostgreSQL. Every expert covers everything and answers
every factor, a fifth of them in units. Each also gives 1,000 quantities for single series and 24
for families, and says "no change" for the rest. In the "mixed" round the factors act on the total,
a division, a family or a region, over a random span. In the "widest" round each acts on every
series in every period, which is the most work that a factor can be.

"Arithmetic" goes from arrays to consensus, scenarios and bridge. "From the database" also reads the
estimates and resolves their scopes. Each is the median of three. "Closing the round" is the whole
service, once: it adds the Delphi statistics and stores the result. Pages are asked of gunicorn one
at a time, first visits included, while the next round is open. The planner then asks to close
that round, which a large cycle leaves to a job.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.installation import Installation, installed, milliseconds
from benchmarks.report import publish, table
from tests.support.visitor import Visitor

QUANTITIES, FAMILIES_ANSWERED, VISITS = 1000, 2, 60


def seconds(work: Callable[[], Any], repeats: int = 3) -> str:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return f"{np.median(times):.2f} s"


def add_factors(planner: Any, cycle: Any, count: int, widest: bool) -> None:
    from adjustments.cycles.baseline import baseline_for
    from adjustments.factors.selectors import kind_named
    from adjustments.factors.services import add_factor
    from planning.catalogue.scope import Scope

    index, random = baseline_for(cycle).index, np.random.default_rng(0)
    for at, row in enumerate(random.integers(len(index), size=count)):
        family, region = int(index.products.group_ids[row]), int(index.trees["site"].group_ids[row])
        division = index.products.path(family)[0]
        scopes = [Scope(), Scope(family=division), Scope(family=family), Scope(region=region)]
        span = cycle.periods if widest else sorted(random.choice(cycle.periods, 2).tolist())
        add_factor(
            actor=planner,
            cycle=cycle,
            name=f"Factor {at}",
            kind=kind_named("promotion"),
            scopes=[scopes[0 if widest else at % len(scopes)]],
            first_period=span[0],
            last_period=span[-1],
        )


def answer_everything(expert: Any, round: Any, seed: int) -> None:
    from adjustments.cycles.baseline import baseline_for
    from adjustments.estimates.answers import Answer
    from adjustments.estimates.services import save_estimates
    from adjustments.factors.selectors import asked_scopes
    from planning.catalogue.scope import Scope

    cycle_baseline, random = baseline_for(round.cycle), np.random.default_rng(seed)
    answers = [Answer.for_the_rest()]
    for one in asked_scopes(round.cycle):
        low, high = np.sort(random.uniform(-5, 8, 2))
        answers.append(
            Answer.on_factor(one, low, high, f"View {seed}", in_units=random.random() < 0.2)
        )
    for cell in random.permutation(cycle_baseline.mean.size)[:QUANTITIES]:
        row, column = divmod(int(cell), len(cycle_baseline.periods))
        quantity = cycle_baseline.mean[row, column] * random.uniform(0.7, 1.4)
        answers.append(
            Answer.directly(
                cycle_baseline.index.scope_of(row),
                cycle_baseline.periods[column],
                quantity,
                "Orders",
            )
        )
    for family in random.permutation(np.unique(cycle_baseline.index.products.group_ids))[
        :FAMILIES_ANSWERED
    ]:
        scope = Scope(family=int(family))
        totals = zip(
            cycle_baseline.periods,
            cycle_baseline.mean[cycle_baseline.rows(scope)].sum(axis=0),
            strict=True,
        )
        answers += [
            Answer.directly(scope, period, 1.1 * total, "Range") for period, total in totals
        ]
    save_estimates(actor=expert, round=round, answers=answers, confirmed=True)


def page_times(site: Installation, planner: Any, expert: Any, round: Any) -> dict[str, str]:
    from adjustments.cycles.baseline import baseline_for
    from benchmarks.portfolio import PASSWORD

    cycle, random = round.cycle, np.random.default_rng(0)
    index, questions = baseline_for(cycle).index, f"/questions/{round.pk}/"
    families = random.choice(index.products.group_ids, VISITS)
    factors = random.choice([one.pk for one in cycle.factors.filter(state="confirmed")], VISITS)
    drilled = [f"family={family}" if at % 4 else "" for at, family in enumerate(families)]
    pages = {
        "An expert's list": (expert, [questions] * VISITS),
        "A factor's question": (expert, [f"{questions}factors/{pk}/" for pk in factors]),
        "The consensus page": (
            planner,
            [f"/cycles/{cycle.pk}/consensus/?{one}" for one in drilled],
        ),
    }
    figures = {}
    with site.web() as address:
        for name, (user, paths) in pages.items():
            times = milliseconds(Visitor(address).log_in(user.username, PASSWORD), paths)
            figures[f"{name}, 95th percentile"] = f"{np.percentile(times, 95):.0f} ms"
            figures[f"{name}, slowest"] = f"{times.max():.0f} ms"
        visitor = Visitor(address).log_in(planner.username, PASSWORD)
        started = time.perf_counter()
        answer = visitor.post(f"{round.get_absolute_url()}lead/", {"action": "close"})
        figures["The request that closes a round"] = (
            f"{1000 * (time.perf_counter() - started):.0f} ms"
        )
        assert answer.status == 200, f"Closing answered {answer.status}"
    return figures


def measure(
    site: Installation, planner: Any, experts: list[Any], portfolio: Any, factors: int, widest: bool
) -> dict[str, str]:
    from adjustments.consensus.arithmetic.combine import combine
    from adjustments.consensus.selectors import answers_of
    from adjustments.cycles.baseline import baseline_for
    from adjustments.delphi.freezing import consensus_so_far
    from adjustments.delphi.services import close_round, open_round
    from adjustments.factors.services import drop_factor
    from adjustments.workflow.services import cancel_cycle, open_cycle

    cycle = open_cycle(actor=planner, portfolio=portfolio, experts=experts)
    for carried_over in cycle.factors.all():
        drop_factor(actor=planner, factor=carried_over)
    add_factors(planner, cycle, factors, widest)
    round = open_round(actor=planner, cycle=cycle)
    for seed, expert in enumerate(experts):
        answer_everything(expert, round, seed)
    reading = seconds(lambda: consensus_so_far(round))
    closing = seconds(lambda: close_round(actor=planner, round=round), repeats=1)
    baseline, answers = baseline_for(cycle).mean, answers_of(round)
    figures = {
        "Arithmetic": seconds(lambda: combine(baseline, answers)),
        "From the database": reading,
        "Closing the round": closing,
    }
    figures |= page_times(site, planner, experts[0], open_round(actor=planner, cycle=cycle))
    cancel_cycle(actor=planner, cycle=cycle, reason="The benchmark is over.")
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a large round's consensus and its pages.")
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--experts", type=int, default=10)
    parser.add_argument("--factors", type=int, default=50)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    with installed() as site:
        from benchmarks.portfolio import seed_portfolio, seed_run, seed_user

        planner, portfolio = seed_user("planner", "planner"), seed_portfolio(options.series)
        experts = [seed_user(f"expert{at}", "expert") for at in range(options.experts)]
        seed_run(planner, portfolio)
        mixed, widest = (
            measure(site, planner, experts, portfolio, options.factors, is_widest)
            for is_widest in (False, True)
        )
    size = f"{options.series:,} series, {options.experts} experts, {options.factors} factors"
    rows = ([name, mixed[name], widest[name]] for name in mixed)
    markdown = table([size, "Mixed factors", "Widest factors"], rows)
    print(markdown)
    if options.write:
        publish(f"consensus-{options.series}", markdown)


if __name__ == "__main__":
    main()
