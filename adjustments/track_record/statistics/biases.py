"""Names a habit only on a test, only for what the person did, and only when it cost something."""

from dataclasses import replace

import numpy as np
from scipy.special import erfcx

from adjustments.track_record.statistics.cases import Cases, Figures, ratio
from adjustments.track_record.statistics.panel import DEPARTURE, SCATTER
from adjustments.track_record.statistics.ranges import USUAL_CONFIDENCE, misses, ranges_of
from adjustments.track_record.statistics.resampling import Measured, Sample
from planning.arrays import Floats

# The chances of a false alarm add up to 5% over one expert's six tests (Bonferroni): two main
# tests that look both ways, and four that look one way.
_MAIN_RISK, _OTHER_RISK = 0.015, 0.005
# For checks that only choose between two names, or hold one back.
_SIDE_RISK = 0.02
# A habit "could have been seen" if its test would miss it at most this often.
_MISS_RISK = 0.2

# With thousands of cases everything is significant; these are the smallest sizes worth advice.
_LEAST_COST = 0.02
_LEAST_LEAN = 0.02
_FAIR_SLOPES = (0.8, 1.25)
_LEAST_PULL = 0.2
_LEAST_EXTRA_MISSES = 0.2
_LEAST_SCATTER = 0.2


def run_tests(cases: Cases, confidence: float = USUAL_CONFIDENCE) -> list[Figures]:
    """All six tests. `bias` is the name that one supports; `size` is None without enough cases."""
    # A case that was left alone has the baseline's error, not the expert's.
    sample = Sample(_with_lost_sales(cases.adjusted()))
    if sample.is_enough:
        lean, size = _lean_and_size(sample, cases.take(~cases.is_adjusted & ~cases.stock_out))
        panel = _scatter(sample.cases)
        if size["bias"] == "no_signal":
            # Scatter is then the same noise under a second name.
            panel |= {"bias": None, "cost": None}
        pulls = [_pull(sample, "surprise", "recency"), _pull(sample, "held", "double_counting")]
        tests = [lean, size, *pulls, panel]
    else:
        tests = [_result(name, sample) for name in ("lean", "size", "surprise", "held", "panel")]
    is_off_centre = any(test["bias"] for test in tests[:2])
    return [*tests, _misses(cases.in_stock(), confidence, is_off_centre=is_off_centre)]


def _with_lost_sales(cases: Cases) -> Cases:
    """Puts in place of a stock-out the demand that a fair forecast expects, given what did sell.

    Stock runs out when demand is high, so without those cases a fair expert would look optimistic.
    """
    if cases.stock_out.all() or not cases.stock_out.any():
        return cases.in_stock()
    spread = max(float(np.mean(cases.error[~cases.stock_out] ** 2)) ** 0.5, 1e-9)
    # The mean of a normal variable above a point (the inverse Mills ratio).
    above = spread * (2 / np.pi) ** 0.5 / erfcx(-cases.error / spread / 2**0.5)
    demand = np.where(cases.stock_out, cases.forecast + above * cases.scale, cases.actual)
    return replace(cases, actual=demand)


def _lean_and_size(sample: Sample, left_alone: Cases) -> tuple[Figures, Figures]:
    """The two main tests. One habit can trip both, and is named once."""
    cases = sample.cases
    lean = sample.allowing_for_skew(sample.mean(cases.error), cases.forecast)
    result = _result("lean", sample, lean, _MAIN_RISK)
    result["detectable"] = lean and max(result["detectable"], _LEAST_LEAN)
    size = _size(sample, sample.slope(cases.adjustment, cases.needed))
    if lean is None or result["low"] <= 0 <= result["high"] or abs(lean.value) < _LEAST_LEAN:
        return result, size
    way = float(np.sign(lean.value))
    if _is_the_baselines(lean.times(way), sample, left_alone, way):
        return result, size
    pushed = way * cases.adjustment
    if sample.average(pushed) <= 0 and sample.average(np.sign(pushed)) <= 0:
        # Whoever raises the baseline and still runs low is timid, not pessimistic.
        if not size["bias"]:
            whole = sample.quotient(cases.adjustment * cases.needed, cases.adjustment**2)
            timid = _size(sample, whole)
            size = timid if timid["bias"] == "anchoring" else size
        return result, size
    if size["bias"] == "anchoring":
        left = sample.mean(way * (size["size"] * cases.adjustment - cases.needed))
        if left is None or not left.is_above(0, _SIDE_RISK):
            return result, size
    bias = "optimism" if way > 0 else "pessimism"
    return _named(result, bias, sample, np.full(len(cases), lean.value)), size


