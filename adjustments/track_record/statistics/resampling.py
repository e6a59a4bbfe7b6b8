"""Means and slopes with intervals that allow for shared luck.

Cases are not independent. Those of one judgment stand or fall together, all series of a period
meet the same strike, and errors run in streaks. The jackknife leaves out one judgment at a time,
and also one period at a time with an allowance for streaks. The wider interval stands.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import fdtri, stdtrit

from adjustments.track_record.statistics.cases import (
    FEWEST_CYCLES,
    FEWEST_JUDGMENTS,
    Cases,
    least_squares,
    numbered,
    of_groups,
    sums,
)
from planning.arrays import Floats, Ints

# With fewer sales than this, one more sale would overturn any finding.
_FEWEST_SALES = 5
_NO_SPREAD = 1e-9
_LONGEST_LAG = 12
_STRONGEST_STREAK = 0.9
# The streaks that overlapping horizons imply weigh as much as this many pairs of periods.
_PRIOR_PAIRS = 8
# Shared streaks are seen in one short series, so their estimate is raised by this many errors.
_SHARED_CAUTION = 0.5
# A few periods can hide the luck that series share, however many series there are.
_FREEDOM_PER_PERIOD = 3
# Periods left out together where series share their luck, as under a factor that lasts a quarter.
_BLOCK = 3


@dataclass(frozen=True)
class Measured:
    """An estimate with its standard error and degrees of freedom."""

    value: float
    error: float
    freedom: float

    def reach(self, risk: float) -> float:
        """Half the width of the interval that misses with this chance, half on each side."""
        return float(stdtrit(self.freedom, 1 - risk / 2)) * self.error

    def interval(self, risk: float) -> tuple[float, float]:
        return self.value - self.reach(risk), self.value + self.reach(risk)

    def is_above(self, limit: float, risk: float) -> bool:
        return self.interval(2 * risk)[0] > limit

    def times(self, factor: float) -> Measured:
        return replace(self, value=self.value * factor, error=self.error * abs(factor))


class Sample:
    """Without `weights`, every judgment counts once."""

    def __init__(
        self, cases: Cases, weights: Floats | None = None, fewest: int = FEWEST_JUDGMENTS
    ) -> None:
        self.cases, self._fewest = cases, fewest
        self._by_judgment, self.judgments = numbered(cases.judgment)
        self._by_period, self.periods = numbered(cases.period)
        self.cycles = cases.cycles
        self.weights = cases.weights if weights is None else weights

    @cached_property
    def is_enough(self) -> bool:
        return bool(
            self.judgments >= self._fewest
            and min(self.cycles, self.periods) >= FEWEST_CYCLES
            and np.count_nonzero(sums(self._by_cell, self.cases.actual != 0)) >= _FEWEST_SALES
        )

    def average(self, values: Floats) -> float:
        return float(self.weights @ values / self.weights.sum())

    def centred(self, values: Floats) -> Floats:
        return values - self.average(values)

    def mean(self, values: Floats) -> Measured | None:
        return self.quotient(values, np.ones(len(values)))

    def quotient(self, above: Floats, below: Floats) -> Measured | None:
        """The mean of `above` over the mean of `below`, which is never negative."""
        if not self.is_enough:
            return None
        terms = [self.weights * above, self.weights * below]
        return self._jackknife(terms, np.divide, terms[1])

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
        design = np.column_stack([np.ones(len(values)), *others])
        return values - design @ least_squares(design, values, self.weights)

    def allowing_for_skew(self, measured: Measured | None, expected: Floats) -> Measured | None:
        """Widens the interval to the spread that sales would have had at the `expected` size.

        A record that happens to lack the rare large sale looks both low and steady.
        """
        sold = self.average(np.abs(self.cases.actual) / self.cases.scale)
        if measured is None or not sold:
            return None
        stretch = max(self.average(expected / self.cases.scale) / sold, 1)
        return replace(measured, error=measured.error * stretch)

    @cached_property
    def _by_cell(self) -> Ints:
        """A number for each series and period, in that order."""
        return numbered(self.cases.series, self._by_period)[0]

    @cached_property
    def _series_of_cells(self) -> Ints:
        return of_groups(self._by_cell, numbered(self.cases.series)[0])

    @cached_property
    def _overlap(self) -> float:
        """The autocorrelation that forecasts have from reaching several periods ahead."""
        experts = self.cases.tags.get("expert", self.cases.series)
        repeats = len(self.cases) / numbered(self._by_cell, experts)[1]
        leads = (self.cases.period - self.cases.origin).astype(np.float64)
        horizon = max(2 * self.average(leads) + 1, repeats)
        return (horizon - 1) / (horizon + 1)

    def _jackknife(
        self, terms: list[Floats], fit: Callable[..., Floats], leverage: Floats
    ) -> Measured | None:
        totals = [term.sum() for term in terms]

        def leaving_out(groups: Ints) -> tuple[Floats, float]:
            """How far the estimate moves without each group, and how many groups really count."""
            rest = [total - sums(groups, term) for total, term in zip(totals, terms, strict=True)]
            shares = sums(groups, leverage)
            moves = (fit(*rest) - value) * (1 - 1 / len(shares)) ** 0.5
            return moves, float(shares.sum() ** 2 / (shares @ shares))

        def variance_of_blocks() -> float:
            """Künsch's jackknife, which leaves out each run of neighbouring periods in turn."""
            block = np.ones(min(_BLOCK, max(self.periods // _BLOCK, 1)))
            inside = (np.convolve(sums(self._by_period, term), block, "valid") for term in terms)
            with np.errstate(all="ignore"):
                moves = fit(*map(np.subtract, totals, inside)) - value
            return float(np.mean(moves**2)) * (self.periods - len(block)) / len(block)

        with np.errstate(all="ignore"):
            value = float(fit(*totals))
            parts = [leaving_out(by) for by in (self._by_judgment, self._by_cell, self._by_period)]
        if not all(np.isfinite(moves).all() and np.isfinite(count) for moves, count in parts):
            return None
        (judged, judgments), (celled, cells), (timed, periods) = parts
        apart, together = float(celled @ celled), float(timed @ timed)
        own_streak = shared_streak = _streak_factor(celled, self._series_of_cells, self._overlap)
        in_blocks = 0.0
        if together > apart * fdtri(max(periods - 1, 1), max(cells - 1, 1), 0.95):
            one_series = np.zeros(len(timed), dtype=np.int64)
            shared_streak = _streak_factor(timed, one_series, self._overlap, _SHARED_CAUTION)
            in_blocks = variance_of_blocks()
            if not np.isfinite(in_blocks):
                return None
        # Each series' own luck, and whatever more the periods' totals show that they shared.
        own, shared = apart * own_streak, max(together - apart, 0) * shared_streak
        share = shared / (own + shared) if shared else 0.0
        # Satterthwaite's degrees of freedom for a sum of two variances.
        freedom = 1 / (
            (1 - share) ** 2 / max(cells / own_streak - 1, 1)
            + share**2 / max(periods / shared_streak - 1, 1)
        )
        freedom = min(freedom, _FREEDOM_PER_PERIOD * (self.periods - 1))
        candidates = (
            Measured(value, float(judged @ judged) ** 0.5, max(judgments - 1, 1)),
            Measured(value, max(own + shared, in_blocks) ** 0.5, freedom),
        )
        return max(candidates, key=lambda measured: measured.reach(0.02))


def _streak_factor(moves: Floats, series: Ints, overlap: float, caution: float = 0) -> float:
    """How many times streaks raise the variance of a sum. `moves` are by series, then by time.

    The autocorrelation at each lag is that of a first-order autoregression, or the observed one
    where that is higher, up to the first lag at which none is observed.
    """
    lengths, total = np.bincount(series), float(moves @ moves)
    lags = np.arange(1, lengths.max())
    if not len(lags) or not total:
        return 1.0
    pairs = np.cumsum(np.cumsum(np.bincount(lengths)[::-1]))[::-1][2:]
    observed = np.zeros(len(lags))
    for lag in lags[:_LONGEST_LAG].tolist():
        products = (moves[lag:] * moves[:-lag]) @ (series[lag:] == series[:-lag])
        observed[lag - 1] = products / total * len(moves) / pairs[lag - 1]
        if products <= 0:
            break
    # Taking out the mean lowers the estimate by about this much (Marriott and Pope, 1954).
    first = observed[0] + (1 + 3 * observed[0]) / len(moves) + caution / pairs[0] ** 0.5
    implied = (first * pairs[0] + overlap * _PRIOR_PAIRS) / (pairs[0] + _PRIOR_PAIRS)
    streak = np.clip(max(first, implied), 0, _STRONGEST_STREAK)
    correlations = np.maximum(streak**lags, observed.clip(max=_STRONGEST_STREAK))
    factor = 1 + 2 * float(pairs @ correlations) / len(moves)
    # Streaks also hide part of the spread around the mean.
    return factor * (len(moves) - 1) / (len(moves) - factor)
