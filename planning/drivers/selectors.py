"""Drivers as arrays over any periods, past and future."""

from collections import defaultdict

import numpy as np
from django.db.models import Q

from planning.arrays import Buffer, Floats, Ints, unpack_floats
from planning.drivers.calendars import calendar_values
from planning.drivers.models import Driver, DriverValues
from planning.history.selectors import MOST_IDS_IN_A_QUERY, History
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio

# A product's id and a site's id, each None for all.
Place = tuple[int | None, int | None]
EVERYWHERE: Place = (None, None)


def load_drivers(
    portfolio: Portfolio, series_ids: Ints, first_period: int, count: int
) -> dict[str, Floats]:
    """By name: `count` values shared by all series, or a row of them for each. NaN is unknown.

    In each period the most specific value wins: the series', its product's, its site's, the rest.
    """
    drivers = list(portfolio.drivers.all())
    if not drivers:
        return {}
    index = index_of(portfolio).take(np.asarray(series_ids))
    stored: dict[int, dict[Place, Floats]] = defaultdict(dict)
    rows = DriverValues.objects.filter(_relevant(index), driver__in=drivers)
    for driver, product, site, first, numbers in rows.values_list(
        "driver", "product", "site", "first_period", "numbers"
    ):
        stored[driver][product, site] = window_of(first, numbers, first_period, count)
    return {
        driver.name: calendar_values(portfolio, driver.calendar, first_period, count)
        if driver.calendar
        else _spread(stored[driver.pk], index, count)
        for driver in drivers
    }


def stored_values(driver: Driver, place: Place, first_period: int, count: int) -> Floats:
    """The values given for exactly this place, as a form should show them."""
    row = driver.values.filter(product=place[0], site=place[1]).first()
    if row is None:
        return np.full(count, np.nan)
    return window_of(row.first_period, row.numbers, first_period, count)


def window_of(first: int, numbers: Buffer, first_period: int, count: int) -> Floats:
    one_row = History(np.zeros(1, dtype=np.int64), first, unpack_floats(numbers)[None])
    return one_row.window(first_period, count)[0]


def _relevant(index: SeriesIndex) -> Q:
    relevant = Q()
    for name, ids in (("product", index.product_ids), ("site", index.site_ids)):
        if len(distinct := np.unique(ids)) <= MOST_IDS_IN_A_QUERY // 2:
            relevant &= Q((name, None)) | Q((f"{name}__in", distinct.tolist()))
    return relevant


def _spread(by_place: dict[Place, Floats], index: SeriesIndex, count: int) -> Floats:
    shared = by_place.get(EVERYWHERE, np.full(count, np.nan))
    if not by_place.keys() - {EVERYWHERE}:
        return shared
    values = np.tile(shared, (len(index), 1))
    pairs = zip(index.product_ids.tolist(), index.site_ids.tolist(), strict=True)
    for row, (product, site) in zip(values, pairs, strict=True):
        for place in ((None, site), (product, None), (product, site)):
            if (own := by_place.get(place)) is not None:
                np.copyto(row, own, where=~np.isnan(own))
    return values
