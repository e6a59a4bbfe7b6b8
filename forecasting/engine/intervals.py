"""Prediction intervals, calibrated on backtest errors.

A series' recent one-step errors give the size to expect, which grows with the lead. How many such
sizes each band needs is measured on backtests of like series, and the series' own backtest then
widens or narrows the result.
"""

import numpy as np

from forecasting.engine.backtest import Backtest
from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Series

_SIDES = np.array([[-1.0], [1.0], [-1.0], [1.0]])
_LEVELS = (0.8, 0.8, 0.95, 0.95)
_QUANTILES = (0.1, 0.9, 0.025, 0.975)
# What is assumed until a portfolio's backtests say otherwise: the power of the lead by which
# errors outgrow the expected size, their mean in such sizes, then each band's reach in means.
_PRIORS = {
    "steady": np.array([0.16, 0.82, 1.5, 1.62, 2.7, 3.0]),
    "young": np.array([0.16, 0.95, 1.5, 1.62, 2.7, 3.0]),
    "sparse": np.array([0.03, 0.7, 1.3, 1.7, 2.2, 4.2]),
}
_SCEPTICISM = 15  # backtests' worth of belief in the priors
_MOST_TRUST = 0.9  # however many series, a portfolio's backtests cover only a few moments
_WILDEST = 12.0  # so that one series that broke with its past cannot set the others' bands
_STEEPEST = 0.5
_FIRST_GUESS = 0.3  # of the level, for a series with no errors to go by
_LEVEL_POWER = 0.7  # errors grow with sales, but less than in proportion
_LASTING = 0.6  # of a method's carry; the calibrated power of the lead supplies the rest
# How far a series' own backtest counts. The calibration is auto's, so other methods need it more.
_OWN_SHARE = {"auto": 0.5, "other": 0.8}


@kernel
def _expected(values: Floats, fitted: Floats, mean: Floats, carry: float, memory: int) -> Floats:
    level = mass = 0.0
    keep = 1 - 1 / memory
    for value in values:
        level, mass = keep * level + value, keep * mass + 1
    level = level / mass if mass else 0.0
    for value in mean:
        level += value / len(mean)
    if level == 0:
        return np.zeros(len(mean))
    misses = squares = mass = count = 0.0
    for t in range(max(len(values) - 4 * memory, 0), len(values)):
        if np.isfinite(fitted[t]):
            miss = (
                abs(values[t] - fitted[t])
                / level
                / (max(fitted[t], 0.0) / level + 0.1) ** _LEVEL_POWER
            )
            misses, squares = keep * misses + miss, keep * squares + miss * miss
            mass, count = keep * mass + 1, count + 1
    size = (misses / mass + np.sqrt(squares / mass)) / 2 * (1 + 3 / count) if count else 0.0
    if count < 4:
        size = max(size, _FIRST_GUESS)
    expected = np.empty(len(mean))
    for h in range(len(mean)):
        expected[h] = (
            size * level * (mean[h] / level + 0.1) ** _LEVEL_POWER * np.sqrt(1 + carry**2 * h)
        )
    return expected


def expected_errors(series: Series, fit: Fit) -> Floats:
    values = fit.tempered(series.values)
    fitted = fit.fitted if fit.fitted is not None else np.append(np.nan, values)[:-1]
    memory = 2 * min(max(series.season, 8), 16)
    expected = _expected(values, fitted, fit.mean, _LASTING * fit.carry, memory)
    if fit.member_means:
        disagreement = np.abs(np.array(list(fit.member_means.values())) - fit.mean).sum(axis=0)
        expected = np.hypot(expected, disagreement / len(fit.member_means))
    return expected


def calibrate(surprises: Floats, kind: str) -> Floats:
    """From (backtests, leads) errors in expected sizes, numbers like those of the priors."""
    prior, known = _PRIORS[kind], np.isfinite(surprises)
    leads = np.log(np.nonzero(known)[1] + 1.0)
    errors = surprises[known].clip(-_WILDEST, _WILDEST)
    if len(errors) < 8 or not errors.any():
        return prior
    count = known.any(axis=1).sum()
    trust = _MOST_TRUST * count / (count + _SCEPTICISM)
    power, usual = prior[0], np.abs(errors).mean()
    if np.ptp(leads):
        sizes = np.abs(errors) + 0.3 * np.median(np.abs(errors)) + 1e-3 * usual
        # The offset, which keeps tiny errors from swaying the logarithm, flattens the slope.
        measured = 1.4 * np.polyfit(leads, np.log(sizes), 1)[0]
        power = min(max(power + trust * (measured - power), 0.0), _STEEPEST)
    errors = errors / np.exp(power * leads)
    # Half by side and half by size alone, since a lean to one side seldom lasts.
    reach = (_SIDES[:, 0] * np.quantile(errors, _QUANTILES)).clip(0) + np.quantile(
        np.abs(errors), _LEVELS
    )
    mean = np.abs(errors).mean()
    # The prior holds at the middle lead, wherever the power has moved to.
    assumed = prior[1] * np.exp((prior[0] - power) * leads.mean()) * np.append(1, prior[2:])
    mean, *reach = assumed + trust * (np.append(mean, reach / 2) - assumed)
    return np.array([power, mean, *np.divide(reach, mean)])


def calibrated(
    series: Series, kind: str, expected: Floats, tested: Backtest
) -> tuple[Floats, Floats]:
    """The mean error to expect at each lead, and how many of them each band reaches."""
    calibration = (series.learned or {}).get(f"bands.{kind}", _PRIORS[kind])
    sizes = expected * (calibration[1] * np.arange(1, series.horizon + 1) ** calibration[0])
    own = np.abs(tested.tempered_errors)
    scored = own >= 0
    if (count := np.count_nonzero(scored)) and sizes.all():
        ratio = own[scored].sum() / (scored @ sizes).sum()
        share = _OWN_SHARE["auto" if tested.subject.choice.method == "auto" else "other"]
        sizes *= min(max(ratio, 0.1), _WILDEST) ** (share * count / (count + 15))
    return sizes, calibration[2:]
