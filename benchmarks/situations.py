"""Simulated series whose true means are known: calendar effects, one-offs, launches, and none.

Each situation draws its own years, level, noise and sizes from a seed. The tests use them too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
from dateutil.easter import easter
from holidays import country_holidays

from forecasting.engine import Batch
from planning.arrays import Floats
from planning.periods import Grain

Days = pd.DatetimeIndex
Random = np.random.Generator
_HORIZONS = {Grain.DAY: 42, Grain.WEEK: 20, Grain.MONTH: 12}
_YEARS = range(2008, 2031)


@dataclass(frozen=True)
class Situation:
    batch: Batch
    expected: Floats
    allowed: float = 0.15  # the mean miss, as a share of the mean

    def is_right(self, forecast: Floats) -> bool:
        return is_right(forecast, self.expected, self.allowed)


def is_right(forecast: Floats, expected: Floats, allowed: float = 0.15) -> bool:
    """Also, no period may miss by 35% of its own mean or of the horizon's, or twice `allowed`."""
    misses, mean = np.abs(forecast - expected), expected.mean()
    worst = (misses / np.maximum(expected, mean)).max()
    return bool(misses.mean() <= allowed * mean and worst <= max(0.35, 2 * allowed))


def _holiday(country: str, name: str) -> list[date]:
    days = sorted(
        country_holidays(country, years=_YEARS, language="en_US").get_named(name, "startswith")
    )
    return [
        day
        for day, before in zip(days, [date.min, *days], strict=False)
        if (day - before).days > 30
    ]


def _nth(month: int, nth: int, weekday: int) -> list[date]:
    firsts = [pd.Timestamp(year, month, 1) for year in _YEARS]
    return [
        (day + pd.Timedelta(days=(weekday - day.weekday()) % 7 + 7 * nth)).date() for day in firsts
    ]


def _fixed(month: int, day: int) -> list[date]:
    return [date(year, month, day) for year in _YEARS]


def _simulate(
    random: Random, grain: Grain, end: date, years: float, shape: Callable[[Days], Floats]
) -> tuple[Batch, Floats]:
    """History that ends before `end`, and the true means of history and horizon."""
    stop, horizon = grain.period_of(end), _HORIZONS[grain]
    first = stop - round(years * (365 if grain is Grain.DAY else grain.season))
    edges = grain.starts_of(np.arange(first, stop + horizon + 1))
    days, time = pd.DatetimeIndex(np.arange(edges[0], edges[-1])), (edges - edges[0]).astype(int)
    weekdays = 1 + random.uniform(0, 0.3) * random.uniform(-1, 1, 7)
    year = 1 + random.choice([0, 0.15]) * np.sin(days.day_of_year / 58.1 + random.uniform(0, 7))
    daily = shape(days) * year * (weekdays[days.day_of_week] if grain is Grain.DAY else 1)
    means = np.add.reduceat(np.asarray(daily), time[:-1]) / np.diff(time) * random.uniform(60, 900)
    sold = np.round(means * random.lognormal(0, random.uniform(0.04, 0.1), len(means)))
    return Batch(sold[None, :-horizon], grain, horizon, first_period=first), means


def _dated(
    anchors: Callable[[], list[date]],
    windows: list[tuple[int, int, float]],
    grain: Grain,
    seed: int,
    otherwise: float = 1.0,
) -> Situation:
    random, dates = np.random.default_rng(seed), pd.DatetimeIndex(anchors())
    strength = random.uniform(0.7, 1.5)

    def shape(days: Days) -> Floats:
        factors = np.full(len(days), otherwise)
        for first, last, factor in windows:
            for offset in range(first, last + 1):
                factors[days.isin(dates + pd.Timedelta(days=offset))] = factor**strength
        return factors

    coming = random.choice(dates[(dates.year > 2018) & (dates.year < 2029)].date)
    end = coming + pd.Timedelta(days=windows[0][0] - int(random.integers(3, 20)))
    years = random.integers(6, 10) if grain is Grain.MONTH else random.integers(3, 6)
    batch, means = _simulate(random, grain, end, years, shape)
    return Situation(batch, means[-batch.horizon :])


def _plain(random: Random, grain: Grain, years: float) -> tuple[Batch, Floats]:
    end = date(int(random.integers(2018, 2028)), int(random.integers(1, 13)), 1)
    return _simulate(random, grain, end, years, lambda days: np.ones(len(days)))


def _one_off(factors: list[float], grain: Grain, seed: int, last: bool = False) -> Situation:
    random = np.random.default_rng(seed)
    batch, means = _plain(random, grain, random.uniform(2.1 if grain is Grain.MONTH else 1.2, 4))
    count = batch.history.shape[1]
    at = count - len(factors) - (0 if last else int(random.integers(1, 0.8 * count)))
    batch.history[0, at : at + len(factors)] *= factors
    return Situation(batch, means[-batch.horizon :], 0.2)


def _lockdown(seed: int) -> Situation:
    """Two months at a fraction of sales, which began a year before the horizon."""
    batch, means = _plain(np.random.default_rng(seed), Grain.DAY, 3)
    batch.history[0, -365:-305] *= 0.15
    return Situation(batch, means[-batch.horizon :])


