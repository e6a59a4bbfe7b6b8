"""How complete each driver of a portfolio is."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from forecasting.engine.subjects import FEWEST_DRIVER_VALUES
from forecasting.policy.selectors import pins_in, policy_of
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.drivers.models import Driver
from planning.drivers.selectors import load_drivers
from planning.history.merging import stored_span
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio


@dataclass(frozen=True)
class DriverCoverage:
    driver: Driver
    is_used: bool
    series: int  # that have past values of it
    lacking: int  # of those, the ones that lack a value somewhere in the horizon
    first_gap: int | None


def coverages(portfolio: Portfolio) -> list[DriverCoverage]:
    drivers = list(portfolio.drivers.all())
    if not drivers:
        return []
    policy = policy_of(portfolio)
    ignored, stamps = policy.ignored_drivers, (portfolio.history_stamp, portfolio.index_stamp)
    gaps = _gaps(portfolio, portfolio.horizon, policy.stamp, *stamps)
    return [
        DriverCoverage(driver, driver.name not in ignored, *gaps.get(driver.name, (0, 0, None)))
        for driver in drivers
    ]


def lacking_future(portfolio: Portfolio) -> list[DriverCoverage]:
    return [one for one in coverages(portfolio) if one.is_used and one.lacking]


@cached
def _gaps(
    portfolio: Portfolio, horizon: int, *_stamps: UUID | None
) -> dict[str, tuple[int, int, int | None]]:
    """Counts what a run would forecast: a driver with a past, while the series is on sale."""
    ids, past = index_of(portfolio).series_ids, stored_span(portfolio)
    if not past:
        return {}
    selling, pins = on_sale(portfolio, ids, past.stop, horizon), pins_in(portfolio, Scope())
    ignored, usually = (
        {pin.pk: pin.ignored_drivers for pin in pins},
        policy_of(portfolio).ignored_drivers,
    )
    gaps = {}
    for name, values in load_drivers(portfolio, ids, past.start, len(past) + horizon).items():
        unknown = np.broadcast_to(np.isnan(values), (len(ids), len(past) + horizon))
        has_past = (~unknown[:, :-horizon]).sum(axis=1) >= FEWEST_DRIVER_VALUES
        spared = [pk for pk, names in ignored.items() if name in names and name not in usually]
        ahead = (unknown[:, -horizon:] & selling)[has_past & ~np.isin(ids, spared)]
        first_gap = past.stop + int(ahead.any(axis=0).argmax()) if ahead.any() else None
        gaps[name] = len(ahead), int(ahead.any(axis=1).sum()), first_gap
    return gaps
