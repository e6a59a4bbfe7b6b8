"""How often habits are named rightly and wrongly, and what the record gains out of sample.

Naming: a panel of simulated experts (see `simulated_experts`) answers 60 cases each, five series
by twelve periods, and goes through the same code as `consensa score`. Three of them are fair, and
all give ranges that should hold 80% of the time, so all six tests can raise a false alarm. The
harder settings and the tricks are those of `fair_experts`.

Gains: a panel of five forecasts 24 periods. In each of the last twelve, weights and refinements
are fitted on earlier periods only. The error is the mean absolute error as a share of the level.

Recommendations: after each cycle from the sixth, the recommended refinement, if there is one, is
set against the consensus over the next four cycles. Real panels are five of the ten most active
forecasters in crowd-judgments.csv, drawn at random.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from adjustments.track_record.statistics.biases import run_tests
from adjustments.track_record.statistics.cases import numbered, of_groups, sums
from adjustments.track_record.statistics.file_cases import cases_in
from adjustments.track_record.statistics.file_rows import FIELDS, scorable_rows
from adjustments.track_record.statistics.panel import beside_the_panel
from adjustments.track_record.statistics.panel_history import TRACK_RECORD, PanelHistory
from adjustments.track_record.statistics.recommendation import recommended, trials_of
from adjustments.track_record.statistics.skill import skill_of
from adjustments.track_record.statistics.wording import REFINEMENT_NAMES, named
from benchmarks.fair_experts import OPTIMISTS, SETTINGS, TRICKS, Setting, busy_season
from benchmarks.panels import DATA
from benchmarks.report import publish, table
from benchmarks.simulated_experts import HABITS, KINDS_OF_LUCK, Generator, make_market, panel_of
from planning.reading import read_table

FAIR_EXPERTS = 3
PANELS = {
    "Five different experts": ["optimism", "anchoring", "overreaction", "no_signal", "fair"],
    "Two optimists, two who overreact, one fair": ["optimism", "overreaction"] * 2 + ["fair"],
    "Five fair": ["fair"] * 5,
}


def habits_named(random: Generator, habits: list[str], luck: str = "normal") -> Iterator[list[str]]:
    """For each expert of one panel in turn."""
    cases = cases_in(panel_of(make_market(random, luck=luck), habits, random))
    low, high = np.quantile(KINDS_OF_LUCK[luck](random, (20, 500)), [0.1, 0.9])
    ends = {"low": cases.forecast + low * cases.level, "high": cases.forecast + high * cases.level}
    experts, cells = cases.tags["expert"], numbered(cases.series, cases.period)[0]
    compared = beside_the_panel(replace(cases, **ends), experts, cells)
    # Experts are numbered in the order of their names, which are their positions as text.
    positions = sorted(range(len(habits)), key=str)
    for at in range(len(habits)):
        own = compared.take(experts == positions.index(at))
        yield [test["bias"] for test in named(run_tests(own))]


def naming_rows(random: Generator, trials: int) -> list[list[str]]:
    rows = []
    for habit in list(HABITS)[1:]:
        panel = [habit, *["fair"] * FAIR_EXPERTS]
        hits = sum(habit in next(habits_named(random, panel)) for _ in range(trials))
        target = "at least 90%" if habit in list(HABITS)[1:6] else ""
        rows.append([f"Planted `{habit}`", "that bias", f"{hits / trials:.1%}", target])
    for name, setting in OPTIMISTS.items():
        share = f"{share_named(random, setting, trials, 'optimism'):.1%}"
        rows.append([f"15% too high; {name}", "`optimism`", share, ""])
    for luck in KINDS_OF_LUCK:
        alarms = Counter(
            bool(found)
            for _ in range(trials // FAIR_EXPERTS)
            for found in habits_named(random, ["fair"] * FAIR_EXPERTS, luck)
        )
        share = f"{alarms[True] / alarms.total():.1%}"
        rows.append([f"Fair; luck is {luck}", "any bias", share, "at most 5%"])
    for name, setting in SETTINGS.items():
        share = f"{share_named(random, setting, trials):.1%}"
        rows.append([f"Fair; {name}", "any bias", share, "at most 5%"])
    for name, trick in TRICKS.items():
        share = f"{share_praised(random, trick, trials):.1%}"
        rows.append([name, "“Yes, it helped”", share, "at most 5%"])
    share = f"{share_praised(random, busy_season, trials):.1%}"
    rows.append(["Right on such promotions, for eight months", "“Yes, it helped”", share, ""])
    return rows


def share_named(random: Generator, setting: Setting, trials: int, bias: str = "") -> float:
    found = (named(run_tests(cases_in(setting(random)))) for _ in range(trials))
    return sum(any(bias in ("", test["bias"]) for test in tests) for tests in found) / trials


def share_praised(random: Generator, trick: Setting, trials: int) -> float:
    return sum(skill_of(cases_in(trick(random)))["helped"] == "yes" for _ in range(trials)) / trials


def errors_out_of_sample(random: Generator, habits: list[str]) -> dict[str, float]:
    history = history_of(panel_of(make_market(random, periods=24), habits, random))
    cases, replayed = history.cases, history.replayed()
    forecasts = {
        "Baseline": cases.baseline,
        "Equal weights": cases.forecast,
        "Track-record weights": replayed[TRACK_RECORD],
        **{str(label): replayed[name] for name, label in REFINEMENT_NAMES.items()},
    }
    return {
        name: float(
            np.mean(np.abs(forecast - cases.actual) / cases.level, where=cases.period >= 12)
        )
        for name, forecast in forecasts.items()
    }


def history_of(frame: pd.DataFrame) -> PanelHistory:
    """A panel's rows as cycles in which everyone answers once, with equal weight."""
    said = cases_in(frame)
    case, _ = numbered(said.origin, said.series, said.period)
    cases = said.take(of_groups(case, np.arange(len(said))))
    origins, cycle = np.unique(cases.origin, return_inverse=True)
    cases = replace(
        cases,
        forecast=sums(case, said.forecast) / np.bincount(case),
        judgment=numbered(cases.origin, cases.series)[0],
        tags={"cycle": cycle},
    )
    answers = {
        **{name: getattr(said, name) for name in ("judgment", "forecast", "low", "high")},
        "case": case,
        "expert": said.tags["expert"],
        "kind": np.zeros(len(said), dtype=int),
        "weight": np.ones(len(said)),
        "is_last": np.ones(len(said), dtype=bool),
    }
    return PanelHistory(cases, answers, origins.tolist())


