"""The effect of drivers: a regression of log sales, shrunk toward what like series show."""

from dataclasses import dataclass

import numpy as np

from forecasting.engine.contract import Floats, Series
from forecasting.engine.effects.shrinkage import Estimate, prior_for, shrink

_MOST_LAG = 3
_FEWEST = 12
# Squared t statistics. A lag is one guess among several, so it has to show more.
_NOTICEABLE, _CONVINCING = 4.0, 12.0
_OFFSET = 0.05  # of mean sales, so that a zero has a logarithm
_STEADY = 0.35  # a positive driver that varies less, such as a price, acts by its percentage change


@dataclass(frozen=True)
class _Term:
    name: str
    key: str  # under which like series' estimates are gathered
    column: Floats


def lagged(column: Floats, lag: int) -> Floats:
    """Before a driver's first value, that value stands in."""
    return column[np.maximum(np.arange(len(column)) - lag, 0)]


def around_level(columns: Floats, reach: int) -> Floats:
    """Each column less its average over `reach` periods either side."""
    periods = np.arange(len(columns))
    sums = np.vstack([np.zeros(columns.shape[1]), columns.cumsum(axis=0)])
    first, last = np.maximum(periods - reach, 0), np.minimum(periods + reach + 1, len(columns))
    return columns - (sums[last] - sums[first]) / (last - first)[:, None]


def unplanned_lift(series: Series, effects: Floats, drivers: list[int]) -> Floats:
    """By lead, what the swings of drivers with a forecast future add to mean sales.

    A smooth forecast of price has no promotions in it, and their peaks outweigh the troughs.
    `effects` holds effects on log sales over history, a column for each entry of `drivers`.
    """
    if series.guessed is None or not series.guessed.any():
        return np.ones(series.horizon)
    return np.exp(around_level(effects, 6) @ series.guessed[:, drivers].T).mean(axis=0)


def _terms(series: Series) -> list[_Term]:
    """The drivers in units that compare across series, and around their usual value."""
    assert series.drivers is not None
    n, terms, learned = len(series.values), [], series.learned or {}
    for name, column in zip(series.driver_names, series.drivers.T, strict=True):
        if f"dropped.{name}" in learned or not np.ptp(column):
            continue
        past = column[:n]
        is_relative = past.min() > 0 and past.std() < _STEADY * past.mean()
        values = np.log(np.maximum(column, past.min() / 10)) if is_relative else column
        key = f"{'elasticity' if is_relative else 'driver'}.{name}"
        terms.append(_Term(name, key, values - values[:n].mean()))
    return terms


def _surprises(columns: Floats, season: int) -> Floats:
    """What is left of each column after its moving level and its season, which others forecast."""
    left = around_level(columns, 14 if season == 7 else 6)
    if len(columns) >= 3 * season:
        phases = np.arange(len(left)) % season
        sums = np.zeros((season, left.shape[1]))
        np.add.at(sums, phases, left)
        left -= (sums / np.bincount(phases)[:, None])[phases]
    return left


class _Regression:
    """Least squares on any of the columns, the last of which is the target."""

    def __init__(self, columns: Floats, freedom: float) -> None:
        self.moments, self.freedom = columns.T @ columns, freedom

    def solve(self, used: list[int], means: Floats, precisions: Floats) -> tuple[Floats, Floats]:
        """Coefficients and their variances, given normal priors."""
        gram, cross = self.moments[np.ix_(used, used)], self.moments[used, -1]
        gram = gram + np.diag(1e-3 * gram.diagonal() + 1e-12)
        left = max(self.moments[-1, -1] - cross @ np.linalg.solve(gram, cross), 1e-9)
        noise = left / max(self.freedom - len(used), 1)
        covariance = np.linalg.inv(gram / noise + np.diag(precisions))
        return covariance @ (cross / noise + precisions * means), covariance.diagonal()

    def estimates(self, used: list[int]) -> list[Estimate]:
        sizes, variances = self.solve(used, np.zeros(len(used)), np.zeros(len(used)))
        return list(map(Estimate, sizes.tolist(), variances.tolist()))


