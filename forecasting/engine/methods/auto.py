"""The default policy: a trimmed, weighted mean of unlike methods that suit the series' pattern."""

from dataclasses import replace

import numpy as np

from forecasting.engine import shared_indices
from forecasting.engine.applying import aligned, obey_force, restore_weeks
from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Series, Settings
from forecasting.engine.effects.adjusting import without_effects
from forecasting.engine.level_shifts import recent_shift
from forecasting.engine.methods.arima_ensemble import SPARE_PERIODS, arima_ensemble
from forecasting.engine.methods.averages import flat
from forecasting.engine.methods.global_model import global_model
from forecasting.engine.methods.intermittent import imapa
from forecasting.engine.methods.shared_season import level, on_adjusted
from forecasting.engine.methods.smoothing_ensemble import smoothing_ensemble
from forecasting.engine.methods.theta import theta
from forecasting.engine.patterns import has_stopped, idle_season, is_constant, likeness
from forecasting.engine.seasons import Adjustment
from planning.text import Message

FAMILY = Message("Policies")
MEMBERS = (
    "smoothing-pool",
    "shared-season-theta",
    "shared-season-level",
    "arima-pool",
    "pooled",
    "shared-season-imapa",
)
# Before any backtest has spoken, by kind of series and in the order of MEMBERS.
PRIOR_WEIGHTS = {
    "steady": (2.0, 2.5, 1.0, 2.5, 3.0, 0.0),
    "young": (2.0, 2.5, 1.5, 0.0, 2.5, 0.0),
    "sparse": (0.5, 1.0, 2.0, 0.0, 4.0, 3.0),
}
_TRIMS = {"steady": 0.25, "young": 0.25, "sparse": 0.1}
_SHORTEST = 4
_SHUT = 1e-3  # a factor under which nothing is sold
_CLEAR_SEASON = 0.12  # from the lowest index to the highest


@kernel
def trimmed_mean(paths: Floats, weights: Floats, trim: float) -> Floats:
    """At each lead, the weighted mean without the lowest and highest `trim` of the weight."""
    mean = np.zeros(paths.shape[1])
    for lead in range(len(mean)):
        for i in range(len(paths)):
            below = 0.0
            for j in range(len(paths)):
                if paths[j, lead] < paths[i, lead] or (paths[j, lead] == paths[i, lead] and j < i):
                    below += weights[j]
            inside = min(below + weights[i], 1 - trim) - max(below, trim)
            mean[lead] += max(inside, 0.0) * paths[i, lead] / (1 - 2 * trim)
    return mean


def _members(series: Series, kind: str, adjustment: Adjustment) -> tuple[Fit, dict[str, Floats]]:
    """The smoothing pool's fit, which stands for them all in the residuals, and each forecast."""
    n, season = len(series.values), series.season
    smoothed = (
        smoothing_ensemble(series, {})
        if kind == "steady"
        else on_adjusted(smoothing_ensemble, series, adjustment)
    )
    if adjustment.pattern is not None and not smoothed.parameters["seasonal"]:
        indices = adjustment.pattern[:season].tolist()
        smoothed.parameters["seasonal"] = max(indices) - min(indices) > _CLEAR_SEASON
    means = {
        "smoothing-pool": smoothed.mean,
        "shared-season-theta": on_adjusted(theta, series, adjustment).mean,
        "shared-season-level": on_adjusted(level, series, adjustment).mean,
    }
    if kind == "sparse":
        means["shared-season-imapa"] = on_adjusted(imapa, series, adjustment).mean
    elif kind == "steady" and n >= season + SPARE_PERIODS:
        means["arima-pool"] = arima_ensemble(series, {}).mean
    # What other slow movers do says nothing of a product that sells only in its season.
    is_in_season_only = kind == "sparse" and idle_season(series.values, season) is not None
    if "linear" in (series.learned or {}) and not is_in_season_only:
        means["pooled"] = global_model(series, {}).mean
    return smoothed, means


def _combination(series: Series, settings: Settings) -> Fit:
    kind = likeness(series.values, series.season)
    # Before a steady seller's first sale it was not on sale; a slow mover may just have waited.
    unborn = 0 if series.values[0] or kind == "sparse" else int((series.values > 0).argmax())
    if unborn:
        fit = _combination(replace(series, values=series.values[unborn:]), settings)
        if fit.fitted is not None:
            fit.fitted = np.append(np.full(unborn, np.nan), fit.fitted)
        return fit
    if len(series.values) >= _SHORTEST and is_constant(series.values):
        return flat(series, series.values, constant=True)
    if has_stopped(series.values, series.season):
        return flat(series, series.values, stopped=True)
    adjustment = shared_indices.adjusted(series)
    if len(series.values) < _SHORTEST:
        return on_adjusted(level, series, adjustment)
    fit = _weighed(series, kind, adjustment)
    since, ratio = recent_shift(adjustment.values)
    if since:
        # The jump may last or pass, but it is no reason to expect a further one.
        lifted = replace(series, values=series.values.copy(), memo={})
        lifted.values[:-since] *= ratio
        if_lasting = _weighed(lifted, kind, shared_indices.adjusted(lifted)).mean
        fit.mean = (np.minimum if ratio > 1 else np.maximum)(fit.mean, if_lasting)
    return fit


def _weighed(series: Series, kind: str, adjustment: Adjustment) -> Fit:
    fit, means = _members(series, kind, adjustment)
    learned = (series.learned or {}).get(f"weights.{kind}", PRIOR_WEIGHTS[kind])
    weights = [float(learned[MEMBERS.index(name)]) for name in means]
    shares, paths = np.array(weights) / sum(weights), np.maximum(list(means.values()), 0.0)
    fit.mean = trimmed_mean(paths, shares, _TRIMS[kind])
    fit.members = dict(zip(means, shares.tolist(), strict=True))
    fit.member_means = dict(zip(means, paths, strict=True))
    return fit


def auto(series: Series, settings: Settings) -> Fit:
    adjusted, n = without_effects(series), len(series.values)
    plain = Series(adjusted.values, series.season, series.horizon, series.force)
    plain.learned, plain.cut = series.learned, series.cut
    plain, kept = aligned(plain)
    fit = obey_force(_combination, plain, settings)
    restore_weeks(fit, kept, n)
    if (idle := idle_season(plain.values, series.season)) is not None:
        fit.mean = np.where(np.resize(idle, len(fit.mean)), 0.0, fit.mean)
    used = adjusted.values
    if adjusted.factors is not None:
        past, ahead = np.split(np.where(adjusted.factors < _SHUT, 0.0, adjusted.factors), [n])
        fit.mean, used = fit.mean * ahead, used * past
        fit.fitted = None if fit.fitted is None else np.where(past, fit.fitted * past, np.nan)
        fit.member_means = {name: mean * ahead for name, mean in fit.member_means.items()}
    fit.effects = adjusted.effects
    if adjusted.one_offs is not None:
        fit.one_offs = {t: used[t] for t in np.flatnonzero(adjusted.one_offs).tolist()}
    if drivers := [str(effect.name) for effect in fit.effects if effect.kind == "driver"]:
        fit.parameters["drivers"] = drivers
    return fit


AUTO = Method(
    "auto",
    Message("Automatic"),
    Message("Combines the methods that suit each series, weighted by how they did in backtests."),
    FAMILY,
    auto,
    is_policy=True,
)
