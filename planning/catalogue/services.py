from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.models import AuditEntry
from planning.audit.services import record
from planning.catalogue.bulk import delete_unused, in_batches, references
from planning.catalogue.changes import master_data_changed
from planning.catalogue.models import Family, Product, Region, Site
from planning.catalogue.rules import Member, check_member
from planning.edits import check_unmoved
from planning.history.changes import history_changed
from planning.portfolios.access import KEEPERS
from planning.portfolios.holds import held_series
from planning.portfolios.layout import layout_changed
from planning.portfolios.models import Portfolio, Series
from planning.text import Message, Refusal, counted

GROUP_FIELDS: dict[type[Model], str] = {Product: "family", Site: "region"}
LIFECYCLE = {"launched_on", "discontinued_on", "successor_id"}


@transaction.atomic
def save_member(*, actor: User, member: Member) -> None:
    """Add or change a product, site, family or region."""
    actor.require(Role.ADMIN)
    lock_master_data()
    _save(actor, member)


@transaction.atomic
def delete_member(*, actor: User, member: Member) -> None:
    actor.require(Role.ADMIN)
    lock_master_data()
    if users := sorted(references(type(member), [member.pk])):
        raise Refusal(
            "%(name)s cannot be deleted: it is used by %(users)s.", name=str(member), users=users
        )
    summary = Message("Deleted %(name)s from the master data.", name=str(member))
    record(actor, f"{member._meta.model_name}.delete", member, summary, details=_values(member))
    member.delete()
    layout_changed()


@transaction.atomic
def set_lifecycle(
    *,
    actor: User,
    product: Product,
    changes: Mapping[str, Any],
    seen: Mapping[str, Any] | None = None,
) -> None:
    """Change any of `launched_on`, `discontinued_on` and `successor`, in every portfolio."""
    actor.require(*KEEPERS)
    lock_master_data()
    product.refresh_from_db()
    stored = lifecycle_of(product)
    typed = {name: getattr(value, "code", value) for name, value in changes.items()}
    check_unmoved(stored, {k: v for k, v in typed.items() if v != stored.get(k)}, seen or {})
    for name, value in changes.items():
        setattr(product, name, value)
    _save(actor, product)


def lifecycle_of(product: Product) -> dict[str, Any]:
    return {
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
    sites: Collection[Site],
    replaces: Product | None = None,
    takes_over_on: date | None = None,
) -> list[Series]:
    """Plan a product, saved or new, at sites where it has no sales yet."""
    actor.require(*KEEPERS)
    lock_master_data()
    portfolio.lock()
    if product.pk is None:
        if Product.objects.filter(code=product.code).exists():
            raise Refusal(
                "A product already has the code “%(code)s”.", on="code", code=product.code
            )
        _save(actor, product)
    planned = set(portfolio.series.filter(product=product).values_list("site", flat=True))
    added = Series.objects.bulk_create(
        Series(portfolio=portfolio, product=product, site=site)
        for site in set(sites)
        if site.pk not in planned
    )
    if not sites:
        raise Refusal("Choose where it is sold. Sites are created by importing sales.", on="sites")
    if replaces:
        replaces.refresh_from_db()
        day_before = takes_over_on - timedelta(days=1) if takes_over_on else None
        replaces.discontinued_on = replaces.discontinued_on or day_before
        replaces.successor = product
        _save(actor, replaces)
    elif not added:
        raise Refusal("%(name)s is already planned at these sites.", on="sites", name=str(product))
    layout_changed(portfolio)
    history_changed(portfolio, actuals=False)
    summary = counted(
        "Added %(name)s to %(portfolio)s at %(count)s site.",
        "Added %(name)s to %(portfolio)s at %(count)s sites.",
        len(added),
        name=str(product),
        portfolio=portfolio.name,
    )
    record(actor, "product.launch", product, summary)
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
    layout_changed(portfolio)
    history_changed(portfolio, actuals=False)
    summary = Message(
        "Removed %(name)s from %(portfolio)s.", name=str(product), portfolio=portfolio.name
    )
    record(actor, "product.withdraw", product, summary)


