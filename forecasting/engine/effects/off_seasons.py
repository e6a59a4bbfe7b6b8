"""Long runs with next to no sales: an off-season if they come every year, or else a stock-out."""

from math import lgamma, log

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Floats, Series
from planning.arrays import Ints, Mask

YEAR = {4: 4, 7: 365, 12: 12, 52: 52}
_SHORTEST_RUN = {4: 1, 7: 5, 12: 1, 52: 1}
_YEARS = 4
_BROAD = {7: 43, 52: 71}  # days over which a season's outline is taken
_BY_CHANCE = log(0.002)
_PART_WEEK = 0.8
_TRICKLE = 0.1  # of a busy period's sales
_SHORT_CLOSURE = 0.25  # of the year; a longer off-season leaves a season with a shape of its own


@kernel
def _idle_runs(values: Floats, shortest: int) -> Mask:
    """The periods in runs of zeros that are at least that long, or at either end."""
    idle, length = np.zeros(len(values), np.bool_), 0
    for t in range(len(values) + 1):
        if t < len(values) and not values[t] > 0:
            length += 1
            continue
        if length >= shortest or t == len(values) or t == length:
            for k in range(t - length, t):
                idle[k] = values[k] == 0
        length = 0
    return idle


@kernel
def _ways(count: float, chosen: float) -> float:
    return lgamma(count + 1) - lgamma(chosen + 1) - lgamma(count - chosen + 1)


@kernel
def _idle_shares(values: Floats, idle: Mask, places: Ints, year: int) -> tuple[Floats, float]:
    """How often each place in the year was idle; and the log chance of as much order by luck."""
    shares, seen = np.zeros(year), np.zeros(year)
    for t in range(len(values)):
        if values[t] >= 0:
            shares[places[t]], seen[places[t]] = shares[places[t]] + idle[t], seen[places[t]] + 1
    closed = blocks = 0.0
    for k in range(year):
        shares[k] /= max(seen[k], 1.0)
    for k in range(year):
        closed += shares[k] == 1
        blocks += shares[k] == 1 and shares[k - 1] < 1
    known = inside = sold = repeated = strays = 0.0
    for t in range(len(values)):
        if values[t] >= 0:
            is_closed = shares[places[t]] == 1
            known, inside, sold = known + 1, inside + (not is_closed), sold + (values[t] > 0)
            repeated += is_closed and seen[places[t]] > 1
            strays += idle[t] and not is_closed
    # A season may begin a little earlier or later, but it sells nearly throughout.
    if (
        not sold
        or repeated < 0.5 * (known - inside)
        or strays > (0.15 if year < 52 else 0.4) * inside
    ):
        return shares, 0.0
    patterns = min(_ways(year, closed), 2 * blocks * np.log(year))
    return shares, patterns + _ways(inside, sold) - _ways(known, sold)


def off_season(series: Series) -> tuple[Floats, Mask] | None:
    """Factors over history and horizon, and the periods of history that were out of season."""
    values = series.values
    if series.calendar is None or len(values) < 1.4 * YEAR[series.season]:
        return None
    # Months need no help with a trickle: their seasonal indices are sharp enough.
    if not series.calendar.is_monthly:
        ordered = np.sort(values[-_YEARS * YEAR[series.season] :])
        busy = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]
        strays = (values > 0) & (values <= _TRICKLE * busy)
        if strays.any() and (found := _off_season(series, np.where(strays, 0.0, values))):
            return found
    return None if values.all() else _off_season(series, values)


