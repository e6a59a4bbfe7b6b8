"""Whether factors turned out real: the effect that the panel expected beside the one seen."""

from dataclasses import replace

import numpy as np

from adjustments.track_record.statistics.cases import (
    NEGLIGIBLE,
    Cases,
    Figures,
    numbered,
    of_groups,
    once_each,
    ratio,
    sums,
)
from adjustments.track_record.statistics.resampling import Sample
from planning.arrays import Arrays, Floats

_FEWEST_FACTORS = 5
_RISK = 0.1


def factor_figures(cases: Cases, effects: Arrays) -> tuple[list[Figures], list[Figures]]:
    """A row for each kind, and for each factor and direction.

    `effects` has an entry per factor and case: case, factor, kind and amount. The effect seen is
    what sales did beyond the baseline and everything else that the panel had put in.
    """
    is_real = np.abs(effects["amount"]) > NEGLIGIBLE * cases.scale[effects["case"]]
    effects = {name: values[is_real] for name, values in effects.items()}
    touched = cases.take(effects["case"])
    seen = effects["amount"] + touched.actual - touched.forecast
    kinds = [
        {"key": kind, **_of_kind(touched, effects, seen, effects["kind"] == kind)}
        for kind in np.unique(effects["kind"]).tolist()
    ]
    return kinds, _of_factors(touched, effects, seen)


def _of_kind(touched: Cases, effects: Arrays, seen: Floats, chosen: np.ndarray) -> Figures:
    factor, expected = effects["factor"][chosen], effects["amount"][chosen]
    weights = once_each(factor) * np.abs(expected) / touched.scale[chosen]
    sample = Sample(replace(touched.take(chosen), judgment=factor), weights, _FEWEST_FACTORS)
    shares = seen[chosen] / expected
    measured = sample.mean(shares)
    low, high = measured.interval(_RISK) if measured else (None, None)
    return {
        "factors": sample.judgments,
        "cases": len(factor),
        "came_true": ratio(weights @ shares, weights.sum()),
        "low": low,
        "high": high,
        "verdict": "too_few" if low is None or high is None else _verdict(low, high),
    }


def _verdict(low: float, high: float) -> str:
    if low <= 0:
        return "absent" if high < 0.5 else "unclear"
    return "larger" if low > 1 else "smaller" if high < 1 else "real"


def _of_factors(touched: Cases, effects: Arrays, seen: Floats) -> list[Figures]:
    groups, _ = numbered(effects["factor"], (effects["amount"] > 0).astype(np.int64))
    factors = of_groups(groups, effects["factor"])
    cases = np.bincount(groups).tolist()
    baseline, expected, happened = (
        sums(groups, values * touched.worth)
        for values in (touched.baseline, effects["amount"], seen)
    )
    return [
        {
            "factor": factor,
            "cases": cases[at],
            "expected": ratio(expected[at], baseline[at]),
            "seen": ratio(happened[at], baseline[at]),
            "came_true": ratio(happened[at], expected[at]),
        }
        for at, factor in enumerate(factors.tolist())
    ]