def _is_the_baselines(lean: Measured, sample: Sample, left_alone: Cases, way: float) -> bool:
    """Whether the cases that were left alone lean the same way, by about the same percentage."""
    control = Sample(left_alone, fewest=3)
    share = control.quotient(way * left_alone.error, left_alone.baseline / left_alone.scale)
    if share is None or share.value <= share.error:
        return False
    inherited = share.times(sample.average(sample.cases.forecast / sample.cases.scale))
    error = float(np.hypot(lean.error, inherited.error))
    return not Measured(lean.value - inherited.value, error, lean.freedom).is_above(0, _SIDE_RISK)


def _size(sample: Sample, slope: Measured | None) -> Figures:
    result = _result("size", sample, slope, _MAIN_RISK)
    smallest, largest = _FAIR_SLOPES
    if slope is None or result["low"] <= 1 <= result["high"] or smallest < slope.value < largest:
        return result
    if slope.value > 1:
        bias = "anchoring"
    else:
        bias = "overreaction" if slope.is_above(0, _SIDE_RISK) else "no_signal"
    kept = 0 if bias == "no_signal" else slope.value
    return _named(result, bias, sample, sample.cases.adjustment * (1 - kept))


def _pull(sample: Sample, cue_name: str, bias: str) -> Figures:
    """The error follows a cue, and does so because the adjustments do."""
    cases = sample.cases
    cue = cases.cues.get(cue_name, np.zeros(len(cases)))
    pull = sample.slope(cue, cases.error)
    result = _result(cue_name, sample, pull, 2 * _OTHER_RISK)
    if pull is None or result["low"] <= 0 or pull.value < _LEAST_PULL:
        return result
    followed = sample.slope(cue, cases.adjustment)
    if followed is None or not followed.is_above(0, _SIDE_RISK):
        return result
    return _named(result, bias, sample, pull.value * sample.centred(cue))


def _scatter(everything: Cases) -> Figures:
    unknown = np.full(len(everything), np.nan)
    cases = everything.take(~np.isnan(everything.cues.get(SCATTER, unknown)))
    sample = Sample(cases)
    scatter = sample.mean(cases.cues[SCATTER]) if len(cases) else None
    result = _result("panel", sample, scatter, 2 * _OTHER_RISK)
    if scatter is None or result["low"] <= 0 or scatter.value < _LEAST_SCATTER:
        return result
    # Parting from the panel is knowledge, not inconsistency, unless it ends up in the error.
    wasted = sample.slope(cases.cues[DEPARTURE], cases.error)
    if wasted is None or wasted.value < 0.5 or not wasted.is_above(0, _OTHER_RISK):
        return result
    return _named(result, "inconsistency", sample, min(wasted.value, 1) * cases.cues[DEPARTURE])


def _misses(cases: Cases, confidence: float, *, is_off_centre: bool) -> Figures:
    ranges = ranges_of(cases)
    sample = Sample(ranges)
    missed = sample.mean(np.abs(misses(ranges)))
    if missed is None:
        return _result("ranges", sample)
    # Ten misses in ten have no spread, yet they are only ten.
    by_chance = (confidence * (1 - confidence) / min(sample.judgments, len(ranges))) ** 0.5
    missed = replace(missed, error=max(missed.error, by_chance))
    result = _result("ranges", sample, missed, 2 * _OTHER_RISK)
    result |= {"low": max(result["low"], 0.0), "high": min(result["high"], 1.0)}
    allowed = 1 - confidence
    share = missed.value
    if is_off_centre:
        # Ranges that miss only because a named habit put them in the wrong place are not narrow.
        shift = (ranges.error - sample.residuals(ranges.error, [ranges.adjustment])) * ranges.scale
        moved = replace(ranges, low=ranges.low - shift, high=ranges.high - shift)
        share = sample.average(np.abs(misses(moved)))
    is_far_more = result["low"] > allowed and share >= allowed + _LEAST_EXTRA_MISSES
    return result | {"bias": "overconfidence"} if is_far_more else result


def _named(result: Figures, bias: str, sample: Sample, excess: Floats) -> Figures:
    """Names the habit if taking `excess` out of the adjustments would have cut the error."""
    now, without = (sample.average((sample.cases.error - part) ** 2) ** 0.5 for part in (0, excess))
    cost = ratio(now - without, now) or 0.0
    return result | {"bias": bias, "cost": cost} if cost >= _LEAST_COST else result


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
        "detectable": measured.reach(risk) + measured.reach(2 * _MISS_RISK) if measured else None,
        "error": sample.average(np.abs(sample.cases.error)) if measured else None,
        "cases": len(sample.cases),
        "judgments": sample.judgments,
        "cycles": sample.cycles,
        "cost": None,
    }
