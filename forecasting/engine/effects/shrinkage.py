"""Shrinks a series' estimate of an effect toward those of like series (empirical Bayes).

A share of the series has the effect, with normally distributed sizes; the others have none.
"""

from math import exp, isfinite, log
from typing import NamedTuple

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Series
from planning.arrays import Ints

_FEWEST_SERIES = 3
_CONVINCING = 5.0  # the log-likelihood by which a prior must beat no effect at all
_LEAST_VARIETY = 0.2  # of the mean size
_CONTRARY = 16.0  # the squared t statistic with which a series may go against the others
_PORTFOLIO = -1


class Estimate(NamedTuple):
    size: float
    variance: float  # infinite where history holds no occurrence


class Prior(NamedTuple):
    share: float
    mean: float
    variance: float


@kernel
def _fit(sizes: Floats, variances: Floats, prior: Floats, belief: float) -> tuple[Floats, float]:
    """Expectation-maximisation from `prior`, which counts as `belief` series.

    Also returns the log-likelihood gained over no effect.
    """
    share, mean, variety, gain, doubt = prior[0], prior[1], prior[2], 0.0, 0.0
    for _ in range(25):
        members, gain = belief * prior[0], 0.0
        weight = 0.5 * belief / prior[2]
        total, squares = weight * prior[1], members * prior[2]
        for k in range(len(sizes)):
            both = variances[k] + variety
            odds = np.log(share / (1 - share) * np.sqrt(variances[k] / both))
            odds += (sizes[k] ** 2 / variances[k] - (sizes[k] - mean) ** 2 / both) / 2
            odds = min(max(odds, -30.0), 30.0)
            chance = 1 / (1 + np.exp(-odds))
            gain += np.log((1 - share) / (1 - chance))
            members, weight, total = (
                members + chance,
                weight + chance / both,
                total + chance * sizes[k] / both,
            )
            squares += (
                chance * variety / both * (variety / both * (sizes[k] - mean) ** 2 + variances[k])
            )
        share = min(max(members / (len(sizes) + belief), 0.01), 0.99)
        mean, doubt = total / weight, 1 / weight
        variety = max(squares / members, (_LEAST_VARIETY * mean) ** 2, 1e-12)
    return np.array([share, mean, variety + doubt]), gain


def learn_priors(estimates: list[Estimate], families: list[int]) -> Floats | None:
    """Rows of a family, or the portfolio, and its prior; None if too few series have a say."""
    sizes, variances = np.array(estimates).reshape(-1, 2).T
    known = np.isfinite(sizes + variances)
    if known.sum() < _FEWEST_SERIES:
        return None
    sizes, variances = sizes[known], np.maximum(variances[known], 1e-12)
    start = np.array([0.8, np.median(sizes), np.var(sizes) + np.median(variances)])
    common, gain = _fit(sizes, variances, start, 0.0)
    if not gain > _CONVINCING:
        return np.array([[_PORTFOLIO, 0.01, 0.0, start[2]]])
    rows = [[_PORTFOLIO, *common]]
    members: Ints = np.array(families)[known]
    for family, count in zip(*np.unique(members, return_counts=True), strict=True):
        if family != _PORTFOLIO and 1 < count < len(members):
            own = members == family
            rows.append([family, *_fit(sizes[own], variances[own], common, 2.0)[0]])
    return np.array(rows)


def prior_for(series: Series, key: str) -> Prior | None:
    rows = (series.learned or {}).get(f"prior.{key}")
    if rows is None:
        return None
    at = int(np.searchsorted(rows[:, 0], series.family))
    return Prior(*rows[at if at < len(rows) and rows[at, 0] == series.family else 0, 1:].tolist())


def shrink(estimate: Estimate, prior: Prior | None, noticeable: float) -> float:
    """The size to use, or 0. Without a prior, the squared t statistic must pass `noticeable`."""
    size, variance = estimate.size, max(estimate.variance, 1e-12)
    if not isfinite(size + variance):
        return prior.mean if prior and prior.share > 0.5 else 0.0
    evidence = size * size / variance
    if prior is None or (evidence > _CONTRARY and size * prior.mean <= 0):
        return size * (1 - 1 / evidence) if evidence > noticeable else 0.0
    both = variance + prior.variance
    odds = log(prior.share / (1 - prior.share) * (variance / both) ** 0.5)
    odds += (evidence - (size - prior.mean) ** 2 / both) / 2
    shrunk = prior.mean + prior.variance / both * (size - prior.mean)
    return shrunk / (1 + exp(-odds)) if odds > 0 and shrunk * prior.mean > 0 else 0.0
