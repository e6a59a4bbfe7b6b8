from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import ForeignObjectRel, Model

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.bulk import in_batches
from planning.catalogue.models import Product, Site
from planning.catalogue.rules import Member, check_member
from planning.history.changes import history_changed
from planning.portfolios.access import KEEPERS
from planning.portfolios.layout import layout_changed
from planning.portfolios.models import Portfolio, Series
from planning.portfolios.services import check_unmoved
from planning.text import Message, Refusal, counted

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
    if users := users_of(member):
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
    """Change any of `launched_on`, `discontinued_on` and `successor_id`, in every portfolio."""
    actor.require(*KEEPERS)
    lock_master_data()
    product.refresh_from_db()
    stored = _values(product)
    changed = {
        name: changes[name] for name in LIFECYCLE & changes.keys() if changes[name] != stored[name]
    }
    check_unmoved(stored, changed, seen or {})
    for name, value in changed.items():
        setattr(product, name, value)
    _save(actor, product)


@transaction.atomic
def launch_product(
    *, actor: User, portfolio: Portfolio, product: Product, sites: Collection[Site]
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
    if not added:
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


def lock_master_data() -> None:
    """Master data belongs to every portfolio, so its writers take all their locks, in order."""
    list(Portfolio.objects.select_for_update(no_key=True).order_by("pk").values_list("pk"))


def users_of(member: Model) -> list[str]:
    """The kinds of record that refer to this one."""
    links = member._meta.get_fields(include_hidden=True)
    return sorted(
        {
            str(link.field.model._meta.verbose_name_plural)
            for link in links
            if isinstance(link, ForeignObjectRel)
            and link.field.model._base_manager.filter(**{link.field.name: member}).exists()
        }
    )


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


def _missing_heirs(planned: Any) -> list[Series]:
    succeeded = planned.exclude(product__successor=None)
    wanted = set(succeeded.values_list("portfolio", "product__successor", "site"))
    present = Series.objects.filter(product__in=succeeded.values("product__successor"))
    missing = wanted - set(present.values_list("portfolio", "product", "site"))
    return [
        Series(portfolio_id=portfolio, product_id=product, site_id=site)
        for portfolio, product, site in sorted(missing)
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
        summary = Message("Changed %(name)s in the master data.", name=str(member))
    else:
        summary = Message("Added %(name)s to the master data.", name=str(member))
    action = f"{member._meta.model_name}.{'change' if stored else 'add'}"
    record(actor, action, member, summary, details=changes)


def _values(member: Model) -> dict[str, Any]:
    fields = (field for field in member._meta.fields if not field.primary_key)
    return {field.attname: getattr(member, field.attname) for field in fields}
