"""Simulated settings that make a fair expert look biased, and tricks that look like skill.

Each function gives the rows that `consensa score` would read. In `SETTINGS` the expert reports the
true mean, as far as it could be known. In `OPTIMISTS` they add 15% to it, and in `TRICKS` they
are no better than the baseline.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.simulated_experts import EVENT, LUCK, Generator
from planning.arrays import Floats

Setting = Callable[[Generator], pd.DataFrame]


def rows_of(
    baseline: Floats | float, forecast: Floats, actual: Floats, **more: Floats
) -> pd.DataFrame:
    """From arrays of series by periods, as shares of a level of 1,000."""
    series, periods = np.indices(actual.shape)
    shares = {"baseline": baseline, "forecast": forecast, "actual": actual}
    columns = {name: 1000 * np.maximum(share, 0) for name, share in shares.items()}
    columns = {"product": series, "period": periods, **columns, **more}
    return pd.DataFrame(
        {name: np.broadcast_to(values, actual.shape).ravel() for name, values in columns.items()}
    )


def events(random: Generator, shape: tuple[int, ...]) -> Floats:
    """What the expert foresees. In half of all records the news is mostly good."""
    return random.normal(random.choice([0, EVENT]), EVENT, shape)


def drifting(
    random: Generator, series: int = 3, boldness: float = 1, lean: float = 0
) -> pd.DataFrame:
    """Six leads in each of 12 cycles. The baseline is the level when the cycle began."""
    level = np.exp(np.cumsum(random.normal(0, 0.05, (series, 18)), axis=1))
    event = events(random, level.shape)
    actual = level * (1 + event + random.normal(0, LUCK / 2, level.shape))
    cycles = []
    for cycle in range(1, 13):
        known, ahead = level[:, [cycle - 1]], slice(cycle, cycle + 6)
        forecast = known * (1 + boldness * event[:, ahead] + lean)
        rows = rows_of(known, forecast, actual[:, ahead])
        cycles.append(rows.assign(period=rows["period"] + cycle, cycle=cycle))
    return pd.concat(cycles)


def streaks(
    random: Generator, series: int = 5, periods: int = 12, lucks: int = 0, lean: float = 0
) -> pd.DataFrame:
    luck = random.normal(0, LUCK, (lucks or series, periods))
    for period in range(1, periods):
        luck[:, period] = 0.6 * luck[:, period - 1] + 0.8 * luck[:, period]
    event = events(random, (series, periods))
    return rows_of(1, 1 + event + lean, 1 + event + luck)


def factors(random: Generator, count: int = 4, spread: float = 0) -> pd.DataFrame:
    """Each over 20 series and three months, with a true effect that nobody knows exactly."""
    parts = []
    for at in range(count):
        expected = round(random.uniform(0.05, 0.4), 2) + random.normal(0, spread, (20, 1))
        baseline = random.uniform(0.05, 2, (20, 1))
        sold = 1 + expected + random.normal(0, 0.1) + random.normal(0, LUCK, (20, 3))
        rows = rows_of(baseline, baseline * (1 + expected), baseline * sold)
        start = random.integers(10)
        parts.append(rows.assign(product=rows["product"] + 20 * at, period=rows["period"] + start))
    return pd.concat(parts).round()


def slow_mover(random: Generator, series: int = 1) -> pd.DataFrame:
    usual = random.uniform(0.2, 1.5, (series, 1))
    mean = usual * random.lognormal(0, 0.3, (series, 12))
    return rows_of(usual, mean, random.poisson(mean))


def stock_outs(random: Generator, *, at_peaks: bool = False) -> pd.DataFrame:
    """A tenth of the cells: at random, or those where demand passed the forecast furthest."""
    event, luck = events(random, (10, 12)), random.normal(0, 2 * LUCK, (10, 12))
    if at_peaks:
        supply = np.quantile(luck, 0.9)
        return rows_of(1, 1 + event, 1 + event + luck.clip(max=supply), stock_out=luck > supply)
    is_out = random.random(luck.shape) < 0.1
    sold = (1 + event + luck) * np.where(is_out, random.uniform(0, 0.7, luck.shape), 1)
    return rows_of(1, 1 + event, sold, stock_out=is_out)


def slump(random: Generator) -> pd.DataFrame:
    """Six months of 12 or 24, in which every series sells 10 to 30% less."""
    shape = (5, random.choice([12, 24]))
    event, start = events(random, shape), random.integers(shape[1] - 5)
    actual = 1 + event + random.normal(0, LUCK, shape)
    actual[:, start : start + 6] *= random.uniform(0.7, 0.9)
    return rows_of(1, 1 + event, actual)


def high_baseline(random: Generator, *, builds_on_it: bool = False) -> pd.DataFrame:
    """Promotions in a third of the cells, and "no change" elsewhere."""
    lift = random.uniform(0.2, 0.6, (5, 24)) * (random.random((5, 24)) < 1 / 3)
    forecast = np.where(lift > 0, (1 + lift) * (1.1 if builds_on_it else 1), 1.1)
    return rows_of(1.1, forecast, 1 + lift + random.normal(0, LUCK, lift.shape))


def zeros(random: Generator) -> pd.DataFrame:
    mean = random.uniform(0.1, 0.7, (5, 1))
    return rows_of(mean, 0 * mean, random.poisson(mean, (5, 12)))


def blind_cut(random: Generator) -> pd.DataFrame:
    skew = random.uniform(0.5, 1.2)
    return rows_of(1, np.array(0.85), random.lognormal(-(skew**2) / 2, skew, (5, 12)))


def twice_too_bold(random: Generator) -> pd.DataFrame:
    event = events(random, (5, 12))
    return rows_of(1, 1 + 2 * event, 1 + event + random.normal(0, LUCK, event.shape))


def busy_season(random: Generator, boldness: float = 1) -> pd.DataFrame:
    """Six promotions in each of eight months, whose size swells and ebbs with the season."""
    season = 1 + 0.6 * np.sin(np.arange(8) / 2 + random.uniform(0, 2 * np.pi))
    lift = random.normal(0.25, 0.1, (6, 8)) * season
    return rows_of(1, 1 + boldness * lift, 1 + lift + random.normal(0, LUCK, lift.shape))


SETTINGS: dict[str, Setting] = {
    "six leads in each of 12 cycles, while the level drifts": drifting,
    "the same, on one series": partial(drifting, series=1),
    "the same, with no `cycle` column": lambda random: drifting(random).drop(columns="cycle"),
    "errors in streaks (autocorrelation 0.6)": streaks,
    "the same, on one series over 60 periods": partial(streaks, series=1, periods=60),
    "the same, shared by all series": partial(streaks, lucks=1),
    "four factors, each over 20 series and three months": factors,
    "the same, with a percentage for each series": partial(factors, spread=0.03),
    "twelve such factors": partial(factors, count=12),
    "one slow mover, 12 periods": slow_mover,
    "five slow movers": partial(slow_mover, series=5),
    "marked stock-outs in a tenth of the cells": stock_outs,
    "the same, when demand is highest": partial(stock_outs, at_peaks=True),
    "a six-month slump that nobody foresaw": slump,
    "right on promotions, “no change” on a baseline 10% high": high_baseline,
    "the same, with the true lift put on that baseline": partial(high_baseline, builds_on_it=True),
}
OPTIMISTS: dict[str, Setting] = {
    "errors run in streaks": partial(streaks, lean=0.15),
    "all series share those streaks": partial(streaks, lucks=1, lean=0.15),
    "the level drifts, over six leads": partial(drifting, lean=0.15),
}
TRICKS: dict[str, Setting] = {
    "Always zero on slow movers": zeros,
    "A blind cut of 15% on skewed demand": blind_cut,
    "As good as the baseline, no better": twice_too_bold,
    "The same, over six leads while the level drifts": partial(drifting, boldness=2),
    "The same, on promotions that swell with the season": partial(busy_season, boldness=2),
}
