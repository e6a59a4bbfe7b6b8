"""How quickly reports over a million cases open, and what scoring them takes.

On private PostgreSQL and Redis, a simulated portfolio goes through monthly cycles by the real
services: 10,000 series, 14 cycles, a horizon of 12, five experts and four factors a cycle. One
worker then scores it. Pages are fetched from gunicorn; the slowest of five fetches is given, the
first included. Reports are stored when they are scored; only Accuracy reads cases.
"""

import argparse
from typing import Any

import numpy as np

from benchmarks.installation import Installation, installed, milliseconds
from benchmarks.report import publish, table
from tests.support.servers import wait_until
from tests.support.visitor import Visitor

EXPERTS, FACTORS, FETCHES = 5, 4, 5


def play(series: int, cycles: int) -> Any:
    from adjustments.delphi.services import open_round
    from adjustments.workflow.services import go_to_meeting
    from benchmarks.portfolio import seed_portfolio, seed_run, seed_user
    from planning.catalogue.models import Family
    from planning.catalogue.scope import Scope
    from tests.support.judgment import answer_factor, make_cycle, make_factor
    from tests.support.meeting import approved

    random = np.random.default_rng(1)
    planner = seed_user("planner", "planner", "approver")
    experts = [seed_user(f"expert{at}", "expert") for at in range(1, EXPERTS + 1)]
    portfolio = seed_portfolio(series)
    divisions = list(Family.objects.filter(parent=None, children__isnull=False).distinct())
    newest = portfolio.last_period or 0
    for last_period in range(newest - cycles, newest + 1):
        portfolio.last_period = last_period
        portfolio.save(update_fields=["last_period"])
        if last_period == newest:
            break
        cycle = make_cycle(planner, portfolio, experts, seed_run(planner, portfolio))
        factors = [
            make_factor(
                planner,
                cycle,
                Scope(family=divisions[at].pk),
                name=f"Factor {at}",
                periods=cycle.periods[:3],
            )
            for at in random.permutation(len(divisions))[:FACTORS]
        ]
        round = open_round(actor=planner, cycle=cycle)
        for factor in factors:
            answer_factor(experts, round, factor, random.uniform(-30, 30, EXPERTS).tolist())
        approved(planner, go_to_meeting(actor=planner, cycle=cycle))
    return portfolio


def score(site: Installation, portfolio: Any) -> list[list[str]]:
    from adjustments.feedback.selectors import report_of
    from adjustments.feedback.services import start_scoring
    from planning.jobs.models import Job

    def has_ended() -> bool:
        # Read while it runs, since a worker that has grown is replaced afterwards.
        peaks.append(site.peak_megabytes())
        job.refresh_from_db()
        return not job.is_active

    # The cycles left other work, such as their plans' workbooks, which is not being timed.
    Job.objects.filter(state=Job.State.QUEUED).update(state=Job.State.CANCELLED)
    peaks: list[float] = []
    with site.workers(1):
        job: Any = start_scoring(actor=None, portfolio=portfolio)
        wait_until(has_ended, "the scoring", 900)
    seconds, megabytes = (job.finished_at - job.started_at).total_seconds(), max(peaks)
    report = report_of(portfolio)
    if report is None:
        raise SystemExit(f"Scoring failed: {job.error}")
    answers = sum(card.report["cases"] for card in portfolio.expert_scorecards.all())
    size = (
        f"{report['overall']['cases']:,} cases and {answers:,} answers of {report['cycles']} plans"
    )
    return [[f"Scoring {size}, in a worker", f"{seconds:.1f} s, {megabytes:.0f} MB", ""]]


def open_pages(site: Installation, portfolio: Any) -> list[list[str]]:
    from benchmarks.portfolio import PASSWORD

    report = f"/reports/portfolios/{portfolio.pk}/"
    pages = {
        "Forecast value added": ("planner", report),
        "The same, by family": ("planner", f"{report}?by=family"),
        "Accuracy, by series": ("planner", f"{report}plans/"),
        "Accuracy, by family in money": ("planner", f"{report}plans/?level=family&in=money"),
        "Factors": ("planner", f"{report}factors/"),
        "Refinements": ("planner", f"{report}corrections/"),
        "Experts": ("planner", f"{report}experts/"),
        "One plan, series by series": ("planner", f"/reports/cycles/{portfolio.cycles.last().pk}/"),
        "My feedback": ("expert1", "/feedback/"),
    }
    with site.web() as address:
        users = {name: Visitor(address).log_in(name, PASSWORD) for name in ("planner", "expert1")}
        return [
            [name, f"{milliseconds(users[user], [path] * FETCHES).max():.0f} ms", "2 s"]
            for name, (user, path) in pages.items()
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--cycles", type=int, default=14)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    with installed() as site:
        portfolio = play(options.series, options.cycles)
        rows = score(site, portfolio) + open_pages(site, portfolio)
    print(markdown := table(["", "Measured", "Target"], rows))
    if options.write:
        publish(f"feedback-{options.series}", markdown)


if __name__ == "__main__":
    main()
