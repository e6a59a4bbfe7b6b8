"""What adjustments' errors are made of, and what moved them."""

import numpy as np

from adjustments.track_record.statistics.cases import (
    NEGLIGIBLE,
    Cases,
    Figures,
    numbered,
    ratio,
    sums,
)
from adjustments.track_record.statistics.panel import DEPARTURE, SCATTER
from adjustments.track_record.statistics.resampling import Measured, Sample

_MOST_POINTS = 300


def theil_split(cases: Cases) -> Figures:
    """The shares of the mean squared error that are mean bias, regression bias and noise."""
    weights = cases.weights / (cases.weights.sum() or 1)
    total, lean = weights @ cases.error**2, weights @ cases.error
    made = cases.adjustment - weights @ cases.adjustment
    spread = weights @ made**2
    sloped = (weights @ (made * cases.error)) ** 2 / spread if spread > NEGLIGIBLE**2 else 0.0
    return {
        "mean_bias": ratio(lean**2, total),
        "regression_bias": ratio(sloped, total),
        "noise": ratio(max(total - lean**2 - sloped, 0), total),
    }


def made_and_needed(cases: Cases) -> list[list[float]]:
    """A point for each of the latest judgments that moved the baseline."""
    moved = cases.adjusted()
    # One judgment can push two scopes opposite ways, which must not cancel out.
    groups, count = numbered(moved.judgment, (moved.adjustment > 0).astype(np.int64))
    size = sums(groups, moved.scale * moved.worth)
    made, needed = (
        sums(groups, (values - moved.baseline) * moved.worth) / size
        for values in (moved.forecast, moved.actual)
    )
    latest = np.argsort(sums(groups, moved.period.astype(float)) / np.bincount(groups, None, count))
    return np.column_stack([made, needed])[latest[-_MOST_POINTS:]].round(4).tolist()


def influences(cases: Cases) -> list[Figures]:
    """For each cue, what one usual swing of it did to the adjustments and to demand.

    Both are regressions on all the cues together, so each cue is held apart from the others.
    """
    sample = Sample(cases)
    cues = {
        name: cue
        for name, cue in cases.cues.items()
        if name not in (DEPARTURE, SCATTER) and sample.is_enough and np.ptp(cue) > NEGLIGIBLE
    }
    rows = []
    for name, cue in cues.items():
        others = [values for other, values in cues.items() if other != name]
        swing = sample.average(sample.centred(cue) ** 2) ** 0.5
        own_part = sample.residuals(cue, others) / swing
        if np.ptp(own_part) < 1e-4:
            continue
        on_expert, on_demand = (
            sample.slope(own_part, sample.residuals(values, others))
            for values in (cases.adjustment, cases.needed)
        )
        if on_expert and on_demand:
            risk = 0.05 / len(cues)
            effects = {"expert": _effect(on_expert, risk), "demand": _effect(on_demand, risk)}
            rows.append({"cue": name, **effects})
    return rows


def _effect(measured: Measured, risk: float) -> Figures:
    low, high = measured.interval(risk)
    is_clear = low > NEGLIGIBLE or high < -NEGLIGIBLE
    return {"size": measured.value, "low": low, "high": high, "is_clear": is_clear}