def after_recommending(history: PanelHistory) -> Iterator[bool | None]:
    """At each cycle, whether the recommendation then cut the error; None without one."""
    cases, replayed = history.cases, history.replayed()
    for cycle in range(6, len(history.first_periods) - 3):
        known = (cases.tags["cycle"] < cycle) & (cases.period < history.first_periods[cycle])
        past = {name: said[known] for name, said in replayed.items()}
        name = recommended(trials_of(cases.take(known), past))
        coming = np.isin(cases.tags["cycle"], range(cycle, cycle + 4))
        before, after = (
            (np.abs(said - cases.actual) / cases.scale) @ coming
            for said in (cases.forecast, replayed[name] if name else cases.forecast)
        )
        yield bool(after < before) if name else None


def recommendation_rows(random: Generator, trials: int) -> list[list[str]]:
    panels = {
        name: [panel_of(make_market(random, periods=24), habits, random) for _ in range(trials)]
        for name, habits in PANELS.items()
    }
    if (crowd := DATA / "crowd-judgments.csv").exists():
        rows, _ = scorable_rows(read_table(str(crowd), FIELDS))
        active = rows["expert"].value_counts().index[:10]
        drawn = (random.choice(active, 5, replace=False) for _ in range(trials))
        panels["Five real forecasters"] = [rows[rows["expert"].isin(five)] for five in drawn]
    lines = []
    for name, frames in panels.items():
        seen = Counter(one for frame in frames for one in after_recommending(history_of(frame)))
        made = seen.total() - seen[None]
        hurt = f"{seen[False]} of {made}" if made else ""
        lines.append([name, f"{made / seen.total():.1%}", hurt])
    return lines


def gain_rows(random: Generator, trials: int) -> list[list[str]]:
    rows: dict[str, list[str]] = defaultdict(list)
    for habits in PANELS.values():
        runs = [errors_out_of_sample(random, habits) for _ in range(trials)]
        errors = {name: np.mean([run[name] for run in runs]) for name in runs[0]}
        for name, error in errors.items():
            rows[name].append(f"{error:.2%} ({1 - error / errors['Equal weights']:+.1%})")
    return [[name, *cells] for name, cells in rows.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    parts = (
        (["Simulated expert", "Named", "Share", "Target"], naming_rows, 1),
        (
            ["Panel", "Cycles with a recommendation", "Adopting it then hurt"],
            recommendation_rows,
            25,
        ),
        (["Error (gain over equal weights)", *PANELS], gain_rows, 10),
    )
    tables = []
    for header, rows, slowness in parts:
        tables.append(table(header, rows(random, options.trials // slowness)))
        print(tables[-1], end="\n\n", flush=True)
    if options.write:
        publish("biases", "\n\n".join(tables))


if __name__ == "__main__":
    main()