def _spikes(grain: Grain, seed: int) -> Situation:
    random = np.random.default_rng(seed)
    batch, means = _plain(random, grain, 6 if grain is Grain.MONTH else 3)
    count = batch.history.shape[1]
    batch.history[0, random.choice(count, count // 8, replace=False)] *= 6
    return Situation(batch, means[-batch.horizon :] * (1 + 5 * (count // 8) / count), 0.25)


def _launch(grain: Grain, seed: int) -> Situation:
    random, horizon = np.random.default_rng(seed), _HORIZONS[grain]
    count = int(random.integers(6, 14)) * {Grain.DAY: 10, Grain.WEEK: 2, Grain.MONTH: 1}[grain]
    time = np.arange(1, count + horizon + 1) / count
    rising = 1 / (1 + np.exp(random.uniform(6, 9) * (random.uniform(0.45, 0.65) - time)))
    means = 1000 * (rising if seed % 2 else 1 - np.exp(-time * random.uniform(2, 4)))
    sold = means[:count] * random.lognormal(0, 0.05, count)
    batch = Batch(sold[None], grain, horizon, first_period=grain.period_of(date(2024, 3, 4)))
    return Situation(batch, means[count:], 0.25)


def no_calendar(grain: Grain, seed: int) -> Batch:
    """Level, trend, a smooth season and noise, which may drift, be counts or have wild periods."""
    random = np.random.default_rng(seed)
    batch, means = _plain(
        random, grain, random.uniform(3, 10) if grain is Grain.MONTH else random.uniform(1, 5)
    )
    sold = batch.history[0]
    count, kind = len(sold), seed % 5
    if kind == 1:
        sold *= np.exp(random.normal(0, 0.3 / count**0.5, count).cumsum())
    elif kind == 2:
        sold[:] = random.poisson(means[:count] / means.mean() * random.uniform(0.5, 20))
    elif kind == 3:
        sold *= np.where(random.random(count) < 0.06, random.uniform(1.5, 4, count), 1)
    elif kind == 4:
        sold *= np.exp(
            0.1 * random.standard_t(4, count) + np.linspace(0, random.normal(0, 0.4), count)
        )
    return batch


_EASTER = partial(list, [easter(year) for year in _YEARS])
_MONTHS = partial(list, pd.date_range("2008", "2031", freq="MS").date)
_FITR = partial(_holiday, "DJ", "Eid al-Fitr")
_LUNAR_NEW_YEAR = partial(_holiday, "CN", "Chinese New Year (Spring Festival)")
_DAY, _WEEK, _MONTH = _ALL = Grain.DAY, Grain.WEEK, Grain.MONTH
_DATED = {
    "Christmas": (partial(_fixed, 12, 25), [(-5, -1, 3), (0, 1, 0)], (_DAY, _WEEK)),
    "a local feast": (partial(_fixed, 8, 15), [(-1, -1, 2), (0, 0, 6)], (_DAY, _WEEK)),
    "Black Friday": (partial(_nth, 11, 3, 3), [(1, 1, 8), (4, 4, 3)], (_DAY, _WEEK)),
    "an nth weekday": (partial(_nth, 8, 1, 6), [(-2, 0, 4)], (_DAY, _WEEK)),
    "Easter": (_EASTER, [(-10, -1, 4), (0, 0, 0)], _ALL),
    "Carnival": (_EASTER, [(-51, -47, 5)], _ALL),
    "Ramadan": (_FITR, [(-30, -1, 2.5), (0, 2, 0.3)], _ALL),
    "lunar New Year": (_LUNAR_NEW_YEAR, [(-14, -1, 2), (0, 6, 0.2)], _ALL),
    "turn of the month": (_MONTHS, [(-2, 1, 2.5)], (_DAY, _WEEK)),
    "end of the quarter": (lambda: _MONTHS()[::3], [(-3, -1, 4)], (_DAY,)),
    "closed for lunar New Year": (_LUNAR_NEW_YEAR, [(-1, 6, 0)], (_DAY,)),
    "summer shutdown": (partial(_fixed, 8, 1), [(0, 20, 0)], (_DAY, _WEEK)),
}
_SEASON_ONLY = {
    "summer only": (partial(_fixed, 6, 1), [(0, 91, 1)], _ALL),
    "Easter only": (_EASTER, [(-35, 0, 1)], _ALL),
}
_ONE_OFFS = {"huge order": [15.0], "cancelled order": [6.0, -4.0], "stock-out": [0.0, 0.0, 0.0]}
SITUATIONS: dict[tuple[str, Grain], Callable[[int], Situation]] = {
    **{
        (name, grain): partial(_dated, anchors, windows, grain, otherwise=float(name in _DATED))
        for name, (anchors, windows, grains) in (_DATED | _SEASON_ONLY).items()
        for grain in grains
    },
    **{
        (name, grain): partial(_one_off, one, grain)
        for name, one in _ONE_OFFS.items()
        for grain in _ALL
    },
    **{
        ("typing error, last period", grain): partial(_one_off, [10.0], grain, last=True)
        for grain in _ALL
    },
    ("summer, with a trickle all year", _DAY): partial(
        _dated, *_SEASON_ONLY["summer only"][:2], _DAY, otherwise=0.01
    ),
    ("lockdown", _DAY): _lockdown,
    **{("recurring spikes", grain): partial(_spikes, grain) for grain in _ALL},
    **{("launch", grain): partial(_launch, grain) for grain in _ALL},
}
