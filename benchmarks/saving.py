"""Five hundred experts save estimates at the same moment, through gunicorn on PostgreSQL.

    python -m benchmarks.saving [--experts 500] [--series 10000] [--factors 1] [--write]

Each expert posts the question page's own form: one answer for every factor, then a revision of
each. Before every save they all wait for each other, so the requests arrive together.
A save is timed until the next question's page has arrived. An error is any answer other than that
page. Afterwards every version that was sent is looked for in the database, and the round is closed.
The series are simulated. The command fails if there was an error, or a version is lost or doubled.
"""

import argparse
import json
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Barrier
from typing import Any

import numpy as np
from django.test import Client
from django.urls import reverse
from requests.cookies import create_cookie

from benchmarks.installation import installed
from benchmarks.report import publish, table
from tests.support.visitor import Visitor

VERSIONS = (1, 2)


@dataclass(frozen=True)
class Save:
    # Expert, subject, version, and the optimistic figure.
    sent: tuple[int, str, int, float]
    seconds: float
    succeeded: bool


def open_questions(series: int, experts: int, factors: int) -> tuple[Any, list[Any], Any]:
    from adjustments.delphi.services import open_round
    from benchmarks.portfolio import seed_portfolio, seed_run, seed_user
    from planning.accounts.models import User
    from planning.catalogue.models import Family
    from planning.catalogue.scope import Scope
    from tests.support.judgment import make_cycle, make_factor

    planner, portfolio = seed_user("planner", "planner"), seed_portfolio(series)
    panel = User.objects.bulk_create(
        User(username=f"expert{number}", is_expert=True) for number in range(1, experts + 1)
    )
    cycle = make_cycle(planner, portfolio, panel, seed_run(planner, portfolio))
    for family in Family.objects.filter(parent=None)[:factors]:
        make_factor(planner, cycle, Scope(family=family.pk), name=f"Promotion of {family}")
    return planner, panel, open_round(actor=planner, cycle=cycle)


def answer(
    visitor: Visitor, expert_id: int, questions: dict[str, str], together: Barrier
) -> list[Save]:
    random, saves = np.random.default_rng(expert_id), []
    for version in VERSIONS:
        for key, path in questions.items():
            high = round(random.uniform(10, 40), 1)
            form = {
                f"low_{key}": 5,
                f"high_{key}": high,
                "justification": f"Argument {version}",
                "seen": json.dumps({key: version - 1}),
            }
            together.wait()
            started = time.perf_counter()
            try:
                page = visitor.post(path, form)
                succeeded = page.status == 200 and b"Saved: " in page.body
            except OSError:
                succeeded = False
            seconds = time.perf_counter() - started
            saves.append(Save((expert_id, key, version, high), seconds, succeeded))
    return saves


def logged_in(address: str, expert: Any) -> Visitor:
    """Without a password, since hashing five hundred would take longer than the saves."""
    client, visitor = Client(), Visitor(address)
    client.force_login(expert)
    for name, value in (("sessionid", client.cookies["sessionid"].value), ("csrftoken", "x" * 32)):
        visitor.cookies.set_cookie(create_cookie(name, value, domain="127.0.0.1"))
    return visitor


def save_together(address: str, panel: list[Any], round: Any) -> list[Save]:
    questions = {
        f"f{factor.scopes.get().pk}": reverse("estimates:factor", args=[round.pk, factor.pk])
        for factor in round.cycle.factors.all()
    }
    visitors = {one.pk: logged_in(address, one) for one in panel}
    together = Barrier(len(panel), timeout=600)
    with ThreadPoolExecutor(len(panel)) as pool:
        each = pool.map(lambda pk: answer(visitors[pk], pk, questions, together), visitors)
        return [save for saves in each for save in saves]


def main() -> None:
    parser = argparse.ArgumentParser(description="Save many experts' estimates at once.")
    parser.add_argument("--experts", type=int, default=500)
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--factors", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    with installed() as site:
        from adjustments.delphi.services import close_round
        from adjustments.estimates.models import Estimate

        planner, panel, round = open_questions(options.series, options.experts, options.factors)
        with site.web() as address:
            saves = save_together(address, panel, round)
        stored = Counter(Estimate.objects.values_list("expert", "key", "version", "high"))
        respondents = close_round(actor=planner, round=round).respondents

    sent = Counter(save.sent for save in saves)
    faults = {
        "Errors": sum(not save.succeeded for save in saves),
        "Lost": (sent - stored).total(),
        "Doubled": (stored - sent).total(),
    }
    median, high = np.percentile([save.seconds for save in saves], [50, 95])
    figures = {
        "Series": f"{options.series:,}",
        "Experts at once": options.experts,
        "Saves": len(saves),
        **faults,
        "Experts in the consensus": respondents,
        "Save and next page, median": f"{median:.1f} s",
        "95th percentile": f"{high:.1f} s",
    }
    markdown = table(list(figures), [list(figures.values())])
    print(markdown)
    if options.write:
        publish("saving", markdown)
    if any(faults.values()):
        raise SystemExit("Not every save arrived exactly once.")


if __name__ == "__main__":
    main()