@transaction.atomic
def regroup(*, actor: User, members: QuerySet, group: Family | Region | None) -> int:
    """Move products to a family, or sites to a region. Returns how many moved."""
    actor.require(Role.ADMIN)
    lock_master_data()
    column, target = f"{GROUP_FIELDS[members.model]}_id", group.pk if group else None
    listed = members.order_by().values_list("pk", "code", column)
    moves = [(pk, code, {column: [old, target]}) for pk, code, old in listed if old != target]
    for batch in in_batches(moves):
        members.model.objects.filter(pk__in=[pk for pk, _, _ in batch]).update(**{column: target})
    record_changes(actor, members.model, moves)
    layout_changed()
    master_data_changed([column] if moves else [])
    return len(moves)


def record_changes(
    actor: User, model: type[Model], changes: Iterable[tuple[int, str, dict[str, Any]]]
) -> None:
    """One audit entry for each id, name and changed fields, so that each row has its history."""
    entries = (
        AuditEntry(
            actor=actor,
            action=f"{model._meta.model_name}.change",
            summary=Message("Changed %(name)s in the master data.", name=name),
            subject_type=model._meta.label_lower,
            subject_id=pk,
            details=details,
        )
        for pk, name, details in changes
    )
    AuditEntry.objects.bulk_create(entries, batch_size=2000)


def lock_master_data() -> None:
    """Master data belongs to every portfolio, so its writers take all their locks, in order."""
    list(Portfolio.objects.select_for_update(no_key=True).order_by("pk").values_list("pk"))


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
        layout_changed(portfolio)
    return deleted


def lifecycles_changed(product_ids: Sequence[int]) -> list[int]:
    """Puts successors wherever these products are planned, and returns the series added."""
    added: list[int] = []
    portfolio_ids: set[int] = set()
    for batch in in_batches(product_ids):
        planned = Series.objects.filter(product__in=batch)
        portfolio_ids.update(planned.values_list("portfolio", flat=True))
        while heirs := _missing_heirs(planned):
            added += [series.pk for series in Series.objects.bulk_create(heirs)]
            planned = Series.objects.filter(product__in={heir.product_id for heir in heirs})
    layout_changed()
    for portfolio in Portfolio.objects.filter(pk__in=portfolio_ids):
        history_changed(portfolio, actuals=False)
    return added


def _missing_heirs(planned: QuerySet[Series]) -> list[Series]:
    succeeded = planned.exclude(product__successor=None)
    wanted = set(succeeded.values_list("portfolio", "product__successor", "site"))
    present = Series.objects.filter(product__in=succeeded.values("product__successor"))
    missing = wanted - set(present.values_list("portfolio", "product", "site"))
    return [
        Series(portfolio_id=portfolio, product_id=product, site_id=site)
        for portfolio, product, site in sorted(missing)
        if product
    ]


def _save(actor: User, member: Member) -> None:
    stored = type(member).objects.filter(pk=member.pk).first()
    before = _values(stored or type(member)())
    changes = {
        name: [before[name], value]
        for name, value in _values(member).items()
        if value != before[name]
    }
    if not changes:
        return
    check_member(member)
    member.save()
    if isinstance(member, Product) and changes.keys() & LIFECYCLE:
        lifecycles_changed([member.pk])
    else:
        layout_changed()
    if stored:
        master_data_changed(changes)
        summary = Message("Changed %(name)s in the master data.", name=str(member))
    else:
        summary = Message("Added %(name)s to the master data.", name=str(member))
    action = f"{member._meta.model_name}.{'change' if stored else 'add'}"
    record(actor, action, member, summary, details=changes)


def _values(member: Model) -> dict[str, Any]:
    fields = (field for field in member._meta.fields if not field.primary_key)
    return {field.attname: getattr(member, field.attname) for field in fields}
