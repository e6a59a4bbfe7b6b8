"""Everything that can be said of one set of judged forecasts: an expert's, or a whole file's."""

from collections.abc import Mapping

import numpy as np

from adjustments.feedback.statistics import adjustments, biases
from adjustments.feedback.statistics.cases import Cases, Figures, finite, numbered, ratio, sums
from adjustments.feedback.statistics.ranges import USUAL_COVERAGE, range_figures, ranges_of
from adjustments.feedback.statistics.resampling import Sample
from adjustments.feedback.statistics.value_added import (
    DIRECTIONS,
    SIZES,
    Stairstep,
    directions,
    sizes,
    with_names,
)
from adjustments.feedback.statistics.verdicts import verdict_counts
from adjustments.feedback.statistics.wording import named
from planning.arrays import Ints


def summary(cases: Cases, first: Cases | None = None, coverage: float = USUAL_COVERAGE) -> Figures:
    """Accuracy and habits. Habits are read from `first`, the answers given before any revision."""
    tests = biases.run_tests(cases if first is None else first, coverage)
    return {
        **_flat(_stairstep(cases).overall()),
        "judgments": cases.judgments,
        "adjusted": int(cases.is_adjusted.sum()),
        "mean_error": ratio((cases.forecast - cases.actual).sum(), len(cases)),
        "biases": [test["bias"] for test in named(tests)],
        "tests": tests,
    }


def full_report(
    cases: Cases,
    first: Cases | None = None,
    coverage: float = USUAL_COVERAGE,
    groupings: Mapping[str, Ints] | None = None,
) -> Figures:
    stairstep = _stairstep(cases)
    every = {"direction": directions(cases), "size": sizes(cases), **(groupings or {})}
    by = {name: breakdown(cases, keys, stairstep) for name, keys in every.items()}
    by["direction"] = with_names(by["direction"], DIRECTIONS)
    by["size"] = with_names([_upward(row) for row in by["size"]], SIZES)
    return {
        **summary(cases, first, coverage),
        "is_gain_clear": is_gain_clear(cases),
        "verdicts": verdict_counts(cases),
        "theil": adjustments.theil_split(cases),
        "ranges": range_figures(ranges_of(cases), coverage),
        "influences": adjustments.influences(cases if first is None else first),
        "points": adjustments.made_and_needed(cases),
        "over_time": over_time(cases),
        "by": by,
    }


def breakdown(cases: Cases, keys: Ints, stairstep: Stairstep | None = None) -> list[Figures]:
    """Baseline against forecast for each key, with how far the forecast moved and should have."""
    rows = (stairstep or _stairstep(cases)).by(keys)
    groups, count = numbered(keys)
    pairs, pair_count = numbered(groups, cases.judgment)
    group_of = np.zeros(pair_count, dtype=np.int64)
    group_of[pairs] = groups
    judgments = np.bincount(group_of, minlength=count).tolist()
    change, due = ((said - cases.baseline) * cases.worth for said in (cases.forecast, cases.actual))
    # Rises and cuts in one group are turned the same way, so that they do not cancel out.
    way = np.where(sums(groups, change) < 0, -1, 1)[groups]
    turn = np.where(change * way < 0, -1, 1)
    baseline, made, needed = (
        sums(groups, values) for values in (cases.baseline * cases.worth, change * turn, due * turn)
    )
    return [
        {
            "key": row["key"],
            "judgments": judgments[at],
            "made": ratio(made[at], baseline[at]),
            "needed": ratio(needed[at], baseline[at]),
            **_flat(row),
        }
        for at, row in enumerate(rows)
    ]


def over_time(cases: Cases) -> list[Figures]:
    """Totals by period. Where several forecasts met one actual, they are averaged."""
    cells, _ = numbered(cases.series, cases.period)
    weights = cases.worth / np.bincount(cells)[cells]
    periods, groups = np.unique(cases.period, return_inverse=True)
    names = ("baseline", "forecast", "actual")
    totals = {name: sums(groups, getattr(cases, name) * weights) for name in names}
    return [
        {"period": period, **{name: finite(totals[name][at]) for name in names}}
        for at, period in enumerate(periods.tolist())
    ]


def _upward(row: Figures) -> Figures:
    return row | {"made": -row["made"], "needed": -row["needed"]} if (row["made"] or 0) < 0 else row


def _stairstep(cases: Cases) -> Stairstep:
    return Stairstep(cases, {"baseline": cases.baseline, "forecast": cases.forecast})


def _flat(row: Figures) -> Figures:
    baseline, forecast = row["steps"]["baseline"], row["steps"]["forecast"]
    return {
        "cases": row["cases"],
        "zero_actuals": row["zero_actuals"],
        "mape_baseline": baseline["mape"],
        "mape_forecast": forecast["mape"],
        "wape_baseline": baseline["wape"],
        "wape_forecast": forecast["wape"],
        "gain": forecast["gain"]["baseline"],
        "avg_rel_mae": forecast["avg_rel_mae"],
        "series_left_out": forecast["series_left_out"],
    }


def is_gain_clear(cases: Cases) -> bool:
    """Whether the gain, or the loss, is more than luck would give one time in ten."""
    saved = np.abs(cases.needed) - np.abs(cases.error)
    gain = Sample.of(cases, cases.scale * cases.worth).mean(saved)
    if gain is None:
        return False
    low, high = gain.interval(0.1)
    return low > 0 or high < 0
