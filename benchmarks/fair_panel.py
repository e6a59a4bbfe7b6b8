"""How often the app itself names a fair expert, in the settings of `fair_experts`.

Each setting is one simulated portfolio on a private PostgreSQL. Every expert has series of their
own, so each is one trial. Cycles are opened, closed, approved and scored by the real services;
only the answers are written straight to the database. What is said of one series in one cycle is
one judgment, and so is a factor.
"""

import argparse
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd

from benchmarks.fair_experts import (
    SETTINGS,
    drifting,
    factors,
    high_baseline,
    slow_mover,
    slump,
    stock_outs,
    streaks,
)
from benchmarks.installation import installed
from benchmarks.report import publish, table

PLAYED = (drifting, streaks, factors, slow_mover, stock_outs, slump, high_baseline)
PAST, HORIZON, SERIES_OF_A_FACTOR = 12, 6, 20


def panel_rows(setting: Any, experts: int, random: np.random.Generator) -> pd.DataFrame:
    rows = pd.concat(setting(random).assign(expert=at) for at in range(experts))
    rows["reason"] = rows["product"]
    if setting is factors:
        rows["cycle"] = rows.groupby(["expert", "product"])["period"].transform("min")
        rows["reason"] //= SERIES_OF_A_FACTOR
    rows["series"] = rows.groupby(["expert", "product"]).ngroup()
    return rows.assign(cycle=rows.get("cycle", rows["period"]))


def named_in_the_app(name: str, rows: pd.DataFrame, planner: Any, experts: list[Any]) -> int:
    from adjustments.delphi.services import open_round
    from adjustments.feedback.scoring.storing import score_portfolio
    from adjustments.workflow.services import go_to_meeting
    from planning.cleaning.models import Cause
    from planning.history.models import Correction
    from planning.portfolios.index import index_of
    from tests.support.builders import make_portfolio
    from tests.support.judgment import make_cycle
    from tests.support.meeting import approved
    from tests.support.runs import make_run

    usual = rows.groupby("series")["baseline"].first().to_numpy()[:, None]
    sold = usual.repeat(PAST + rows["period"].max() + 1, axis=1)
    sold[rows["series"], PAST + rows["period"]] = rows["actual"]
    sales = {(f"{name} {at}", "harbour"): row for at, row in enumerate(sold)}
    portfolio = make_portfolio(sales, name=name, horizon=HORIZON)
    index, last = index_of(portfolio), portfolio.last_period
    first = last - rows["period"].max()
    for start, said in rows.groupby("cycle"):
        portfolio.last_period = first + start - 1
        portfolio.save(update_fields=["last_period"])
        baseline = usual.repeat(HORIZON, axis=1)
        baseline[said["series"], said["period"] - start] = said["baseline"]
        cycle = make_cycle(planner, portfolio, experts, make_run(portfolio, baseline))
        _answer(open_round(actor=planner, cycle=cycle), said, experts, index, first)
        approved(planner, go_to_meeting(actor=planner, cycle=cycle))
    portfolio.last_period = last
    portfolio.save(update_fields=["last_period"])
    Correction.objects.bulk_create(
        Correction(
            series_id=index.series_ids[row.series],
            period=first + row.period,
            quantity=row.baseline,
            cause=Cause.STOCK_OUT,
            author=planner,
        )
        for row in rows.itertuples()
        if getattr(row, "stock_out", False)
    )
    score_portfolio(portfolio.pk)
    reports = [card.report for card in portfolio.expert_scorecards.all()]
    if sum(report["cases"] + report["stock_outs"] for report in reports) != len(rows):
        raise SystemExit(f"Not every answer was scored in “{name}”.")
    return sum(bool(report["biases"]) for report in reports)


def _answer(round: Any, said: pd.DataFrame, experts: list[Any], index: Any, first: int) -> None:
    from adjustments.estimates.answers import Answer
    from adjustments.estimates.models import Estimate

    submissions, estimates = [uuid4() for _ in experts], []
    for row in said.itertuples():
        subject = Answer.directly(index.scope_of(row.series), first + row.period, 0, "").subject
        estimates.append(
            Estimate(
                round=round,
                expert=experts[row.expert],
                key=subject.key,
                kind=Estimate.Kind.DIRECT,
                period=subject.period,
                value=row.forecast,
                justification=f"Reason {row.reason}",
                submission=submissions[row.expert],
                **subject.scope.columns,
            )
        )
    Estimate.objects.bulk_create(estimates, batch_size=2000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experts", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    random, lines = np.random.default_rng(options.seed), []
    with installed():
        from benchmarks.portfolio import seed_user
        from planning.accounts.models import User

        planner = seed_user("planner", "planner", "approver")
        experts = User.objects.bulk_create(
            User(username=f"expert{at}", is_expert=True) for at in range(options.experts)
        )
        for name, setting in SETTINGS.items():
            if setting in PLAYED:
                rows = panel_rows(setting, len(experts), random)
                count = named_in_the_app(setting.__name__, rows, planner, experts)
                lines.append([name.capitalize(), f"{count} of {len(experts)}"])
    print(markdown := table(["Fair experts, in the app", "Named for any habit"], lines))
    if options.write:
        publish("fair-panel", markdown)


if __name__ == "__main__":
    main()
