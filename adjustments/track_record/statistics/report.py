"""Everything that can be said of one set of judged forecasts: an expert's, or a whole file's."""

from collections.abc import Mapping

import numpy as np

from adjustments.track_record.statistics import adjustments, biases
from adjustments.track_record.statistics.cases import (
    Cases,
    Figures,
    finite,
    numbered,
    of_groups,
    ratio,
    sums,
)
from adjustments.track_record.statistics.ranges import USUAL_CONFIDENCE, range_figures, ranges_of
from adjustments.track_record.statistics.skill import skill_of
from adjustments.track_record.statistics.value_added import (
    DIRECTIONS,
    SIZES,
    Stairstep,
    directions,
    sizes,
    with_names,
)
from adjustments.track_record.statistics.verdicts import verdict_counts
from adjustments.track_record.statistics.wording import named
from planning.arrays import Ints

_OF_CHANGED = ("cases", "wape_baseline", "wape_forecast", "gain")


def summary(
    cases: Cases, first: Cases | None = None, confidence: float = USUAL_CONFIDENCE
) -> Figures:
    """Accuracy and habits. Habits are read from `first`, the answers given before any revision."""
    tests = biases.run_tests(cases if first is None else first, confidence)
    scored = cases.in_stock()
    figures = _flat(_stairstep(scored).overall()) | skill_of(scored)
    changed = (
        figures if scored.is_adjusted.all() else _flat(_stairstep(scored.adjusted()).overall())
    )
    for test in tests:
        # Adjustments that cut the error did know something, whatever their slope.
        if test["bias"] == "no_signal" and (figures["gain"] or 0) > 0:
            test |= {"bias": None, "cost": None}
    return {
        **figures,
        "changed": {name: changed[name] for name in _OF_CHANGED},
        "stock_outs": len(cases) - len(scored),
        "judgments": scored.judgments,
        "cycles": scored.cycles,
        "adjusted": int(scored.is_adjusted.sum()),
        "mean_error": ratio((scored.forecast - scored.actual).sum(), len(scored)),
        "biases": [test["bias"] for test in named(tests)],
        "tests": tests,
    }


def full_report(
    cases: Cases,
    first: Cases | None = None,
    confidence: float = USUAL_CONFIDENCE,
    groupings: Mapping[str, Ints] | None = None,
) -> Figures:
    scored = cases.in_stock()
    stairstep = _stairstep(scored)
    every = {"direction": directions(scored), "size": sizes(scored)}
    every |= {name: keys[~cases.stock_out] for name, keys in (groupings or {}).items()}
    by = {name: breakdown(scored, keys, stairstep) for name, keys in every.items()}
    by["direction"] = with_names(by["direction"], DIRECTIONS)
    by["size"] = with_names([_upward(row) for row in by["size"]], SIZES)
    return {
        **summary(cases, first, confidence),
        "verdicts": verdict_counts(scored),
        "theil": adjustments.theil_split(scored),
        "ranges": range_figures(ranges_of(scored), confidence),
        "influences": adjustments.influences(scored if first is None else first.in_stock()),
        "points": adjustments.made_and_needed(scored),
        "over_time": over_time(scored),
        "by": by,
    }


def breakdown(cases: Cases, keys: Ints, stairstep: Stairstep | None = None) -> list[Figures]:
    """Baseline against forecast for each key, with how far the forecast moved and should have."""
    rows = (stairstep or _stairstep(cases)).by(keys)
    groups, count = numbered(keys)
    pairs, _ = numbered(groups, cases.judgment)
    judgments = np.bincount(of_groups(pairs, groups), minlength=count).tolist()
    change, due = ((said - cases.baseline) * cases.worth for said in (cases.forecast, cases.actual))
    # Rises and cuts in one group are turned the same way, so that they do not cancel out.
    way = np.where(sums(groups, change) < 0, -1, 1)[groups]
    turn = np.where(change * way < 0, -1, 1)
    baseline, made, needed = (
        sums(groups, values) for values in (cases.baseline * cases.worth, change * turn, due * turn)
    )
    before, after = (
        sums(groups, cases.weights * miss**2) ** 0.5 for miss in (cases.needed, cases.error)
    )
    return [
        {
            "key": row["key"],
            "judgments": judgments[at],
            "made": ratio(made[at], baseline[at]),
            "needed": ratio(needed[at], baseline[at]),
            "rmse_gain": ratio(before[at] - after[at], before[at]),
            **_flat(row),
        }
        for at, row in enumerate(rows)
    ]


def over_time(cases: Cases) -> list[Figures]:
    """Totals and misses by period. Where several forecasts met one actual, they are averaged."""
    cells, _ = numbered(cases.series, cases.period)
    weights = cases.worth / np.bincount(cells)[cells]
    periods, groups = np.unique(cases.period, return_inverse=True)
    names = ("baseline", "forecast", "actual")
    totals = {name: sums(groups, getattr(cases, name) * weights) for name in names}
    # Misses are of the changed cases, like the verdict that they stand beside.
    changed = weights * cases.is_adjusted
    totals["changed_actual"] = sums(groups, np.abs(cases.actual) * changed)
    for name in names[:2]:
        totals[f"{name}_missed"] = sums(
            groups, np.abs(getattr(cases, name) - cases.actual) * changed
        )
    return [
        {"period": period, **{name: finite(total[at]) for name, total in totals.items()}}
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
