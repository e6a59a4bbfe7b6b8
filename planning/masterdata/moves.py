"""What a move to another group changes, to be said before it is saved.

A topic lists its records that stand for periods still ahead in an `in_force.py`, whose
`records(level)` yields an `InForce` for each that is set for a group of that level.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from planning.accounts.models import User
from planning.catalogue.dimensions import DIMENSIONS, Dimension
from planning.catalogue.models import Group, Member
from planning.masterdata.groups import Groups
from planning.portfolios.access import visible_portfolios
from planning.portfolios.models import Portfolio
from planning.reading.findings import some
from planning.text import Message
from planning.topics import topic_modules

_MOST_TOLD = 20


@dataclass(frozen=True)
class InForce:
    portfolio: Portfolio
    group: int
    name: Message


def effects_of_moves(
    actor: User,
    dimension: Dimension,
    moves: Mapping[str, int | None],
    groups: Groups | None = None,
) -> list[Message]:
    """`moves` gives members their new groups, by code. `groups` is the tree as it will be."""
    before = Groups.load(dimension.group_model)
    after = groups or before
    if not moves and all(after.parents[pk] == up for pk, up in before.parents.items()):
        return []
    leaving: defaultdict[int, set[str]] = defaultdict(set)
    joining: defaultdict[int, set[str]] = defaultdict(set)
    for code, group in dimension.model.objects.values_list("code", dimension.group):
        old, new = set(before.path(group)), set(after.path(moves.get(code, group)))
        for changed, ids in ((leaving, old - new), (joining, new - old)):
            for pk in ids:
                changed[pk].add(code)
    seen = set(visible_portfolios(actor).values_list("pk", flat=True))
    planned: dict[int, set[str]] = {}
    effects = []
    for one in (r for module in topic_modules("in_force") for r in module.records(dimension.group)):
        if one.portfolio.pk not in seen or not (leaving[one.group] or joining[one.group]):
            continue
        if one.portfolio.pk not in planned:
            codes = one.portfolio.series.values_list(f"{dimension.name}__code", flat=True)
            planned[one.portfolio.pk] = set(codes.distinct())
        values = {"record": one.name, "portfolio": one.portfolio.name}
        if codes_out := sorted(leaving[one.group] & planned[one.portfolio.pk]):
            effects.append(
                Message(
                    "In %(portfolio)s, %(record)s will no longer cover %(codes)s.",
                    codes=some(codes_out),
                    **values,
                )
            )
        if codes_in := sorted(joining[one.group] & planned[one.portfolio.pk]):
            effects.append(
                Message(
                    "In %(portfolio)s, %(record)s will also cover %(codes)s.",
                    codes=some(codes_in),
                    **values,
                )
            )
    if (more := len(effects) - _MOST_TOLD) > 0:
        effects[_MOST_TOLD:] = [Message("Further changes of this kind: %(count)s.", count=more)]
    return effects


def effects_of_edit(actor: User, edited: Member | Group) -> list[Message]:
    """For a member or a group that has been changed, and not yet saved."""
    dimension = next(one for one in DIMENSIONS if type(edited) in (one.model, one.group_model))
    if edited.pk is None:
        return []
    if isinstance(edited, Group):
        groups = Groups.load(dimension.group_model)
        groups.parents[edited.pk] = edited.parent_id
        return effects_of_moves(actor, dimension, {}, groups)
    code, old = dimension.model.objects.values_list("code", dimension.group).get(pk=edited.pk)
    new = getattr(edited, f"{dimension.group}_id")
    return effects_of_moves(actor, dimension, {code: new}) if new != old else []