def _off_season(series: Series, values: Floats) -> tuple[Floats, Mask] | None:
    assert series.calendar is not None
    season, n = series.season, len(values)
    year, idle = YEAR[season], _idle_runs(values, _shortest_run(values, season))
    # A lunar year can be a month longer.
    if not idle[-year - year // 12 :].any() or idle[-year - 1 :].all():
        return None
    first = max(n - _YEARS * year, 0)
    # The months before a launch are no off-season, though the last of them may confirm one.
    launch = int((values > 0).argmax())
    first = max(first, launch - year // 2, 0)
    least, best = _BY_CHANCE, None
    for days in series.calendar.places[:, series.start : series.start + n + series.horizon]:
        places = np.minimum(days // 7, 51) if season == 52 else days
        shares, chance = _idle_shares(values[first:], idle[first:], places[first:], year)
        if chance < least:
            least, best = chance * 1.03, (shares, places, days)
    if best is None:
        return None
    shares, places, days = best
    # Only a run that reaches a place which is always idle belongs to the off-season.
    runs = np.cumsum(~idle & ~np.isnan(values))
    closed = idle & np.isin(runs, runs[idle & (shares[places[:n]] == 1)])
    if np.count_nonzero(np.diff(runs[closed])) < 1:
        return None
    recent = np.where(idle & ~closed, np.nan, series.values)
    recent[:first] = np.nan
    return _profile(recent, closed, days, season)[days], closed


def _shortest_run(values: Floats, season: int) -> int:
    """Longer than the gaps that a slow daily or weekly seller leaves within its season."""
    sold = np.flatnonzero(values > 0)
    if season in (4, 12) or len(sold) < 8:
        return _SHORTEST_RUN[season]
    gaps = np.sort(np.diff(sold) - 1)
    return max(
        _SHORTEST_RUN[season],
        2 * int(gaps[int(0.75 * len(gaps))]) + 1,
        5 * int(gaps[len(gaps) // 2]),
    )


def _profile(values: Floats, closed: Mask, places: Ints, season: int) -> Floats:
    """By place in the year: the share of years that it was open, times its sales when it was."""
    n, year, known = len(values), YEAR[season], values >= 0
    places, weights = places[:n][known], 0.75 ** (np.arange(n, 0, -1)[known] / year)

    def by_place(amounts: Floats, near: Floats) -> Floats:
        count = 365 if season == 52 else year
        return np.convolve(np.tile(np.bincount(places, amounts, count), 3), near, "same")[
            count:-count
        ]

    # A week begins on another date each year, and is most like those that began nearest to it.
    near = _falling(0.4 if season == 52 else 1e-4, 14 if season > 12 or season == 7 else 1)
    selling = weights * ~closed[known]
    openness = by_place(selling, near) / (by_place(weights, near) + 1e-300)
    sold, is_closed = values[known], closed[known]
    if season == 52 and (days := _open_days(sold, is_closed)) is not None:
        dates = (places[:, None] + np.arange(-3, 4)).ravel() % 365
        seen = np.bincount(dates, weights.repeat(7), 365) + 1e-300
        by_day = np.bincount(dates, (weights[:, None] * days).ravel(), 365) / seen
        openness = np.convolve(np.tile(by_day, 3), np.ones(7) / 7, "same")[365:-365]
        selling = selling * (days.min(axis=1) == 1)
    trickle = np.nan_to_num(np.mean(sold[is_closed]) / np.mean(sold[~is_closed])) * (1 - openness)
    if openness.mean() > 1 - _SHORT_CLOSURE:
        return openness + trickle
    totals = np.convolve(np.nan_to_num(values), np.ones(year), "valid")
    level = totals[(np.arange(n) - year // 2).clip(0, len(totals) - 1)][known]
    shares = sold / np.maximum(level, 0.2 * totals.max())

    def shape_over(near: Floats) -> Floats:
        return by_place(selling * shares, near) / (by_place(selling, near) + 1e-300)

    near = np.ones(7) if season == 7 else near  # across a week, so that it holds no weekdays
    shape = shape_over(near)
    if season in _BROAD:
        # The season's detail is kept only as far as noise cannot explain it.
        broad = shape_over(np.bartlett(_BROAD[season]))
        count = max(np.median(by_place((~is_closed).astype(float), near)[places[~is_closed]]), 1.5)
        noise = selling @ (shares - shape[places]) ** 2 / (count - 1)
        detail = selling @ (shape - broad)[places] ** 2
        shape = broad + max(1 - noise / (detail + 1e-300), 0) * (shape - broad)
    profile = openness * shape
    return profile * profile.sum() / (profile @ profile) + trickle


def _open_days(sold: Floats, closed: Mask) -> Floats | None:
    """(weeks, 7), if a season's first and last weeks sell so little that it keeps to dates."""
    inside = ~closed[1:-1]
    first = 1 + np.flatnonzero(closed[:-2] & inside & ~closed[2:])
    last = 1 + np.flatnonzero(~closed[:-2] & inside & closed[2:])
    shares = np.append(sold[first] / sold[first + 1], sold[last] / sold[last - 1])
    shares = np.nan_to_num(shares).clip(0, 1)
    if not shares.sum() < _PART_WEEK * len(shares):
        return None
    days, parts = np.outer(~closed, np.ones(7)), (7 * shares[:, None] - np.arange(7)).clip(0, 1)
    days[first], days[last] = parts[: len(first), ::-1], parts[len(first) :]
    return days


def _falling(rate: float, reach: int) -> Floats:
    return rate ** np.abs(np.arange(-reach, reach + 1.0))


def stock_outs(values: Floats, season: int) -> Mask | None:
    """Long runs without a sale inside the history of a product that otherwise always sells."""
    idle = _idle_runs(values, 8 if season == 7 else 2)
    sold = np.flatnonzero(values > 0)
    if season == 1 or len(sold) < 8:
        return None
    idle[: sold[0]] = idle[sold[-1] :] = False
    count, span = np.count_nonzero(idle), sold[-1] + 1 - sold[0]
    if (
        not 0 < count <= min(YEAR[season] / 2, span / 4)
        or np.count_nonzero(idle[1:] > idle[:-1]) > 2
    ):
        return None
    return idle if len(sold) >= (0.65 if season == 7 else 0.97) * (span - count) else None
