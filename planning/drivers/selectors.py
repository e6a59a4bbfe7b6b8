"""Drivers as arrays over any periods, past and future."""

from collections import defaultdict
from itertools import repeat

import numpy as np
from django.db.models import Q

from planning.arrays import Buffer, Floats, Ints, unpack_floats
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.scope import Scope
from planning.drivers.calendars import calendar_values
from planning.drivers.models import Driver, DriverValues
from planning.history.selectors import MOST_IDS_IN_A_QUERY, History
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio

# A member's id in each dimension, or None for all.
Members = tuple[int | None, ...]
EVERYWHERE: Members = (None,) * len(DIMENSION_NAMED)


def load_drivers(
    portfolio: Portfolio, series_ids: Ints, first_period: int, count: int
) -> dict[str, Floats]:
    """By name: `count` values shared by all series, or a row of them for each. NaN is unknown.

    In each period the most specific value wins: a product's over a site's over a customer's.
    """
    drivers = list(portfolio.drivers.all())
    if not drivers:
        return {}
    index = index_of(portfolio).take(np.asarray(series_ids))
    stored: dict[int, dict[Members, Floats]] = defaultdict(dict)
    rows = DriverValues.objects.filter(_relevant(index), driver__in=drivers)
    for driver, first, numbers, *members in rows.values_list(
        "driver", "first_period", "numbers", *DIMENSION_NAMED
    ):
        stored[driver][tuple(members)] = window_of(first, numbers, first_period, count)
    return {
        driver.name: calendar_values(portfolio, driver.calendar, first_period, count)
        if driver.calendar
        else _spread(stored[driver.pk], index, count)
        for driver in drivers
    }


def members_in(portfolio: Portfolio, scope: Scope) -> list[Members]:
    """Values are kept for members, so a group stands for those that it holds."""
    index = index_of(portfolio)
    rows = index.rows(scope)
    columns = (
        index.trees[one.name].leaf_ids[rows].tolist()
        if one.name in index.trees and any(scope.at(one))
        else [None] * len(rows)
        for one in DIMENSION_NAMED.values()
    )
    return list(dict.fromkeys(zip(*columns, strict=True))) if scope.ids else [EVERYWHERE]


def stored_values(driver: Driver, scope: Scope, first_period: int, count: int) -> Floats:
    """The values given for exactly this scope, as a form should show them: NaN unless all agree."""
    given = dict.fromkeys(members_in(driver.portfolio, scope), np.full(count, np.nan))
    alike = {f"{name}__isnull": not any(scope.at(one)) for name, one in DIMENSION_NAMED.items()}
    rows = driver.values.filter(**alike).values_list("first_period", "numbers", *DIMENSION_NAMED)
    for first, numbers, *members in rows:
        if tuple(members) in given:
            given[tuple(members)] = window_of(first, numbers, first_period, count)
    return agreed(np.array(list(given.values())).reshape(-1, count))


def agreed(values: Floats) -> Floats:
    """Each column's value, or NaN where the rows differ."""
    return np.where((values == values[:1]).all(axis=0), values.max(axis=0, initial=-np.inf), np.nan)


def window_of(first: int, numbers: Buffer, first_period: int, count: int) -> Floats:
    one_row = History(np.zeros(1, dtype=np.int64), first, unpack_floats(numbers)[None])
    return one_row.window(first_period, count)[0]


def _relevant(index: SeriesIndex) -> Q:
    relevant = Q()
    for name, tree in index.trees.items():
        if len(distinct := np.unique(tree.leaf_ids)) <= MOST_IDS_IN_A_QUERY // len(index.trees):
            relevant &= Q((name, None)) | Q((f"{name}__in", distinct.tolist()))
    return relevant


def _spread(by_members: dict[Members, Floats], index: SeriesIndex, count: int) -> Floats:
    shared = by_members.get(EVERYWHERE, np.full(count, np.nan))
    if not by_members.keys() - {EVERYWHERE}:
        return shared
    values = np.tile(shared, (len(index), 1))
    columns = [
        index.trees[name].leaf_ids.tolist() if name in index.trees else [None] * len(index)
        for name in DIMENSION_NAMED
    ]
    used = {tuple(pk is not None for pk in members) for members in by_members}
    for named in sorted(used - {(False,) * len(columns)}):
        keys = (ids if keep else repeat(None) for ids, keep in zip(columns, named, strict=True))
        for row, members in zip(values, zip(*keys, strict=False), strict=True):
            if (own := by_members.get(members)) is not None:
                np.copyto(row, own, where=~np.isnan(own))
    return values
