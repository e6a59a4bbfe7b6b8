"""What master data must satisfy, whether it comes from a page, the admin, the API or a file."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from planning.catalogue.models import Group, Member, Product
from planning.reading.dates import FIRST_YEAR, LAST_YEAR
from planning.text import Refusal

Key = TypeVar("Key", bound=Hashable)
Links = Mapping[Key, Key | None]
MOST_DECIMALS = 6
PRICE_CEILING = 10**12
DEEPEST_TREE = 20
LONGEST_SUCCESSION = 100


def check_member(member: Member | Group) -> None:
    if isinstance(member, Product):
        check_product(member, has_successor=member.successor is not None)
        if member.successor:
            check_same_unit(member.unit, member.successor.unit)
            successors = dict(
                Product.objects.exclude(successor=None).values_list("pk", "successor")
            )
            if leads_back(member.pk, member.successor_id, successors.get):
                raise Refusal(
                    "%(name)s would end up succeeding itself.", on="successor", name=member.code
                )
            check_successions(successors, {member.pk or 0: member.successor_id})
    elif isinstance(member, Group):
        model: Any = type(member)
        parents = dict(model.objects.values_list("pk", "parent"))
        if leads_back(member.pk, member.parent_id, parents.get):
            raise Refusal("%(name)s would end up inside itself.", on="parent", name=member.name)
        check_depth(parents, {member.pk or 0: member.parent_id})
        siblings = model.objects.filter(parent=member.parent_id).exclude(pk=member.pk)
        if siblings.filter(name=member.name).exists():
            raise Refusal("A group of this name is there already.", on="name")


def check_depth(parents: Links[Key], changes: Links[Key]) -> None:
    if _grows_beyond(DEEPEST_TREE, parents, changes):
        raise too_deep_a_tree()


def too_deep_a_tree() -> Refusal:
    return Refusal("A tree can be up to %(most)s levels deep.", on="parent", most=DEEPEST_TREE)


def check_successions(successors: Links[Key], changes: Links[Key]) -> None:
    if _grows_beyond(LONGEST_SUCCESSION, successors, changes):
        raise Refusal(
            "Up to %(most)s products can succeed one another.",
            on="successor",
            most=LONGEST_SUCCESSION,
        )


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


def _grows_beyond(most: int, links: Links[Key], changes: Links[Key]) -> bool:
    """A chain that was stored before there was a limit may stay, and be shortened."""
    longest = _longest_chain({**links, **changes})
    return longest > most and longest > _longest_chain(links)


def _longest_chain(links: Links[Key]) -> int:
    lengths: dict[Key | None, int] = {None: 0}
    for start in links:
        chain: dict[Key, None] = {}
        step: Key | None = start
        while step is not None and step not in lengths and step not in chain:
            chain[step] = None
            step = links.get(step)
        for length, one in enumerate(reversed(chain), lengths.get(step, 0) + 1):
            lengths[one] = length
    return max(lengths.values())
