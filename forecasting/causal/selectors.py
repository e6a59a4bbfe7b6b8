"""How complete each driver of a portfolio is."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from forecasting.policy.selectors import policy_of
from planning.caching import cached
from planning.drivers.models import Driver
from planning.drivers.selectors import load_drivers
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio

_RECENT = 12


@dataclass(frozen=True)
class DriverCoverage:
    driver: Driver
    is_used: bool
    series: int  # that have recent or future values of it
    lacking: int  # of those, the ones that lack a value somewhere in the horizon
    first_gap: int | None


def coverages(portfolio: Portfolio) -> list[DriverCoverage]:
    drivers = list(portfolio.drivers.all())
    if not drivers:
        return []
    ignored = policy_of(portfolio).ignored_drivers
    gaps = _gaps(portfolio, portfolio.horizon, portfolio.history_stamp, portfolio.index_stamp)
    return [
        DriverCoverage(driver, driver.name not in ignored, *gaps.get(driver.name, (0, 0, None)))
        for driver in drivers
    ]


def lacking_future(portfolio: Portfolio) -> list[DriverCoverage]:
    return [one for one in coverages(portfolio) if one.is_used and one.lacking]


@cached
def _gaps(
    portfolio: Portfolio, horizon: int, *_stamps: UUID
) -> dict[str, tuple[int, int, int | None]]:
    ids, first = index_of(portfolio).series_ids, (portfolio.last_period or 0) + 1
    gaps = {}
    for name, values in load_drivers(portfolio, ids, first - _RECENT, _RECENT + horizon).items():
        unknown = np.broadcast_to(np.isnan(values), (len(ids), _RECENT + horizon))
        ahead = unknown[~unknown.all(axis=1), _RECENT:]
        first_gap = first + int(ahead.any(axis=0).argmax()) if ahead.any() else None
        gaps[name] = len(ahead), int(ahead.any(axis=1).sum()), first_gap
    return gaps
