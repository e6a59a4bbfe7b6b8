"""How often planted habits are named, and what the record gains out of sample.

Naming: a panel of simulated experts (see `simulated_experts`) answers 60 cases each, five series
by twelve periods, and goes through the same code as `consensa score`. Three of them are fair, and
all give ranges that should hold 80% of the time, so all six tests can raise a false alarm.

Gains: a panel of five forecasts 24 periods. In each of the last twelve, weights and corrections
are fitted on earlier periods only. The error is the mean absolute error as a share of the level.
"""

import argparse
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from adjustments.feedback.statistics.biases import run_tests
from adjustments.feedback.statistics.cases import numbered
from adjustments.feedback.statistics.ledger import TRACK_RECORD, Ledger
from adjustments.feedback.statistics.panel import beside_the_panel
from adjustments.feedback.statistics.spreadsheet import cases_in
from adjustments.feedback.statistics.wording import CORRECTION_NAMES, named
from benchmarks.report import publish, table
from benchmarks.simulated_experts import (
    HABITS,
    KINDS_OF_LUCK,
    Generator,
    Market,
    make_market,
    panel_of,
)

FAIR_EXPERTS = 3
MIXED_PANEL = ["optimism", "anchoring", "overreaction", "no_signal", "fair"]


def habits_named(random: Generator, habits: list[str], luck: str = "normal") -> list[list[str]]:
    cases = cases_in(panel_of(make_market(random, luck=luck), habits, random))
    low, high = np.quantile(KINDS_OF_LUCK[luck](random, (20, 500)), [0.1, 0.9])
    ends = {"low": cases.forecast + low * cases.level, "high": cases.forecast + high * cases.level}
    experts, cells = cases.tags["expert"], numbered(cases.series, cases.period)[0]
    compared = beside_the_panel(replace(cases, **ends), experts, cells)
    # Experts are numbered in the order of their names, which are their positions as text.
    positions = sorted(range(len(habits)), key=str)
    found = {positions[key]: named(run_tests(own)) for key, own in compared.split(experts)}
    return [[test["bias"] for test in found[at]] for at in range(len(habits))]


def naming_rows(random: Generator, trials: int) -> list[list[str]]:
    rows = []
    for habit in list(HABITS)[1:]:
        panel = [habit, *["fair"] * FAIR_EXPERTS]
        hits = sum(habit in habits_named(random, panel)[0] for _ in range(trials))
        target = "at least 90%" if habit in list(HABITS)[1:6] else ""
        rows.append([f"Planted `{habit}`", "that bias", f"{hits / trials:.1%}", target])
    for luck in KINDS_OF_LUCK:
        alarms = Counter(
            bool(found)
            for _ in range(trials)
            for found in habits_named(random, ["fair"] * FAIR_EXPERTS, luck)
        )
        share = f"{alarms[True] / alarms.total():.1%}"
        rows.append([f"Fair; luck is {luck}", "any bias", share, "at most 5%"])
    return rows


def errors_out_of_sample(random: Generator, habits: list[str]) -> dict[str, float]:
    ledger = ledger_of(make_market(random, periods=24), habits, random)
    cases, replayed = ledger.cases, ledger.replayed()
    forecasts = {
        "Baseline": cases.baseline,
        "Equal weights": cases.forecast,
        "Track-record weights": replayed[TRACK_RECORD],
        **{str(label): replayed[name] for name, label in CORRECTION_NAMES.items()},
    }
    return {
        name: float(
            np.mean(np.abs(forecast - cases.actual) / cases.level, where=cases.period >= 12)
        )
        for name, forecast in forecasts.items()
    }


def ledger_of(market: Market, habits: list[str], random: Generator) -> Ledger:
    """A cycle for each period, in which everyone answers once with equal weight."""
    said = cases_in(panel_of(market, habits, random))
    cases = replace(
        said.take(said.tags["expert"] == 0),
        forecast=said.forecast.reshape(len(habits), -1).mean(axis=0),
    )
    answers = {
        **{name: getattr(said, name) for name in ("judgment", "forecast", "low", "high")},
        "case": np.tile(np.arange(len(cases)), len(habits)),
        "expert": said.tags["expert"],
        "kind": np.zeros(len(said), dtype=int),
        "weight": np.ones(len(said)),
        "is_last": np.ones(len(said), dtype=bool),
    }
    cycles = np.unique(cases.period).tolist()
    return Ledger(replace(cases, tags={"cycle": cases.period}), answers, cycles)


def gain_rows(random: Generator, trials: int) -> list[list[str]]:
    rows: dict[str, list[str]] = defaultdict(list)
    panels = (MIXED_PANEL, ["optimism"] * 2 + ["overreaction"] * 2 + ["fair"], ["fair"] * 5)
    for habits in panels:
        runs = [errors_out_of_sample(random, habits) for _ in range(trials)]
        errors = {name: np.mean([run[name] for run in runs]) for name in runs[0]}
        for name, error in errors.items():
            rows[name].append(f"{error:.2%} ({1 - error / errors['Equal weights']:+.1%})")
    return [[name, *cells] for name, cells in rows.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    naming = table(
        ["Simulated expert", "Named", "Share", "Target"], naming_rows(random, options.trials)
    )
    panels = ["Five different experts", "Two optimists, two who overreact, one fair", "Five fair"]
    gains = table(
        ["Error (gain over equal weights)", *panels], gain_rows(random, options.trials // 5 or 1)
    )
    print(naming, gains, sep="\n\n")
    if options.write:
        publish("biases", f"{naming}\n\n{gains}")


if __name__ == "__main__":
    main()
