"""Means and slopes with intervals, by the jackknife: leave out one judgment at a time.

Cases of one period also share their luck (a strike hits every series, and several cycles forecast
the same actual), so periods are left out in turn as well and the wider answer stands.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri, stdtrit

from adjustments.feedback.statistics.cases import Cases, least_squares, numbered, once_each, sums
from planning.arrays import Floats, Ints

FEWEST_JUDGMENTS = 10
FEWEST_PERIODS = 3
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class Measured:
    value: float
    error: float
    freedom: float

    def interval(self, risk: float) -> tuple[float, float]:
        """Ends that miss the truth with this chance in all, half of it on each side."""
        reach = float(stdtrit(self.freedom, 1 - risk / 2)) * self.error
        return self.value - reach, self.value + reach

    def is_above(self, limit: float, risk: float) -> bool:
        return self.interval(2 * risk)[0] > limit


class Sample:
    """Without `weights`, every judgment counts once."""

    def __init__(
        self,
        judgment: Ints,
        period: Ints,
        weights: Floats | None = None,
        fewest: int = FEWEST_JUDGMENTS,
    ) -> None:
        self.cases, self._fewest = len(judgment), fewest
        self._by_judgment, self.judgments = numbered(judgment)
        self._by_period, self.periods = numbered(period)
        self._by_both, _ = numbered(self._by_judgment, self._by_period)
        self.weights = once_each(self._by_judgment) if weights is None else weights

    @classmethod
    def of(cls, cases: Cases, weights: Floats | None = None) -> Sample:
        return cls(cases.judgment, cases.period, weights)

    @property
    def is_enough(self) -> bool:
        return self.judgments >= self._fewest and self.periods >= FEWEST_PERIODS

    def centred(self, values: Floats) -> Floats:
        return values - (self.weights @ values) / self.weights.sum()

    def mean(self, values: Floats) -> Measured | None:
        if not self.is_enough:
            return None
        terms = [self.weights, self.weights * values]
        return self._jackknife(terms, lambda count, total: total / count, self.weights)

    def slope(self, x: Floats, y: Floats) -> Measured | None:
        """Of y on x, with an intercept. None if x varies in too few judgments to tell."""
        if not self.is_enough or np.ptp(x) < _NO_SPREAD:
            return None
        x, y, weights = self.centred(x), self.centred(y), self.weights
        leverage = weights * x * x
        least = leverage.sum() * _NO_SPREAD

        def fit(count: Floats, of_x: Floats, of_y: Floats, xx: Floats, xy: Floats) -> Floats:
            spread = xx - of_x * of_x / count
            return (xy - of_x * of_y / count) / np.where(spread > least, spread, np.nan)

        terms = [weights, weights * x, weights * y, leverage, weights * x * y]
        return self._jackknife(terms, fit, leverage)

    def residuals(self, values: Floats, others: list[Floats]) -> Floats:
        """What a regression on the others, with an intercept, leaves unexplained."""
        design = np.column_stack([np.ones(self.cases), *others])
        return values - design @ least_squares(design, values, self.weights)

    def _jackknife(
        self, terms: list[Floats], fit: Callable[..., Floats], leverage: Floats
    ) -> Measured | None:
        totals = [term.sum() for term in terms]

        def variance(groups: Ints) -> float:
            rest = [total - sums(groups, term) for total, term in zip(totals, terms, strict=True)]
            return float(((fit(*rest) - value) ** 2).sum() * (1 - 1 / len(rest[0])))

        def freedom(groups: Ints) -> float:
            # A few groups that carry most of the weight are worth only a few.
            shares = sums(groups, leverage)
            return max(float(shares.sum() ** 2 / (shares @ shares)) - 1, 1.0)

        with np.errstate(all="ignore"):
            value = float(fit(*totals))
            judged, timed, both = map(variance, (self._by_judgment, self._by_period, self._by_both))
            of_judgments, of_periods = freedom(self._by_judgment), freedom(self._by_period)
        if not np.isfinite([value, judged, timed, both, of_judgments, of_periods]).all():
            return None
        widest = max(judged, timed, judged + timed - both)
        periods_matter = timed > judged * fdtri(self.periods - 1, self.judgments - 1, 0.95)
        degrees = min(of_judgments, of_periods) if periods_matter else of_judgments
        return Measured(value, widest**0.5, degrees)
