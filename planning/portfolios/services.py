from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from babel.core import get_global
from babel.numbers import get_territory_currencies
from django.db import IntegrityError, transaction
from django.db.models import ManyToOneRel

from planning.accounts.models import Membership, User
from planning.audit.services import record
from planning.edits import differences
from planning.holidays import country_codes, provinces_of
from planning.periods import Grain
from planning.portfolios.access import KEEPERS
from planning.portfolios.changes import history_changed
from planning.portfolios.models import Portfolio
from planning.text import Conflict, Message, Refusal

USUAL_HORIZONS = {Grain.DAY: 28, Grain.WEEK: 13, Grain.MONTH: 12, Grain.QUARTER: 4, Grain.YEAR: 3}
_LONGEST_HORIZONS = {
    Grain.DAY: 366,
    Grain.WEEK: 156,
    Grain.MONTH: 60,
    Grain.QUARTER: 20,
    Grain.YEAR: 10,
}
_CALENDAR = {"country", "province", "selling_weekdays"}


@transaction.atomic
def create_portfolio(
    *,
    actor: User,
    name: str,
    grain: Grain | str = Grain.MONTH,
    horizon: int | None = None,
    **rest: Any,
) -> Portfolio:
    """`rest` takes the other fields of `Portfolio`, such as `time_zone` or `is_simulated`."""
    actor.require(*KEEPERS)
    grain = Grain(grain)
    horizon = USUAL_HORIZONS[grain] if horizon is None else horizon
    portfolio = Portfolio(name=name.strip(), grain_name=grain.value, horizon=horizon, **rest)
    _save(portfolio)
    # After a restore, a new portfolio can get the id of a limited one that was deleted.
    Membership.objects.filter(portfolio_id=portfolio.pk).delete()
    summary = Message("Created the portfolio %(name)s.", name=portfolio.name)
    record(actor, "portfolio.create", portfolio, summary)
    return portfolio


@transaction.atomic
def change_portfolio(
    *,
    actor: User,
    portfolio: Portfolio,
    changes: Mapping[str, Any],
    seen: Mapping[str, Any] | None = None,
) -> None:
    """`seen` holds the values that the author saw; a field changed since then is refused."""
    actor.require(*KEEPERS)
    portfolio.lock()
    changed = differences(portfolio, changes, seen)
    for name, (_, value) in changed.items():
        setattr(portfolio, name, value)
    if not changed:
        return
    _save(portfolio)
    if changed.keys() & _CALENDAR and portfolio.drivers.exclude(calendar="").exists():
        history_changed(portfolio, actuals=False)
    summary = Message("Changed the settings of %(name)s.", name=portfolio.name)
    record(actor, "portfolio.change", portfolio, summary, details=changed)


@transaction.atomic
def delete_portfolio(*, actor: User, portfolio: Portfolio) -> None:
    """Its sales and drivers go with it. Products and sites stay."""
    actor.require(*KEEPERS)
    portfolio.lock()
    if users := later_work_on(portfolio):
        raise Refusal(
            "%(name)s cannot be deleted: it is used by %(users)s.", name=portfolio.name, users=users
        )
    summary = Message("Deleted the portfolio %(name)s.", name=portfolio.name)
    record(actor, "portfolio.delete", portfolio, summary)
    portfolio.delete()


def check_name(name: str, *, of: Portfolio | None = None) -> None:
    if not 0 < len(name) <= 120:
        raise Refusal("A portfolio needs a name of at most 120 characters.", on="name")
    namesake = Portfolio.objects.filter(name=name).first()
    if namesake and namesake != of:
        raise Refusal("There is already a portfolio named “%(name)s”.", on="name", name=name)


def check_portfolio(portfolio: Portfolio) -> None:
    """The rules for a portfolio about to be saved, from any page, the API or the admin."""
    check_name(portfolio.name, of=portfolio)
    stored = Portfolio.objects.filter(pk=portfolio.pk).first()
    if stored and stored.grain != portfolio.grain and is_grain_fixed(stored):
        raise Refusal(
            "The grain cannot change once a portfolio has data. Create another portfolio.",
            on="grain_name",
        )
    most = _LONGEST_HORIZONS[portfolio.grain]
    if not 1 <= portfolio.horizon <= most:
        raise Refusal(
            "At this grain the horizon is 1 to %(most)s periods.", on="horizon", most=most
        )
    if portfolio.time_zone not in time_zones():
        raise Refusal("“%(name)s” is not a time zone.", on="time_zone", name=portfolio.time_zone)
    if portfolio.currency and portfolio.currency not in currencies():
        raise Refusal(
            "“%(code)s” is not the code of a currency, such as BRL or USD.",
            on="currency",
            code=portfolio.currency,
        )
    _check_calendar(portfolio)


def is_grain_fixed(portfolio: Portfolio) -> bool:
    """Whether anything holds periods of this portfolio: sales, drivers, runs, targets or cycles."""
    if portfolio.last_period is not None or portfolio.drivers.filter(calendar="").exists():
        return True
    return bool(later_work_on(portfolio))


def later_work_on(portfolio: Portfolio) -> list[str]:
    """The kinds of record that forecasting and planning have made for this portfolio."""
    return sorted(
        str(link.field.model._meta.verbose_name_plural)
        for link in Portfolio._meta.get_fields(include_hidden=True)
        if isinstance(link, ManyToOneRel)
        and link.one_to_many
        and link.field.model._meta.app_label != Portfolio._meta.app_label
        and link.field.model._base_manager.filter(**{link.field.name: portfolio}).exists()
    )


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"Factory", "localtime"})


@cache
def currencies() -> list[str]:
    """The codes of those that some country has used in this century."""
    since, today = date(2000, 1, 1), date.today()
    countries = get_global("territory_currencies")
    return sorted(
        {code for one in countries for code in get_territory_currencies(one, since, today)}
    )


def _check_calendar(portfolio: Portfolio) -> None:
    if portfolio.country and portfolio.country not in country_codes():
        raise Refusal("No holidays are known for “%(code)s”.", on="country", code=portfolio.country)
    if portfolio.province and portfolio.province not in provinces_of(portfolio.country):
        raise Refusal(
            "“%(code)s” is not among this country's codes: %(codes)s.",
            on="province",
            code=portfolio.province,
            codes=provinces_of(portfolio.country) or "–",
        )
    if "1" not in portfolio.selling_weekdays:
        raise Refusal("Choose at least one selling day.", on="selling_weekdays")


def _save(portfolio: Portfolio) -> None:
    check_portfolio(portfolio)
    try:
        portfolio.save()
    except IntegrityError:
        raise Conflict(
            "There is already a portfolio named “%(name)s”.", on="name", name=portfolio.name
        ) from None
