"""One dimension's tree, and where each series of an index stands in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planning.arrays import Ints, Mask
from planning.catalogue.dimensions import Dimension
from planning.catalogue.models import shown_name

NO_GROUP = 0


@dataclass(frozen=True, eq=False)
class Tree:
    """The maps are by id. `leaf_ids` and `group_ids` have an entry for each series."""

    dimension: Dimension
    group_names: dict[int, str]
    group_parents: dict[int, int | None]
    leaf_names: dict[int, str]
    leaf_codes: dict[int, str]
    leaf_groups: dict[int, int | None]
    leaf_ids: Ints
    group_ids: Ints

    @classmethod
    def load(cls, dimension: Dimension, leaf_ids: Ints, wanted: object) -> Tree:
        """`wanted` is a query for the ids of the members that `leaf_ids` holds."""
        rows = dimension.group_model.objects.values_list("pk", "label", "name", "parent_id")
        groups = [(pk, label or name, parent) for pk, label, name, parent in rows]
        members = dimension.model.objects.filter(pk__in=wanted).order_by()
        leaves = list(members.values_list("pk", "code", "name", f"{dimension.group}_id"))
        group_of = {pk: group for pk, _, _, group in leaves}
        return cls(
            dimension,
            group_names={pk: name for pk, name, _ in groups},
            group_parents={pk: parent for pk, _, parent in groups},
            leaf_names={pk: name or code for pk, code, name, _ in leaves},
            leaf_codes={pk: code for pk, code, _, _ in leaves},
            leaf_groups=group_of,
            leaf_ids=leaf_ids,
            group_ids=np.array([group_of[pk] or NO_GROUP for pk in leaf_ids.tolist()], np.int64),
        )

    def take(self, rows: Ints) -> Tree:
        return replace(self, leaf_ids=self.leaf_ids[rows], group_ids=self.group_ids[rows])

    def path(self, group: int | None) -> list[int]:
        """The group and its ancestors, from the top."""
        path: list[int] = []
        while group in self.group_parents and group is not None and group not in path:
            path.insert(0, group)
            group = self.group_parents[group]
        return path

    def below(self, group: int) -> list[int]:
        """The group and everything under it."""
        return self._below.get(group, [])

    def name(self, group: int | None, leaf: int | None) -> str:
        if leaf is not None:
            return shown_name(self.leaf_names.get(leaf, "?"))
        return "" if group is None else self.group_names.get(group, "?")

    def holding(self, groups: list[int], leaves: list[int]) -> Mask:
        """The series under any of these groups, or of any of these members."""
        below = [one for group in groups for one in self.below(group)]
        return _among(self.group_ids, below) | _among(self.leaf_ids, leaves)

    @property
    def group_paths(self) -> dict[int, str]:
        """The groups that hold any member, each named with its ancestors."""
        used = {group for own in set(self.leaf_groups.values()) for group in self.path(own)}
        return {one: " › ".join(self.group_names[up] for up in self.path(one)) for one in used}

    @cached_property
    def ids_by_code(self) -> dict[str, int]:
        return {code: pk for pk, code in self.leaf_codes.items()}

    @cached_property
    def _below(self) -> dict[int, list[int]]:
        below: dict[int, list[int]] = {group: [] for group in self.group_parents}
        for group in self.group_parents:
            for above in self.path(group):
                below[above].append(group)
        return below


def _among(ids: Ints, wanted: list[int]) -> Mask:
    # Pages ask for one id at a time, for which `isin` is several times slower.
    if len(wanted) > 1:
        return np.isin(ids, wanted)
    return ids == wanted[0] if wanted else np.zeros(len(ids), dtype=bool)
