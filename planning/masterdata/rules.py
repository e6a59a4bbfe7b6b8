"""What master data must satisfy, whether it comes from a page, the admin, the API or a file."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from planning.catalogue.models import Group, Member, Product
from planning.reading.dates import FIRST_YEAR, LAST_YEAR
from planning.text import Refusal

Key = TypeVar("Key", bound=Hashable)
MOST_DECIMALS = 6
PRICE_CEILING = 10**12


def check_member(member: Member | Group) -> None:
    if isinstance(member, Product):
        check_product(member, has_successor=member.successor is not None)
        if member.successor:
            check_same_unit(member.unit, member.successor.unit)
        successors = Product.objects.values_list("successor", flat=True)
        if leads_back(member.pk, member.successor_id, lambda pk: successors.filter(pk=pk).first()):
            raise Refusal(
                "%(name)s would end up succeeding itself.", on="successor", name=member.code
            )
    elif isinstance(member, Group):
        model: Any = type(member)
        parents = dict(model.objects.values_list("pk", "parent"))
        if leads_back(member.pk, member.parent_id, parents.get):
            raise Refusal("%(name)s would end up inside itself.", on="parent", name=member.name)


def check_same_unit(unit: str, successors_unit: str) -> None:
    if len({unit, successors_unit} - {""}) > 1:
        raise Refusal("A successor must be sold in the same unit.", on="successor")


def check_product(product: Product, *, has_successor: bool) -> None:
    """The rules that need no other row."""
    if product.price is not None and not 0 <= product.price < PRICE_CEILING:
        raise Refusal("A price cannot be negative, or have more than twelve digits.", on="price")
    if not 0 <= product.decimals <= MOST_DECIMALS:
        raise Refusal("Decimal places go from 0 to %(most)s.", on="decimals", most=MOST_DECIMALS)
    launch, end = product.launched_on, product.discontinued_on
    for name, day in (("launched_on", launch), ("discontinued_on", end)):
        if day and not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise Refusal(
                "Give a day from %(first)s to %(last)s, or leave it empty.",
                on=name,
                first=str(FIRST_YEAR),
                last=str(LAST_YEAR),
            )
    if launch and end and end < launch:
        raise Refusal("A product cannot be discontinued before its launch.", on="discontinued_on")
    if has_successor and not end:
        raise Refusal(
            "A product with a successor needs the day on which it is discontinued, "
            "or both would be forecast for ever.",
            on="discontinued_on",
        )


def leads_back(start: Key, step: Key | None, follow: Callable[[Key], Key | None]) -> bool:
    passed = set()
    while step is not None and step not in passed:
        if step == start:
            return True
        passed.add(step)
        step = follow(step)
    return False
