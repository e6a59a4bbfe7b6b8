"""Names a habit only on a test, and only when it is large enough to matter."""

from dataclasses import replace

import numpy as np

from adjustments.feedback.statistics.cases import Cases, Figures, ratio
from adjustments.feedback.statistics.panel import DEPARTURE, SCATTER
from adjustments.feedback.statistics.ranges import USUAL_COVERAGE, ranges_of
from adjustments.feedback.statistics.resampling import FEWEST_JUDGMENTS, Measured, Sample
from planning.arrays import Floats

# The chances of a false alarm add up to 5% over one expert's six tests (Bonferroni): two main
# tests that look both ways, and four that look one way.
_MAIN_RISK, _OTHER_RISK = 0.015, 0.005
# For checks that only choose between two names, or hold one back.
_SIDE_RISK = 0.02

# With thousands of cases everything is significant; these are the smallest sizes worth advice.
_LEAST_LEAN = 0.02
_FAIR_SLOPES = (0.8, 1.25)
_LEAST_PULL = 0.2
_LEAST_EXTRA_MISSES = 0.2
_LEAST_SCATTER = 0.2


def run_tests(cases: Cases, coverage: float = USUAL_COVERAGE) -> list[Figures]:
    """All six tests. `bias` is the name that one supports; `size` is None without enough cases."""
    sample = Sample.of(cases)
    # Whoever has hardly moved the baseline has its errors, not habits of their own.
    has_habits = len(np.unique(cases.judgment[cases.is_adjusted])) >= FEWEST_JUDGMENTS
    if not (sample.is_enough and has_habits):
        tests = [_result(name, sample) for name in ("lean", "size", "surprise", "held", "panel")]
    else:
        size, panel = _size(cases, sample), _scatter(cases)
        if size["bias"] == "no_signal":
            # Scatter is then the same noise, whose cost must not be counted twice.
            panel["cost"] = None
        tests = [
            _lean(cases, sample, size),
            size,
            _pull(cases, sample, "surprise", "recency"),
            _pull(cases, sample, "held", "double_counting"),
            panel,
        ]
    return [*tests, _misses(cases, coverage)]


def _lean(cases: Cases, sample: Sample, size: Figures) -> Figures:
    lean = sample.mean(cases.error)
    result = _result("lean", sample, lean, _MAIN_RISK)
    if lean is None or result["low"] <= 0 <= result["high"] or abs(lean.value) < _LEAST_LEAN:
        return result
    if size["bias"] == "anchoring":
        # Someone timid runs low whenever most news is good. That is one habit, not two.
        left = sample.mean((size["size"] * cases.adjustment - cases.needed) * np.sign(lean.value))
        if left is None or not left.is_above(0, _SIDE_RISK):
            return result
    cost = _cost(cases, sample, np.full(len(cases), lean.value))
    return result | {"bias": "optimism" if lean.value > 0 else "pessimism", "cost": cost}


def _size(cases: Cases, sample: Sample) -> Figures:
    slope = sample.slope(cases.adjustment, cases.needed)
    result = _result("size", sample, slope, _MAIN_RISK)
    smallest, largest = _FAIR_SLOPES
    if slope is None or result["low"] <= 1 <= result["high"] or smallest < slope.value < largest:
        return result
    if slope.value > 1:
        bias = "anchoring"
    else:
        bias = "overreaction" if slope.is_above(0, _SIDE_RISK) else "no_signal"
    excess = cases.adjustment * (1 - max(slope.value, 0))
    return result | {"bias": bias, "cost": _cost(cases, sample, excess)}


def _pull(cases: Cases, sample: Sample, cue_name: str, bias: str) -> Figures:
    """The error follows a cue, and does so because the adjustments do."""
    cue = cases.cues.get(cue_name, np.zeros(len(cases)))
    pull = sample.slope(cue, cases.error)
    result = _result(cue_name, sample, pull, 2 * _OTHER_RISK)
    if pull is None or result["low"] <= 0 or pull.value < _LEAST_PULL:
        return result
    followed = sample.slope(cue, cases.adjustment)
    if followed is None or not followed.is_above(0, _SIDE_RISK):
        return result
    return result | {"bias": bias, "cost": _cost(cases, sample, pull.value * cue)}


def _scatter(everything: Cases) -> Figures:
    unknown = np.full(len(everything), np.nan)
    cases = everything.take(~np.isnan(everything.cues.get(SCATTER, unknown)))
    sample = Sample.of(cases)
    scatter = sample.mean(cases.cues[SCATTER]) if len(cases) else None
    result = _result("panel", sample, scatter, 2 * _OTHER_RISK)
    if scatter is None or result["low"] <= 0 or scatter.value < _LEAST_SCATTER:
        return result
    # Parting from the panel is knowledge, not inconsistency, unless it ends up in the error.
    wasted = sample.slope(cases.cues[DEPARTURE], cases.error)
    if wasted is None or wasted.value < 0.5 or not wasted.is_above(0, _OTHER_RISK):
        return result
    cost = _cost(cases, sample, min(wasted.value, 1) * cases.cues[DEPARTURE])
    return result | {"bias": "inconsistency", "cost": cost}


def _misses(cases: Cases, coverage: float) -> Figures:
    ranges = ranges_of(cases)
    sample = Sample(ranges.judgment, ranges.period)
    missed = sample.mean(ranges.missed.astype(float))
    if missed is None:
        return _result("ranges", sample)
    # Ten misses in ten have no spread, yet they are only ten.
    by_chance = (coverage * (1 - coverage) / sample.judgments) ** 0.5
    missed = replace(missed, error=max(missed.error, by_chance))
    result = _result("ranges", sample, missed, 2 * _OTHER_RISK)
    result |= {"low": max(result["low"], 0.0), "high": min(result["high"], 1.0)}
    allowed = 1 - coverage
    is_far_more = result["low"] > allowed and missed.value >= allowed + _LEAST_EXTRA_MISSES
    return result | {"bias": "overconfidence"} if is_far_more else result


def _cost(cases: Cases, sample: Sample, excess: Floats) -> float | None:
    """The share of the error that would have gone with the habit."""
    now, without = (sample.weights @ np.abs(cases.error - part) for part in (0, excess))
    return ratio(max(now - without, 0), now)


def _result(
    test: str, sample: Sample, measured: Measured | None = None, risk: float = 0
) -> Figures:
    low, high = measured.interval(risk) if measured else (None, None)
    return {
        "test": test,
        "bias": None,
        "size": measured.value if measured else None,
        "low": low,
        "high": high,
        "cases": sample.cases,
        "judgments": sample.judgments,
        "cost": None,
    }
