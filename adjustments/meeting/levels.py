"""Every way to group a portfolio's series: one depth of each tree."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from adjustments.meeting.arithmetic.ranking import NO_GROUP
from planning.arrays import Ints
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.trees import Tree

# A part of `Scope`, or "" for the top of a tree, with each row's id there (0 for none).
_Depth = tuple[str, Ints]


@dataclass(frozen=True, eq=False)
class Level:
    depths: tuple[_Depth, ...]
    groups: Ints

    def scope_of(self, row: int) -> Scope:
        return Scope(**{name: int(ids[row]) for name, ids in self.depths if name})


@cached
def levels_of(index: SeriesIndex) -> list[Level]:
    """Where two levels hold the same series, the earlier has the more telling name."""
    products, *others = map(_depths, index.trees.values())
    levels = []
    for depths in product(reversed(products), *others):
        if [name for name, _ in depths] != list(index.trees):
            groups = np.zeros(len(index), dtype=np.int64)
            for ids in (ids for name, ids in depths if name):
                groups = np.unique(groups * (ids.max() + 1) + ids, return_inverse=True)[1]
            is_placed = np.logical_and.reduce([ids > 0 for _, ids in depths])
            levels.append(Level(depths, np.where(is_placed, groups, NO_GROUP)))
    return levels


def _depths(tree: Tree) -> list[_Depth]:
    distinct, positions = np.unique(tree.group_ids, return_inverse=True)
    paths = [tree.path(group) for group in distinct.tolist()]
    between = [
        (tree.dimension.group, np.array([[*path[depth:], 0][0] for path in paths])[positions])
        for depth in range(max(map(len, paths)))
    ]
    return [("", np.ones_like(tree.leaf_ids)), *between, (tree.dimension.name, tree.leaf_ids)]
