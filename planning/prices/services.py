"""Writes planned prices. They alter revenue, and never a quantity."""

from collections.abc import Mapping
from uuid import uuid4

from django.db import transaction

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.bulk import in_batches
from planning.catalogue.scope import Scope
from planning.portfolios.checks import check_period, check_scope
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.prices.models import PlannedPrice
from planning.text import Message, Refusal

WRITERS = (Role.PLANNER, Role.APPROVER)
LARGEST_CHANGE = 1000
# A kind, a scope and a first period: what a later entry replaces an earlier one by.
Key = tuple[str, Scope, int]
# A value and a last period; None for no planned price.
Terms = tuple[float, int | None] | None


@transaction.atomic
def set_price(
    *,
    actor: User,
    portfolio: Portfolio,
    kind: str,
    scope: Scope,
    value: float,
    first_period: int,
    last_period: int | None = None,
) -> PlannedPrice:
    actor.require(*WRITERS)
    if kind not in PlannedPrice.Kind.values:
        raise Refusal("“%(kind)s” is neither price nor change.", on="kind", kind=kind)
    portfolio.lock()
    check_scope(index_of(portfolio), scope, one_unit=kind == PlannedPrice.Kind.PRICE)
    check_value(kind, value, on="value")
    check_period(portfolio, first_period)
    if last_period is not None and last_period < first_period:
        raise Refusal("The last period comes before the first.", on="last_period")
    _write_one(actor, portfolio, (kind, scope, first_period), (value, last_period))
    return portfolio.planned_prices.get(kind=kind, first_period=first_period, **scope.columns)


@transaction.atomic
def delete_price(*, actor: User, price: PlannedPrice) -> None:
    actor.require(*WRITERS)
    price.portfolio.lock()
    _write_one(actor, price.portfolio, _key(price), None)


def check_value(kind: str, value: float, *, on: str) -> None:
    if kind == PlannedPrice.Kind.PRICE and not 0 <= value < 1e12:
        raise Refusal("A price is a number, zero or more.", on=on)
    if kind == PlannedPrice.Kind.CHANGE and not -100 < value <= LARGEST_CHANGE:
        raise Refusal(
            "A change of price lies above −100%% and no higher than %(most)s%%.",
            on=on,
            most=LARGEST_CHANGE,
        )


def stored_prices(portfolio: Portfolio, keys: Mapping[Key, object]) -> dict[Key, PlannedPrice]:
    stored = portfolio.planned_prices.filter(first_period__in={key[2] for key in keys})
    return {key: one for one in stored if (key := _key(one)) in keys}


def write_prices(portfolio: Portfolio, changes: Mapping[Key, Terms]) -> dict[Key, Terms]:
    """Returns what those that changed were before. The caller has locked the portfolio."""
    stored = stored_prices(portfolio, changes)
    old = {key: (one.value, one.last_period) for key, one in stored.items()}
    before = {key: old.get(key) for key, terms in changes.items() if terms != old.get(key)}
    ids = {key: one.pk for key, one in stored.items()}
    for batch in in_batches([ids[key] for key in before if changes[key] is None]):
        PlannedPrice.objects.filter(pk__in=batch).delete()
    PlannedPrice.objects.bulk_create(
        (
            PlannedPrice(
                pk=ids.get((kind, scope, first)),
                portfolio=portfolio,
                kind=kind,
                first_period=first,
                value=terms[0],
                last_period=terms[1],
                **scope.columns,
            )
            for kind, scope, first in before
            if (terms := changes[kind, scope, first])
        ),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["value", "last_period"],
    )
    if before:
        portfolio.price_stamp = uuid4()
        portfolio.save(update_fields=["price_stamp"])
    return before


def _write_one(actor: User, portfolio: Portfolio, key: Key, terms: Terms) -> None:
    if before := write_prices(portfolio, {key: terms}):
        kind, scope, first = key
        summary = Message("Changed the planned prices of %(name)s.", name=portfolio.name)
        details = {
            "kind": kind,
            "scope": scope.ids,
            "from": portfolio.grain.start_of(first).isoformat(),
            "value": [one and one[0] for one in (before[key], terms)],
        }
        record(actor, "price.change", portfolio, summary, details=details)


def _key(price: PlannedPrice) -> Key:
    return price.kind, price.scope, price.first_period
