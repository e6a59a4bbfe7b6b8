"""Mechanical refinements of a consensus, each fitted on the record as it stood.

All work on departures from the baseline as shares of the level, so that series of any size pool.
They change only cells that somebody adjusted, and with no record they leave the answers alone.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from adjustments.track_record.statistics.cases import (
    NEGLIGIBLE,
    Cases,
    Figures,
    least_squares,
    scale_of,
    sums,
)
from planning.arrays import Floats, Ints

REFINEMENTS = ("median", "average", "theil", "theil_average", "regression", "expert_model")
# In cycles: how old a case is when it counts half.
_HALF_LIFE = 12
# A fit on this many judgments is believed by half; an expert's model needs at least as many.
_HALF_BELIEF = 10
_STEEPEST_SLOPE = 3.0


@dataclass(frozen=True, eq=False)
class RoundForecasts:
    """A round's cells, and the answers about them: `cell` is each answer's position in those."""

    baseline: Floats
    consensus: Floats
    level: Floats
    cues: dict[str, Floats]
    cell: Ints
    expert: Ints
    weight: Floats
    forecast: Floats

    def combined(self, forecast: Floats, weight: Floats | None = None) -> Floats:
        """The weighted mean in each cell, or the consensus where nobody answered."""
        weight = self.weight if weight is None else weight
        count = len(self.baseline)
        total, weights = sums(self.cell, weight * forecast, count), sums(self.cell, weight, count)
        mean = np.divide(total, weights, out=self.consensus.astype(float), where=weights > 0)
        return np.maximum(mean, 0)

    def median(self) -> Floats:
        """Of the answers in each cell, or the consensus where nobody answered."""
        cell, forecast = self.cell[self.weight > 0], self.forecast[self.weight > 0]
        ranked = forecast[np.lexsort((forecast, cell))]
        cells, counts = np.unique(cell, return_counts=True)
        starts = np.cumsum(counts) - counts
        result = self.consensus.astype(float)
        result[cells] = (ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2
        return np.maximum(result, 0)


def fit_refinements(experts: Iterable[tuple[int, Cases]], consensus: Cases) -> Figures:
    """From cases that moved the baseline, whose tag "cycle" counts upward in time."""
    newest = int(consensus.tags["cycle"].max(initial=0))
    theil, models = {}, {}
    for expert, own in experts:
        weights = _recent(own, newest)
        if len(own):
            theil[str(expert)] = _theil(own, weights)
        if own.judgments >= _HALF_BELIEF:
            models[str(expert)] = _expert_model(own, weights)
    regression = _regression(consensus, _recent(consensus, newest))
    return {"theil": theil, "expert_model": models, "regression": regression}


def refined(name: str, fitted: Figures, now: RoundForecasts) -> Floats:
    match name:
        case "median":
            return now.median()
        case "average":
            return (now.baseline + now.consensus) / 2
        case "theil_average":
            return (now.baseline + refined("theil", fitted, now)) / 2
        case "regression":
            change = now.consensus - now.baseline
            scale = scale_of(now.level, change)
            constant, of_baseline, of_consensus = fitted[name]
            result = constant * scale + of_baseline * now.baseline + of_consensus * now.consensus
            is_adjusted = np.abs(change) > NEGLIGIBLE * scale
            return np.where(is_adjusted, np.maximum(result, 0), now.consensus)
    return now.combined(_refined_answers(fitted[name], now))


def granger_ramanathan(actual: Floats, forecasts: Floats, weights: Floats) -> Floats:
    """The intercept, then a weight for each row. What the cases leave open goes to the last row."""
    centres = forecasts @ weights / (weights.sum() or 1)
    design = np.column_stack([np.ones(len(actual)), forecasts.T - centres])
    coefficients = least_squares(design, actual - forecasts[-1], weights)
    coefficients[0] -= centres @ coefficients[1:]
    coefficients[-1] += 1
    return coefficients


def _refined_answers(models: Figures, now: RoundForecasts) -> Floats:
    """Each model gives an expert's new adjustment from their own one and from the cues."""
    baseline = now.baseline[now.cell]
    scale = scale_of(now.level[now.cell], now.forecast - baseline)
    made = (now.forecast - baseline) / scale
    result = now.forecast.astype(float)
    for expert, model in models.items():
        rows = np.flatnonzero((now.expert == int(expert)) & (np.abs(made) > NEGLIGIBLE))
        adjustment = model["constant"] + model["slope"] * made[rows]
        adjustment += model["direction"] * np.sign(made[rows])
        for cue in model["cues"].keys() & now.cues.keys():
            adjustment += model["cues"][cue] * now.cues[cue][now.cell[rows]]
        result[rows] = np.maximum(baseline[rows] + adjustment * scale[rows], 0)
    return result


def _theil(own: Cases, weights: Floats) -> Figures:
    slope = granger_ramanathan(own.needed, own.adjustment[None], weights)[1]
    slope = float(np.clip(slope, 0, _STEEPEST_SLOPE))
    constant = float(np.average(own.needed - slope * own.adjustment, weights=weights))
    belief = _belief(weights)
    slope = 1 + belief * (slope - 1)
    return {"constant": belief * constant, "slope": slope, "direction": 0.0, "cues": {}}


def _expert_model(own: Cases, weights: Floats) -> Figures:
    """The expert still says which way; how far is what they usually say in such a situation."""
    design = np.column_stack([np.ones(len(own)), np.sign(own.adjustment), *own.cues.values()])
    constant, direction, *effects = least_squares(design, own.adjustment, weights).tolist()
    cues = dict(zip(own.cues, effects, strict=True))
    return {"constant": constant, "slope": 0.0, "direction": direction, "cues": cues}


def _regression(cases: Cases, weights: Floats) -> list[float]:
    unchanged = np.array([0.0, 0.0, 1.0])
    forecasts = np.array([cases.baseline, cases.forecast]) / cases.scale
    fitted = granger_ramanathan(cases.actual / cases.scale, forecasts, weights)
    return list((unchanged + _belief(weights) * (fitted - unchanged)).tolist())


def _recent(cases: Cases, newest: int) -> Floats:
    return cases.weights * 0.5 ** ((newest - cases.tags["cycle"]) / _HALF_LIFE)


def _belief(weights: Floats) -> float:
    return float(weights.sum() / (weights.sum() + _HALF_BELIEF))
