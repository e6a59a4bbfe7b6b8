"""Finding, adding and removing master data by the hundred thousand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar, cast

from django.db.models import CASCADE, ForeignObjectRel, Model
from django.dispatch import Signal

from planning.text import Refusal

T = TypeVar("T")
LONGEST_CODE = 200
# Older SQLite builds take no more than 999 values in a query.
_BATCH = 900

# For ids kept where no foreign key protects them. The sender is the model; each receiver returns
# its records' plural name and the ids that they need.
asking_for_held_members = Signal()


def in_batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))


def ids_by_code(model: Any, codes: Sequence[str]) -> dict[str, int]:
    return {
        code: pk
        for batch in in_batches(codes)
        for code, pk in model.objects.filter(code__in=batch).order_by().values_list("code", "pk")
    }


def check_codes(codes: Iterable[str]) -> None:
    for code in codes:
        if not code or len(code) > LONGEST_CODE or "\0" in code:
            raise Refusal(
                "“%(code)s” cannot be a code: a code is plain text of 1 to %(most)s characters.",
                code=code.replace("\0", "")[:60],
                most=LONGEST_CODE,
            )


def references(model: type[Model], ids: Sequence[int]) -> dict[str, set[int]]:
    """Which of these rows each kind of record needs. Those that would go with them do not."""
    found: dict[str, set[int]] = defaultdict(set)
    for link in model._meta.get_fields(include_hidden=True):
        if isinstance(link, ForeignObjectRel) and link.on_delete is not CASCADE:
            holder, name = link.field.model, link.field.name
            for batch in in_batches(ids):
                rows = holder._base_manager.filter(**{f"{name}__in": batch}).order_by()
                found[str(holder._meta.verbose_name_plural)].update(
                    rows.values_list(name, flat=True).distinct()
                )
    for _, answer in asking_for_held_members.send(model):
        kind, held = cast(tuple[str, set[int]], answer)
        found[kind] |= held.intersection(ids)
    return {kind: held for kind, held in found.items() if held}


def delete_unused(model: type[Model], ids: Sequence[int]) -> int:
    """Returns how many were deleted."""
    unused = sorted(set(ids).difference(*references(model, ids).values()))
    batches = (model._base_manager.filter(pk__in=batch).delete() for batch in in_batches(unused))
    return sum(by_model.get(model._meta.label, 0) for _, by_model in batches)
