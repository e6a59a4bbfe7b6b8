from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.models import AuditEntry
from planning.audit.services import record
from planning.catalogue.bulk import in_batches, references
from planning.catalogue.dimensions import DIMENSIONS
from planning.catalogue.models import Group, Member, Product
from planning.masterdata.groups import relabel
from planning.masterdata.rules import check_member
from planning.masterdata.succession import lifecycles_changed
from planning.portfolios.changes import master_data_changed
from planning.portfolios.index import index_changed
from planning.portfolios.locks import lock_all_portfolios, lock_master_data, lock_portfolios_with
from planning.text import Message, Refusal

GROUP_FIELDS: dict[type[Model], str] = {one.model: one.group for one in DIMENSIONS}
LIFECYCLE = {"launched_on", "discontinued_on", "successor"}


@transaction.atomic
def save_member(*, actor: User, member: Member | Group) -> None:
    """Add or change a member or a group."""
    actor.require(Role.ADMIN)
    lock_master_data()
    store_member(actor, member)


@transaction.atomic
def delete_member(*, actor: User, member: Member | Group) -> None:
    actor.require(Role.ADMIN)
    lock_all_portfolios()
    if users := sorted(references(type(member), [member.pk])):
        raise Refusal(
            "%(name)s cannot be deleted: it is used by %(users)s.", name=str(member), users=users
        )
    summary = Message("Deleted %(name)s from the master data.", name=str(member))
    record(actor, f"{member._meta.model_name}.delete", member, summary, details=_values(member))
    member.delete()
    if isinstance(member, Group):
        relabel(type(member))
    index_changed()


@transaction.atomic
def regroup(*, actor: User, members: QuerySet, group: Group | None) -> int:
    """Move members to a group. Returns how many moved."""
    actor.require(Role.ADMIN)
    lock_master_data()
    column, target = f"{GROUP_FIELDS[members.model]}_id", group.pk if group else None
    listed = members.order_by().values_list("pk", "code", column)
    moves = [(pk, code, {column: [old, target]}) for pk, code, old in listed if old != target]
    portfolios = lock_portfolios_with(members.model, [pk for pk, _, _ in moves])
    for batch in in_batches(moves):
        members.model.objects.filter(pk__in=[pk for pk, _, _ in batch]).update(**{column: target})
    record_changes(actor, members.model, moves)
    master_data_changed(portfolios, [column])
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


def store_member(actor: User, member: Member | Group) -> None:
    """For callers that have checked the role and hold the lock."""
    model: Any = type(member)
    stored = model.objects.filter(pk=member.pk).first()
    before = _values(stored or model())
    changes = {
        name: [before[name], value]
        for name, value in _values(member).items()
        if value != before[name]
    }
    if not changes:
        return
    check_member(member)
    portfolios = lock_portfolios_with(model, [member.pk] if stored else [])
    member.save()
    if isinstance(member, Group):
        relabel(model)
        member.refresh_from_db(fields=["label"])
    if isinstance(member, Product) and {name.removesuffix("_id") for name in changes} & LIFECYCLE:
        lifecycles_changed([member.pk])
    master_data_changed(portfolios, changes if stored else [])
    if stored:
        summary = Message("Changed %(name)s in the master data.", name=str(member))
    else:
        summary = Message("Added %(name)s to the master data.", name=str(member))
    action = f"{member._meta.model_name}.{'change' if stored else 'add'}"
    record(actor, action, member, summary, details=changes)


def _values(member: Model) -> dict[str, Any]:
    fields = (field for field in member._meta.fields if field.editable and not field.primary_key)
    return {field.attname: getattr(member, field.attname) for field in fields}
