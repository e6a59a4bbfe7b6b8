"""The dates of a batch's periods, and the windows of days in which an effect is looked for."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from zlib import crc32

import numpy as np

from forecasting.engine import occasions
from forecasting.engine.occasions import Kind, Occasion
from planning.arrays import Floats, Ints
from planning.holidays import last_year_known
from planning.periods import Grain
from planning.text import Message

# An occasion's index, the first and last day counted from it, and 1 if every week that those days
# touch counts in full, as it does where a promotion runs by the week.
Window = tuple[int, int, int, int]

# Each window has a cost: the log-likelihood that it must gain to be believed. The more rivals
# of its kind there are, the more that is.
_FEAST_DAYS = dict.fromkeys([(-2, -2), (-1, -1), (1, 1)], 8.5) | {(0, 0): 7.0}
_FEAST_SPANS = ((-3, -1), (-7, -1), (-14, -1), (-28, -1), (0, 2), (0, 6), (0, 13), (0, 29), (-3, 3))
_FEASTS = _FEAST_DAYS | dict.fromkeys(_FEAST_SPANS, 10.0)
_BY_DAY = {
    Kind.MOVING: _FEASTS,
    Kind.FEAST: _FEASTS,
    Kind.SPAN: {(0, 0): 8.0},
    Kind.SUNDAY: {(0, 0): 10.5},
    Kind.YEARLY: {(0, 0): 11.5},
    Kind.MONTHLY: dict.fromkeys([(0, 0), (-3, -1), (0, 4)], 11.0),
    Kind.TURN: dict.fromkeys([(0, 0), (-1, -1), (-3, -1), (0, 4)], 10.5),
    Kind.HOLIDAYS: dict.fromkeys([(0, 0), (-1, -1)], 6.5),
}
_RUN_UPS = tuple((-days, -1) for days in (3, 7, 14, 21, 28, 35, 42))
_BY_MONTH = {
    Kind.MOVING: dict.fromkeys([*_RUN_UPS, (0, 0), (-3, 3), (0, 6), (0, 14), (0, 29)], 9.0),
    Kind.SPAN: {(0, 0): 8.0},
    Kind.WEEKDAYS: {(0, 0): 8.0},
}
# How far from an occasion its effect may lie, in days.
_REACH = {
    Kind.MOVING: 45,
    Kind.FEAST: 45,
    Kind.SPAN: 7,
    Kind.SUNDAY: 14,
    Kind.YEARLY: 14,
    Kind.MONTHLY: 10,
    Kind.TURN: 14,
    Kind.HOLIDAYS: 1,
}
# Feasts that outweigh a rival which history cannot tell from them.
_RARER = {"Orthodox Easter", "Mid-Autumn Festival", "Diwali", "Eid al-Adha", "Carnival"}
_RARER |= {"Ascension Day", "Pentecost", "Corpus Christi", "Halloween"}
_YEAR_STARTS = ("Easter", "Ramadan", "Lunar New Year")


@dataclass(frozen=True, eq=False)
class Calendar:
    grain: Grain
    edges: Ints  # the first day of each period of history and horizon, and the day after them
    periods: int  # of history
    occasions: tuple[Occasion, ...]
    shortfall: Message | None  # says that the holiday data ends before the horizon does
    _exposures: dict[Window, Floats] = field(default_factory=dict)

    @property
    def is_monthly(self) -> bool:
        return self.grain in (Grain.MONTH, Grain.QUARTER)

    def exposure(self, window: Window) -> Floats:
        """The share of each period that lies in the window; for weekdays, beyond the usual."""
        if window not in self._exposures:
            index, first, last, whole = window
            occasion = self.occasions[index]
            spans = occasion.spans
            days = spans[:, :1] + np.arange(first, last + 1 + np.ptp(spans, axis=1).max(initial=0))
            days = np.unique(days[days <= spans[:, 1:] + last])
            counts = np.diff(np.searchsorted(days, self.edges))
            shares = 1.0 * (counts > 0) if whole else counts / np.diff(self.edges)
            if occasion.kind is Kind.WEEKDAYS:
                length = 365.25 / self.grain.season
                shares = counts / length - len(days) / (np.ptp(days) + 1)
            self._exposures[window] = np.asarray(shares, float)
        return self._exposures[window]

    @cached_property
    def candidates(self) -> tuple[Ints, Floats]:
        """The windows to try, a row each, and their costs."""
        spans = _BY_MONTH if self.is_monthly else _BY_DAY
        costs = {
            (index, *span, 0): cost + 1.5 * (occasion.name.template in _RARER)
            for index, occasion in enumerate(self.occasions)
            for span, cost in spans[occasion.kind].items()
        }
        return np.array(list(costs), np.int64), np.array(list(costs.values()))

    @cached_property
    def feast_candidates(self) -> int:
        """How many candidates come before the first that is just any date of the year."""
        first = [one.kind for one in self.occasions].index(Kind.YEARLY)
        return int(np.searchsorted(self.candidates[0][:, 0], first))

    @cached_property
    def exposures(self) -> Floats:
        """Periods by candidates."""
        windows = self.candidates[0].tolist()
        return np.column_stack([self.exposure(tuple(window)) for window in windows])

    @cached_property
    def packed(self) -> tuple[Ints, Ints, Ints]:
        """For kernels: all occasions' spans, where each one's begin, and each one's reach."""
        days = [occasion.spans for occasion in self.occasions]
        reach = [_REACH[occasion.kind] for occasion in self.occasions]
        return np.concatenate(days), np.cumsum([0, *map(len, days)]), np.array(reach)

    @cached_property
    def keys(self) -> dict[int, int]:
        """Each occasion's index, by a number that names it in any span of years."""
        keys: dict[int, int] = {}
        for index, occasion in enumerate(self.occasions):
            key = crc32(repr(occasion.name.to_json()).encode())
            while key in keys:
                key += 1
            keys[key] = index
        return keys

    @cached_property
    def places(self) -> Ints:
        """Each period's month in the year; or its day, in the civil year and in lunar ones."""
        if self.is_monthly:
            return self.grain.periods_of(self.edges[None, :-1]) % self.grain.season
        middles = (self.edges[:-1] + self.edges[1:]) // 2
        # Counted from 1 March, which keeps a date's place through leap years.
        march = (middles.astype("datetime64[D]").astype("datetime64[M]") - 2).astype(
            "datetime64[Y]"
        )
        march = (march.astype("datetime64[M]") + 2).astype("datetime64[D]").astype(np.int64)
        rows = [np.minimum(middles - march, 364)]
        named = {occasion.name.template: occasion.days for occasion in reversed(self.occasions)}
        for days in (named[name] for name in _YEAR_STARTS if len(named[name])):
            # Years differ in length, so they are joined as far from the feast as can be.
            nearest = days[np.searchsorted((days[:-1] + days[1:]) // 2, middles)]
            rows.append((middles - nearest + 182).clip(0, 364))
        return np.array(rows)


@lru_cache(maxsize=8)
def calendar_of(
    grain: Grain, first_period: int, periods: int, horizon: int, country: str, province: str
) -> Calendar | None:
    """None where periods are years, or dates lie beyond all tables."""
    starts = grain.starts_of(np.arange(first_period, first_period + periods + horizon + 1))
    first, last = (starts[[0, -1]].astype("datetime64[Y]").astype(int) + 1970).tolist()
    if grain is Grain.YEAR or first < 1600 or last > 4000:
        return None
    years = range(first - 1, last + 2)
    found = occasions.feasts(years)
    if grain in (Grain.MONTH, Grain.QUARTER):
        found = [one for one in found if one.kind in _BY_MONTH]
        found += occasions.weekday_counts(country, province, years)
    else:
        known = {one.days.tobytes() for one in found}
        others = [*occasions.national(country, province, years)]
        others += occasions.paydays(country, province, years)
        others += occasions.yearly_dates(years)
        others += occasions.monthly_dates(years) if grain is Grain.DAY else ()
        others += occasions.week_numbers(years) if grain is Grain.WEEK else ()
        found += [one for one in others if one.days.tobytes() not in known]
    shortfall = None
    if year := last_year_known(country, province, (starts[-1] - 1).item().year):
        shortfall = Message(
            "The holidays of %(country)s are fully known only up to %(year)s. Later ones are "
            "missing from the forecast.",
            country=country,
            year=str(year),
        )
    return Calendar(grain, starts.astype(np.int64), periods, tuple(found), shortfall)