def _regress(series: Series, values: Floats, terms: list[_Term]) -> tuple[_Regression, list[int]]:
    """Also returns the columns to use: each term, then the lags that clearly matter."""
    n, season, count = len(values), series.season, len(terms)
    past = np.column_stack([term.column[:n] for term in terms])
    logs = np.log(values / values.mean() + _OFFSET)
    columns = np.column_stack([*(lagged(past, lag) for lag in range(_MOST_LAG + 1)), logs])
    freedom = 0.9 * n - (season if n >= 3 * season else 0)
    regression, used = _Regression(_surprises(columns, season), freedom), list(range(count))
    for column in range(count, (_MOST_LAG + 1) * count):
        size, variance = regression.estimates([*used, column])[-1]
        if size * size > _CONVINCING * variance:
            used.append(column)
    return regression, used


def measure(series: Series, values: Floats) -> dict[str, Estimate]:
    terms = _terms(series)
    if not terms or len(values) < _FEWEST or not values.any():
        return {}
    regression, used = _regress(series, values, terms)
    pairs = zip(terms, regression.estimates(used), strict=False)
    return {term.key: one for term, one in pairs if np.ptp(term.column[: len(values)])}


def _sizes(series: Series, values: Floats, terms: list[_Term]) -> dict[int, float]:
    """The coefficient of each column that is used."""
    priors = {at: prior_for(series, term.key) for at, term in enumerate(terms)}
    if len(values) < _FEWEST:
        sizes = {at: shrink(Estimate(0, np.inf), prior, 0) for at, prior in priors.items()}
        return {at: size for at, size in sizes.items() if size}
    regression, used = _regress(series, values, terms)
    while used:
        own = dict(zip(used, regression.estimates(used), strict=True))
        sizes = {at: shrink(one, priors.get(at), _NOTICEABLE) for at, one in own.items()}
        if unused := [at for at in used if not sizes[at]]:
            used.remove(min(unused, key=lambda at: own[at].size ** 2 / own[at].variance))
            continue
        # Drivers overlap, as a price cut does with its advertisement, so they are shrunk together.
        means, precisions = np.zeros(len(used)), 1 / np.square(list(sizes.values()))
        for place, at in enumerate(used):
            if (prior := priors.get(at)) and prior.mean * sizes[at] > 0:
                means[place], precisions[place] = prior.mean, 1 / prior.variance
        together = dict(zip(used, regression.solve(used, means, precisions)[0], strict=True))
        if not (contrary := [at for at in used if together[at] * sizes[at] <= 0]):
            return together
        used.remove(contrary[0])
    return {}


def _restrained(effect: Floats, n: int) -> Floats:
    """Beyond what the first `n` periods have seen, a lift goes on as a line and does not compound.

    Or a price a quarter under the lowest ever would sell five times the record.
    """
    seen = effect.clip(effect[:n].min(), effect[:n].max()) if np.ptp(effect[:n]) else effect
    return seen + np.sign(effect - seen) * np.log1p(np.abs(effect - seen))


def driver_factors(series: Series, values: Floats) -> dict[str, Floats]:
    """By the name of each driver that moves sales, factors over history and horizon."""
    terms, n = _terms(series), len(values)
    if not terms or not values.any():
        return {}
    effects: dict[str, Floats] = {}
    for column, size in _sizes(series, values, terms).items():
        lag, at = divmod(column, len(terms))
        name = terms[at].name
        effects[name] = effects.get(name, 0) + size * lagged(terms[at].column, lag)
    factors = {}
    for name, effect in effects.items():
        factor = np.exp(_restrained(effect, n).clip(-12, 12))
        factor[n:] *= unplanned_lift(series, effect[:n, None], [series.driver_names.index(name)])
        # Against a usual period, so that a promotion reads as a lift and the rest as none.
        factor /= np.sort(factor[:n])[n // 2]
        factors[name] = np.maximum(factor * (1 + _OFFSET) - _OFFSET, 0.01)
    return factors
