"""The band of k standard deviations around what was to be expected, for many series at once."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from planning.arrays import Floats, Mask
from planning.cleaning.expectation import expect
from planning.periods import Grain

FEWEST_PERIODS = 8
_PASSES = 4
_LEAST_SPREAD = 0.01  # Of the level: a series that never moves is still allowed a little.
_SLOW_MOVER_ZEROS = 0.35
_NEIGHBOURS = 5
_YEAR_APART = {
    Grain.DAY: (364, 365, 366),
    Grain.WEEK: (51, 52, 53),
    Grain.MONTH: (12,),
    Grain.QUARTER: (4,),
    Grain.YEAR: (),
}


@dataclass(frozen=True)
class Limits:
    """Each is series by periods; NaN where there is too little history to say."""

    expected: Floats
    lower: Floats
    upper: Floats
    deviations: Floats  # Signed, in standard deviations.
    outlying: Mask

    @staticmethod
    def unknown(shape: tuple[int, ...]) -> Limits:
        expected, lower, upper, deviations = np.full((4, *shape), np.nan)
        return Limits(expected, lower, upper, deviations, np.zeros(shape, dtype=bool))

    def put(self, rows: Mask | np.ndarray, part: Limits) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(part, field.name)


def find_limits(values: Floats, grain: Grain, k: float, *, modelled: bool = True) -> Limits:
    """NaN values take no part, but still get an expected value."""
    limits = Limits.unknown(values.shape)
    counts = (~np.isnan(values)).sum(axis=1)
    sales = (values > 0).sum(axis=1)
    enough = (counts >= FEWEST_PERIODS) & (sales > 0)
    if not modelled:
        limits.put(enough, _around_the_mean(values[enough], k))
        return limits
    slow = enough & (sales < (1 - _SLOW_MOVER_ZEROS) * counts)
    if (judged := slow & (sales >= FEWEST_PERIODS - 2)).any():
        limits.put(judged, _of_slow_movers(values[judged], k))
    if (regular := enough & ~slow).any():
        limits.put(regular, _around_the_model(values[regular], grain, k))
    return limits


def _around_the_mean(values: Floats, k: float) -> Limits:
    mean = np.nanmean(values, axis=1, keepdims=True) + np.zeros_like(values)
    spread = np.maximum(np.nanstd(values, axis=1, ddof=1, keepdims=True), 1e-9 * np.abs(mean))
    deviations = (values - mean) / spread
    return Limits(mean, mean - k * spread, mean + k * spread, deviations, np.abs(deviations) > k)


def _of_slow_movers(values: Floats, k: float) -> Limits:
    """No sale is normal for these, so only the size of a sale can be out of the ordinary."""
    sizes = np.log(np.where(values > 0, values, np.nan))
    usual = _median(sizes)
    spread = np.maximum(_spread(sizes - usual), 0.5)  # Selling three where one is usual is no news.
    deviations = (sizes - usual) / spread
    ordinary = np.where(deviations > k, np.nan, values)
    expected = np.nanmean(ordinary, axis=1, keepdims=True) + np.zeros_like(values)
    upper = np.exp(usual + k * spread) + np.zeros_like(values)
    return Limits(expected, np.zeros_like(values), upper, deviations, deviations > k)


@dataclass(frozen=True)
class _Scale:
    """Takes logarithms where sales vary in proportion to their level."""

    logarithmic: bool
    level: Floats

    def forward(self, values: Floats) -> Floats:
        shares = values / self.level
        # The shift keeps zeros and returns finite.
        return np.arcsinh(5 * shares) if self.logarithmic else shares

    def back(self, values: Floats) -> Floats:
        return self.level * (np.sinh(np.minimum(values, 50)) / 5 if self.logarithmic else values)

    def stretch(self, values: Floats) -> Floats:
        """The size, in sales, of a typical unit on this scale."""
        if not self.logarithmic:
            return self.level
        slopes = np.log(np.hypot(1, 5 * values / self.level) / 5)
        return self.level * np.exp(np.nanmean(slopes, axis=1, keepdims=True))


def _around_the_model(values: Floats, grain: Grain, k: float) -> Limits:
    """Each series takes the model that predicts it best: with or without season or logarithms."""
    level = _median(np.where(values > 0, values, np.nan))
    seasons = (~np.isnan(values)).sum(axis=1) / grain.season
    best, least = Limits.unknown(values.shape), np.full(len(values), np.inf)
    for seasonal in (False, True) if grain.season > 1 else (False,):
        rows = np.flatnonzero(seasons >= 1.9 * seasonal)
        for logarithmic in (False, True) if len(rows) else ():
            scale = _Scale(logarithmic, level[rows])
            limits, error = _fit(values[rows], scale, grain, k, seasonal)
            better = error < least[rows]
            least[rows[better]] = error[better]
            best.put(rows[better], Limits(*(part[better] for part in vars(limits).values())))
    return best


def _fit(
    values: Floats, scale: _Scale, grain: Grain, k: float, seasonal: bool
) -> tuple[Limits, Floats]:
    scaled = scale.forward(values)
    # Days that are always closed never err, and would make the others look steadier than they are.
    closed = seasonal & (values == 0) & np.roll(values == 0, grain.season, axis=1)
    stretch = scale.stretch(np.where(closed, np.nan, values))
    whole = np.all(np.isnan(values) | (values == np.round(values)), axis=1, keepdims=True)
    least = np.maximum(_LEAST_SPREAD * scale.level, 0.5 * whole) / stretch
    usable = ~np.isnan(values)
    centre, width = np.empty_like(values), np.empty_like(values)
    outlying, error = np.zeros_like(usable), np.empty(len(values))
    rows = np.arange(len(values))
    # The worst are set aside and the fit redone, so that they do not make others look odd.
    for _ in range(_PASSES):
        own = scaled[rows]
        fit = expect(own, usable[rows], grain, seasonal=seasonal)
        residuals = own - fit.value
        telling = np.where(closed[rows], np.nan, residuals / fit.doubt)
        spread = np.maximum(_spread(telling), least[rows])
        unknown_season = np.where(fit.informed, 0, np.abs(fit.season).max(axis=1, keepdims=True))
        centre[rows], width[rows] = fit.value, np.hypot(spread * fit.doubt, unknown_season / k)
        deviations = residuals / width[rows]
        beyond = np.abs(deviations) > k
        lasting, yearly = _explained(
            beyond, deviations, own - fit.season, k * width[rows], grain, k
        )
        beyond &= ~lasting
        # A holiday is no outlier, but it is set aside like one, or its neighbours would look odd.
        outlying[rows] = beyond & ~yearly
        error[rows] = np.nanmean(np.minimum(np.abs(residuals), 6 * width[rows]), axis=1)
        odd = np.where(beyond & usable[rows], np.abs(deviations), 0)
        if seasonal:
            odd[_blamed_for_another(odd > 0, own, grain.season)] = 0
        worst = (odd > 0) & (odd >= 0.7 * odd.max(axis=1, keepdims=True))
        usable[rows] &= ~worst
        if not len(rows := rows[worst.any(axis=1)]):
            break
    expected, lower, upper = (scale.back(centre + side * k * width) for side in (0, -1, 1))
    limits = Limits(np.maximum(expected, 0), lower, upper, (scaled - centre) / width, outlying)
    return limits, error * stretch[:, 0]


def _explained(
    beyond: Mask, deviations: Floats, adjusted: Floats, reach: Floats, grain: Grain, k: float
) -> tuple[Mask, Mask]:
    """Marks what only looks odd: the edge of a lasting shift, and a peak that comes every year."""
    rows, columns = np.nonzero(beyond)
    own, sign = adjusted[rows, columns], np.sign(deviations[rows, columns])
    lasting = np.zeros(len(rows), dtype=bool)
    yearly = np.zeros(len(rows), dtype=bool)
    for side in (-1, 1):
        near = _gather(adjusted, rows, columns, side * np.arange(1, _NEIGHBOURS + 1))
        alike = sign[:, None] * (own[:, None] - near) < 0.5 * reach[rows, columns, None]
        lasting |= alike.sum(axis=1) >= 3
        if _YEAR_APART[grain]:
            echo = _gather(deviations, rows, columns, side * np.array(_YEAR_APART[grain]))
            needed = np.maximum(0.8 * k, 0.5 * np.abs(deviations[rows, columns]))
            yearly |= (sign[:, None] * echo > needed[:, None]).any(axis=1)
    explained = np.zeros((2, *beyond.shape), dtype=bool)
    explained[:, rows, columns] = lasting, yearly
    return explained[0], explained[1]


def _blamed_for_another(odd: Mask, values: Floats, season: int) -> Mask:
    """Two seasons that disagree both look odd. The one at fault is out of line with its sides."""
    sides = np.pad(values, ((0, 0), (1, 1)), mode="reflect")
    jump = np.where(odd, np.nan_to_num(np.abs(values - (sides[:, :-2] + sides[:, 2:]) / 2)), 0)
    others = np.pad(jump, ((0, 0), (season, season)))
    blamed: Mask = odd & (jump < np.maximum(others[:, : -2 * season], others[:, 2 * season :]))
    return blamed


def _gather(values: Floats, rows: np.ndarray, columns: np.ndarray, offsets: np.ndarray) -> Floats:
    places = columns[:, None] + offsets
    inside = (places >= 0) & (places < values.shape[1])
    return np.where(inside, values[rows[:, None], np.where(inside, places, 0)], np.nan)


def _median(values: Floats) -> Floats:
    """Along each row, past its NaNs; `np.nanmedian` is many times slower."""
    ordered = np.sort(values, axis=1)
    count = (~np.isnan(values)).sum(axis=1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis=1) for at in ((count - 1) // 2, count // 2))
    middle: Floats = (low + high) / 2
    return middle


def _spread(residuals: Floats) -> Floats:
    """The standard deviation, with the far-out pulled in so that they cannot hide themselves."""
    sizes = np.abs(residuals)
    pulled_in = np.minimum(sizes, 3 * 1.4826 * _median(sizes))
    spread: Floats = np.sqrt(np.nanmean(pulled_in**2, axis=1, keepdims=True))
    return spread
