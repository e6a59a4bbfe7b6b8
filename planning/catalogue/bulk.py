"""Finding, adding and removing master data by the hundred thousand."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from django.db.models import ForeignObjectRel, Model

from planning.catalogue.models import Product, Site
from planning.text import Refusal

T = TypeVar("T")
Coded = type[Product] | type[Site]
LONGEST_CODE = 200
# Older SQLite builds take no more than 999 values in a query.
_BATCH = 900


def in_batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))


def ids_by_code(model: Coded, codes: Sequence[str]) -> dict[str, int]:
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


def delete_unused(model: type[Model], ids: Sequence[int], *, owned: Sequence[Any] = ()) -> int:
    """Delete those that nothing refers to but rows of the `owned` models; count those that stay."""
    staying = 0
    for batch in in_batches(ids):
        used: set[int] = set()
        for link in model._meta.get_fields(include_hidden=True):
            if isinstance(link, ForeignObjectRel) and link.related_model not in owned:
                rows = link.field.model._base_manager.filter(**{f"{link.field.name}__in": batch})
                used.update(rows.order_by().values_list(link.field.name, flat=True).distinct())
        model._base_manager.filter(pk__in=set(batch) - used).delete()
        staying += len(used)
    return staying
