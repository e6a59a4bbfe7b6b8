"""Finds the windows of days in which daily or weekly sales stand out again and again."""

from itertools import product

import numpy as np

from forecasting.engine.calendars import Calendar, Window
from forecasting.engine.contract import Floats
from forecasting.engine.effects import peaks
from forecasting.engine.effects.ordinary import Ordinary, ordinary_sales
from forecasting.engine.occasions import Kind
from planning.arrays import Ints

_MOST_WINDOWS = 40
_WEEKS_FOR_DATES = 150
_RIVALS = 10  # occasions whose surroundings are searched before a window is chosen
# The costs of a further window on an occasion that has one: beside it, and away from it.
_BESIDE, _APART = 4.5, 8.0
_BEFORE = (1, 2, 3, 4, 5, 6, 7, 10, 14, 21, 28, 30, 35, 42)
_AFTER = (1, 2, 3, 4, 5, 6, 7, 9, 13, 14, 20, 28, 29)
_AROUND = np.unique(
    [(day, day) for day in (-21, -14, *range(-7, 8), 14, 21)]
    + [(-days, last) for days in _BEFORE for last in (-1, 0)]
    + [(first, days) for days in _AFTER for first in (0, 1)]
    + [(-before, after) for before in (1, 2, 3, 7, 14) for after in (1, 2, 3, 7, 14)]
    + [(-21, -15), (-14, -8), (8, 14), (20, 29)],
    axis=0,
)


class _Search:
    """Adds windows one at a time, the best first, until none earns its cost."""

    def __init__(self, values: Floats, calendar: Calendar, start: int, ordinary: Ordinary) -> None:
        self.calendar, self.periods = calendar, slice(start, start + len(values))
        self.sales = peaks.sales_table(values, ordinary.expected, ordinary.spread)
        spans, self.starts, self.reach = calendar.packed
        self.spans = spans - calendar.edges[start]
        self.width = int(calendar.edges[1] - calendar.edges[0])
        self.leftovers = np.zeros(0), 0.1
        self.factors = np.ones(len(values))
        self.found: dict[Window, float] = {}

    def run(self) -> None:
        windows, costs = self.calendar.candidates
        if self.width > 1 and len(self.factors) < _WEEKS_FOR_DATES:
            # Two years cannot tell which rule moves a peak between weeks; the season keeps it.
            feasts = slice(self.calendar.feast_candidates)
            windows, costs = windows[feasts], costs[feasts]
        for _ in range(_MOST_WINDOWS):
            merits = self._weigh(windows, costs)[1]
            best = np.flatnonzero(merits > merits.max() / 8 - 5)
            if not len(best) and not self.found:
                return
            best = best[np.argsort(-merits[best], kind="stable")]
            rivals: dict[int, float] = {}
            for at in best[: 3 * _RIVALS]:
                rivals.setdefault(int(windows[at, 0]), costs[at] + 1.5)
            parts = [(windows[best], costs[best])]
            parts += [self._around(*rival) for rival in list(rivals.items())[:_RIVALS]]
            parts += [self._around(one, _APART) for one in {window[0] for window in self.found}]
            if (chosen := self._best(*map(np.concatenate, zip(*parts, strict=True)))) is None:
                return
            window, size, _ = self._best(*self._variants(chosen[0], chosen[2])) or chosen
            if window in self.found:
                return
            if self._keeps_to_its_dates(window, size):
                costs = np.where(windows[:, 0] == window[0], np.inf, costs)
                continue
            self.found[window] = size
            factors = peaks.lifted(size, self.calendar.exposure(window)[self.periods])
            peaks.allow_for(self.sales, factors)
            self.factors *= factors

    def _keeps_to_its_dates(self, window: Window, size: float) -> bool:
        """Whether a feast that has hardly moved yet is only passing through a yearly peak."""
        year = 365 // self.width
        if len(self.factors) > 3 * year or any(window[0] == other[0] for other in self.found):
            return False
        if self.calendar.occasions[window[0]].kind not in (Kind.MOVING, Kind.SPAN):
            return False
        inside = self.calendar.exposure(window)[self.periods] > 0
        in_other_years = np.zeros_like(inside)
        in_other_years[year:] |= inside[:-year]
        in_other_years[:-year] |= inside[year:]
        scores = peaks.scores(self.sales) * np.sign(size)
        left_behind = scores[in_other_years & ~inside & ~np.isnan(scores)]
        return bool(
            len(left_behind) and left_behind.mean() > max(np.nanmean(scores[inside]) / 4, 2)
        )

    def _weigh(self, windows: Ints, costs: Floats) -> tuple[Floats, Floats]:
        among = (self.width, self.spans, self.starts, windows, costs)
        return peaks.weigh_windows(self.sales, *among, *self.leftovers)

    def _best(self, windows: Ints, costs: Floats) -> tuple[Window, float, float] | None:
        """The window, its size and its cost."""
        sizes, merits = self._weigh(windows, costs)
        at = merits.argmax()
        return (tuple(windows[at].tolist()), sizes[at], costs[at]) if merits[at] > -np.inf else None

    def _around(self, occasion: int, cost: float) -> tuple[Ints, Floats]:
        spans = _AROUND[np.abs(_AROUND).max(axis=1) <= self.reach[occasion]]
        windows, costs = np.zeros((len(spans), 4), np.int64), np.full(len(spans), cost)
        windows[:, 0], windows[:, 1:3] = occasion, spans
        for at, first, last, _ in self.found:
            if at == occasion:
                beside = (spans[:, 0] <= last + self.width) & (spans[:, 1] >= first - self.width)
                lengths = np.minimum(spans[beside, 1] - spans[beside, 0], 5)
                costs[beside] = _BESIDE + (self.width > 1) + 0.3 * lengths
        return windows, costs

    def _variants(self, window: Window, cost: float) -> tuple[Ints, Floats]:
        """The window with its ends moved a little, and by whole weeks, each at a further cost."""
        occasion, first, last, _ = window
        is_weekly, reach = self.width > 1, self.reach[occasion]
        slack = 2 if not is_weekly else 6 if first < last else 0
        moves = range(-slack, slack + 1)
        costs = {
            (occasion, first + early, last + late, whole): cost + 2 + (abs(early) + abs(late)) / 10
            for early, late, whole in product(moves, moves, range(1 + is_weekly))
            if -reach <= first + early <= last + late <= reach
        }
        costs[window] = cost
        return np.array(list(costs)), np.array(list(costs.values()))


def find(values: Floats, calendar: Calendar, start: int) -> dict[Window, float]:
    """The windows and their sizes, for values that begin in the calendar's period `start`."""
    ordinary = ordinary_sales(values, calendar.grain.season)
    if ordinary.is_sparse:
        return {}
    # A first search shows which surprises no date explains, and which days to keep off the level.
    first = _Search(values, calendar, start, ordinary)
    first.run()
    if not first.found:
        return {}
    plain = np.where(np.abs(first.factors - 1) > 0.05, np.nan, values)
    second = _Search(values, calendar, start, ordinary_sales(plain, calendar.grain.season))
    second.leftovers = peaks.leftovers(first.sales)
    second.run()
    return dict(reversed(second.found.items()))
