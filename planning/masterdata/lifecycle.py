"""Launching a product, editing and ending it, and taking a launch back."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.db import transaction

from planning.accounts.models import User
from planning.audit.services import record
from planning.catalogue.bulk import delete_unused, in_batches
from planning.catalogue.models import Product
from planning.catalogue.scope import Scope
from planning.edits import check_unmoved
from planning.masterdata.services import store_member
from planning.portfolios.access import KEEPERS
from planning.portfolios.changes import history_changed
from planning.portfolios.dimensions import adopt_dimensions
from planning.portfolios.index import index_changed
from planning.portfolios.locks import lock_master_data
from planning.portfolios.models import Portfolio, Series
from planning.portfolios.references import held_series
from planning.text import Message, Refusal, counted


@transaction.atomic
def edit_product(
    *,
    actor: User,
    product: Product,
    changes: Mapping[str, Any],
    seen: Mapping[str, Any] | None = None,
) -> None:
    """Change any of `details_of`, in every portfolio. A family may be one that is not saved yet."""
    actor.require(*KEEPERS)
    lock_master_data()
    product.refresh_from_db()
    if (family := changes.get("family")) and family.pk is None:
        store_member(actor, family)
    stored = details_of(product)
    for name, value in changes.items():
        setattr(product, name, value)
    typed = {name: value for name, value in details_of(product).items() if value != stored[name]}
    check_unmoved(stored, typed, seen or {})
    store_member(actor, product)


def details_of(product: Product) -> dict[str, Any]:
    return {
        "name": product.name,
        "family": product.family_id,
        "unit": product.unit,
        "decimals": product.decimals,
        "price": None if product.price is None else float(product.price),
        "launched_on": product.launched_on,
        "discontinued_on": product.discontinued_on,
        "successor": product.successor.code if product.successor else None,
    }


@transaction.atomic
def launch_product(
    *,
    actor: User,
    portfolio: Portfolio,
    product: Product,
    places: Collection[Scope],
    replaces: Product | None = None,
    takes_over_on: date | None = None,
) -> list[Series]:
    """Plan a product, saved or new, where it has no sales yet. A place names the other members."""
    actor.require(*KEEPERS)
    lock_master_data()
    portfolio.lock()
    if product.pk is None:
        if Product.objects.filter(code=product.code).exists():
            raise Refusal(
                "A product already has the code “%(code)s”.", on="code", code=product.code
            )
        store_member(actor, product)
    if not places:
        raise Refusal("Choose where it is sold. Sites are created by importing sales.", on="sites")
    wanted = dict.fromkeys(replace(place, product=product.pk) for place in places)
    adopt_dimensions(portfolio, next(iter(wanted)).ids)
    planned = {series.scope for series in portfolio.series.filter(product=product)}
    added = Series.objects.bulk_create(
        Series(portfolio=portfolio, **{f"{name}_id": pk for name, pk in scope.ids.items()})
        for scope in wanted
        if scope not in planned
    )
    if replaces:
        replaces.refresh_from_db()
        day_before = takes_over_on - timedelta(days=1) if takes_over_on else None
        replaces.discontinued_on = replaces.discontinued_on or day_before
        replaces.successor = product
        store_member(actor, replaces)
    elif not added:
        raise Refusal("%(name)s is already planned at these sites.", on="sites", name=str(product))
    index_changed(portfolio)
    history_changed(portfolio, actuals=False)
    summary = counted(
        "Added %(name)s to %(portfolio)s at %(count)s site.",
        "Added %(name)s to %(portfolio)s at %(count)s sites.",
        len({series.site_id for series in added}),
        name=str(product),
        portfolio=portfolio.name,
    )
    record(actor, "product.launch", portfolio, summary, details={"product": product.code})
    return added


@transaction.atomic
def withdraw_product(*, actor: User, portfolio: Portfolio, product: Product) -> None:
    """Take back a launch, while the product has neither sales nor a forecast."""
    actor.require(*KEEPERS)
    portfolio.lock()
    ids = list(portfolio.series.filter(product=product).values_list("pk", flat=True))
    is_heir = portfolio.series.filter(product__successor=product).exists()
    if is_heir or delete_idle_series(ids) < len(ids):
        raise Refusal(
            "%(name)s has sales, forecasts or a predecessor here, so it stays. Discontinue it "
            "instead.",
            name=str(product),
        )
    index_changed(portfolio)
    history_changed(portfolio, actuals=False)
    summary = Message(
        "Removed %(name)s from %(portfolio)s.", name=str(product), portfolio=portfolio.name
    )
    record(actor, "product.withdraw", portfolio, summary, details={"product": product.code})


def delete_idle_series(series_ids: Sequence[int]) -> int:
    """Delete those that have no sales and that no run holds. Returns how many went."""
    idle: dict[int, set[int]] = defaultdict(set)
    for batch in in_batches(series_ids):
        for portfolio_id, pk in Series.objects.filter(pk__in=batch, actuals=None).values_list(
            "portfolio", "pk"
        ):
            idle[portfolio_id].add(pk)
    deleted = 0
    for portfolio in Portfolio.objects.filter(pk__in=idle):
        deleted += delete_unused(Series, sorted(idle[portfolio.pk] - held_series(portfolio)))
        index_changed(portfolio)
    return deleted
