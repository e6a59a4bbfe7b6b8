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

from adjustments.feedback.statistics.biases import named, run_tests
from adjustments.feedback.statistics.cases import Cases, numbered
from adjustments.feedback.statistics.corrections import (
    CORRECTIONS,
    Situation,
    corrected,
    fit_corrections,
)
from adjustments.feedback.statistics.panel import beside_the_panel
from adjustments.feedback.statistics.spreadsheet import cases_in
from adjustments.feedback.statistics.weights import TrackRecord, record_by_period, weights_from
from adjustments.feedback.statistics.wording import CORRECTION_NAMES
from benchmarks.report import publish, table
from benchmarks.simulated_experts import HABITS, KINDS_OF_LUCK, Generator, make_market, panel_of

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
    answers = cases_in(panel_of(make_market(random, periods=24), habits, random))
    answers = replace(answers, tags=answers.tags | {"cycle": answers.period})
    mean = answers.forecast.reshape(len(habits), -1).mean(axis=0)
    consensus = replace(answers.take(answers.tags["expert"] == 0), forecast=mean)
    errors = defaultdict(list)
    for period in range(12, 24):
        past, cells = (
            answers.take(answers.period < period),
            consensus.take(consensus.period == period),
        )
        now = _situation(cells, answers.take(answers.period == period))
        fitted = fit_corrections(past, consensus.take(consensus.period < period))
        records = [
            TrackRecord.of(record_by_period(own)) for _, own in past.split(past.tags["expert"])
        ]
        forecasts = {
            "Baseline": cells.baseline,
            "Equal weights": cells.forecast,
            "Track-record weights": now.combined(now.forecast, weights_from(records)[now.expert]),
            **{str(CORRECTION_NAMES[name]): corrected(name, fitted, now) for name in CORRECTIONS},
        }
        for name, forecast in forecasts.items():
            errors[name].append(np.mean(np.abs(forecast - cells.actual) / cells.level))
    return {name: float(np.mean(values)) for name, values in errors.items()}


def _situation(cells: Cases, answers: Cases) -> Situation:
    return Situation(
        cells.baseline,
        cells.forecast,
        cells.level,
        cells.cues,
        cell=np.searchsorted(cells.series, answers.series),
        expert=answers.tags["expert"],
        weight=np.ones(len(answers)),
        forecast=answers.forecast,
    )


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
