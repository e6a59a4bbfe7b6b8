"""A simulated market, and experts with known habits, for the bias benchmark and its tests.

Demand is a seasonal baseline, plus an event that experts can foresee, plus luck that they cannot.
A fair expert adds exactly the event. Series range from 10 to 100,000 units a period.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planning.arrays import Floats

EVENT, LUCK = 0.15, 0.08
Generator = np.random.Generator


@dataclass(frozen=True, eq=False)
class Market:
    """Series by periods. All but `level` are shares of the level."""

    level: Floats
    season: Floats
    event: Floats
    luck: Floats

    @property
    def last_surprise(self) -> Floats:
        return np.pad((self.event + self.luck)[:, :-1], ((0, 0), (1, 0)))


# Each gives the luck for a shape. The first is the plain case; the rest try to fool the tests.
KINDS_OF_LUCK: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "normal": lambda random, shape: random.normal(0, LUCK, shape),
    "heavy-tailed": lambda random, shape: random.standard_t(3, shape) * LUCK / 3**0.5,
    "skewed": lambda random, shape: (random.exponential(1, shape) - 1) * 3 * LUCK,
    "shared by all series in a period": lambda random, shape: (
        random.normal(0, LUCK, shape) + random.normal(0, LUCK, shape[1])
    ),
}
HABITS: dict[str, Callable[[Market, Generator], Floats]] = {
    "fair": lambda market, _: market.event,
    "optimism": lambda market, _: market.event + 0.08,
    "pessimism": lambda market, _: market.event - 0.08,
    "anchoring": lambda market, _: 0.5 * market.event,
    "overreaction": lambda market, _: 2 * market.event,
    "no_signal": lambda market, random: random.normal(0, EVENT, market.event.shape),
    "recency": lambda market, _: market.event + 0.6 * market.last_surprise,
    "double_counting": lambda market, _: market.event + 0.7 * market.season,
    "inconsistency": lambda market, random: (
        market.event + random.normal(0, 1.5 * EVENT, market.event.shape)
    ),
}


def make_market(
    random: Generator, series: int = 5, periods: int = 12, luck: str = "normal"
) -> Market:
    shape = (series, periods)
    phases = random.uniform(0, 2 * np.pi, (series, 1))
    return Market(
        level=np.geomspace(10, 100_000, series)[:, None],
        season=0.2 * np.sin(phases + np.arange(periods) * np.pi / 6),
        event=random.normal(0, EVENT, shape),
        luck=KINDS_OF_LUCK[luck](random, shape),
    )


def forecasts_of(market: Market, adjustment: Floats, expert: str = "Expert 1") -> pd.DataFrame:
    """The rows that `consensa score` would read."""
    series, periods = np.indices(market.event.shape)
    shares = {"baseline": 0, "forecast": adjustment, "actual": market.event + market.luck}
    quantities = {
        name: np.maximum(market.level * (1 + market.season + share), 0).ravel()
        for name, share in shares.items()
    }
    keys = {"product": series.ravel(), "period": periods.ravel(), "expert": expert}
    return pd.DataFrame(keys | quantities)


def panel_of(market: Market, habits: list[str], random: Generator) -> pd.DataFrame:
    """Experts named by their position. Each also slips a little, as people do."""
    slips = random.normal(0, 0.02, (len(habits), *market.event.shape))
    return pd.concat(
        forecasts_of(market, HABITS[habit](market, random) + slips[at], str(at))
        for at, habit in enumerate(habits)
    )
