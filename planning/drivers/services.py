from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from django.db import transaction

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.scope import Scope
from planning.drivers.cells import ALL, overwrite
from planning.drivers.models import Driver
from planning.drivers.selectors import agreed, members_in
from planning.edits import changed_first
from planning.portfolios.access import KEEPERS
from planning.portfolios.changes import history_changed
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import NO_SERIES
from planning.text import Message, Refusal, counted

_LARGEST = 1e15


@transaction.atomic
def set_driver_values(
    *,
    actor: User,
    portfolio: Portfolio,
    name: str,
    values: Mapping[int, float | None],
    scope: Scope | None = None,
    seen: Mapping[int, float | None] | None = None,
) -> Driver:
    """Type values by period, creating the driver if need be. None clears one.

    In a group, each of its members gets them.
    `seen` holds the values that the author's form showed; if they have moved, nothing is saved.
    """
    actor.require(Role.PLANNER)
    portfolio.lock()
    if not all(value is None or abs(value) <= _LARGEST for value in values.values()):
        raise Refusal("A driver's values must be numbers of up to 15 digits.", on="values")
    scope = scope or Scope()
    if not (members := members_in(portfolio, scope)):
        raise Refusal(NO_SERIES)
    driver = driver_named(portfolio, name)
    driver.save()
    places = pd.DataFrame(
        [[pk or ALL for pk in one] for one in members], columns=list(DIMENSION_NAMED)
    )
    typed = {
        "period": np.array(list(values), np.int64),
        "value": np.array(list(values.values()), float),
    }
    change = overwrite(driver, places.merge(pd.DataFrame(typed), how="cross"))
    if seen is not None and values:
        before, changed = (
            part.reshape(len(members), -1) for part in (change.before, change.changed)
        )
        for period, stored, moves in zip(values, agreed(before), changed.T, strict=True):
            if moves.any():
                _check_unmoved(period, stored, seen.get(period), values[period])
    if count := int(change.changed.sum()):
        change.save()
        history_changed(portfolio, actuals=False)
        summary = counted(
            "Set %(count)s value of the driver %(name)s.",
            "Set %(count)s values of the driver %(name)s.",
            count,
            name=driver.name,
        )
        details = {**scope.ids, "values": {int(period): value for period, value in values.items()}}
        record(actor, "driver.set", driver, summary, details=details)
    return driver


@transaction.atomic
def delete_driver(*, actor: User, driver: Driver) -> None:
    actor.require(Role.PLANNER)
    driver.portfolio.lock()
    record(
        actor, "driver.delete", driver, Message("Deleted the driver %(name)s.", name=driver.name)
    )
    driver.delete()
    history_changed(driver.portfolio, actuals=False)


@transaction.atomic
def use_calendars(*, actor: User, portfolio: Portfolio, calendars: Collection[str]) -> None:
    """Make exactly these of `Driver.Calendar` drivers of the portfolio."""
    actor.require(*KEEPERS)
    portfolio.lock()
    if Driver.Calendar.HOLIDAYS in calendars and not portfolio.country:
        raise Refusal("Choose the country whose holidays apply.", on="country")
    in_use = portfolio.drivers.exclude(calendar="")
    present = set(in_use.values_list("calendar", flat=True))
    if present == set(calendars):
        return
    in_use.exclude(calendar__in=calendars).delete()
    for calendar in sorted(set(calendars) - present):
        if portfolio.drivers.filter(name=calendar).exists():
            raise Refusal("An imported driver is already named “%(name)s”.", name=calendar)
        portfolio.drivers.create(name=Driver.Calendar(calendar).value, calendar=calendar)
    history_changed(portfolio, actuals=False)
    summary = Message("Changed the calendar drivers of %(name)s.", name=portfolio.name)
    record(actor, "driver.calendars", portfolio, summary, details={"calendars": sorted(calendars)})


def driver_named(portfolio: Portfolio, name: str) -> Driver:
    """The driver that takes values under this name; a new one is not saved yet."""
    name = name.strip()
    if not 0 < len(name) <= 200:
        raise Refusal("A driver needs a name of at most 200 characters.", on="name")
    driver = portfolio.drivers.filter(name=name).first() or Driver(portfolio=portfolio, name=name)
    if driver.calendar:
        raise Refusal("“%(name)s” comes from the calendar and takes no values.", name=name)
    return driver


def _check_unmoved(period: int, stored: float, seen: float | None, typed: float | None) -> None:
    if not np.isclose(
        stored, np.nan if seen is None else seen, rtol=1e-9, atol=1e-9, equal_nan=True
    ):
        raise changed_first(stored=stored, typed=typed, on=str(period))
