"""Every way to group a portfolio's series: a depth of the one tree by a depth of the other."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from adjustments.meeting.arithmetic.ranking import NO_GROUP
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex, Tree

# A part of `Scope`, or "" for the top of a tree, with each row's id there (0 for none).
_Depth = tuple[str, Ints]


@dataclass(frozen=True, eq=False)
class Level:
    depths: tuple[_Depth, _Depth]
    groups: Ints

    def scope_of(self, row: int) -> Scope:
        return Scope(**{name: int(ids[row]) for name, ids in self.depths if name})


@lru_cache(maxsize=3)
def levels_of(index: SeriesIndex) -> list[Level]:
    """Where two levels hold the same series, the earlier has the more telling name."""
    products = _depths(index.products, index.family_ids, index.product_ids)
    sites = _depths(index.sites, index.region_ids, index.site_ids)
    levels = []
    for (one, across), (other, down) in product(reversed(products), sites):
        if (one, other) != ("product", "site"):
            numbered = np.unique(across * (down.max() + 1) + down, return_inverse=True)[1]
            groups = np.where((across > 0) & (down > 0), numbered, NO_GROUP)
            levels.append(Level(((one, across), (other, down)), groups))
    return levels


def _depths(tree: Tree, group_ids: Ints, leaf_ids: Ints) -> list[_Depth]:
    distinct, positions = np.unique(group_ids, return_inverse=True)
    paths = [tree.path(group) for group in distinct.tolist()]
    between = [
        (tree.group_level, np.array([[*path[depth:], 0][0] for path in paths])[positions])
        for depth in range(max(map(len, paths)))
    ]
    return [("", np.ones_like(leaf_ids)), *between, (tree.leaf_level, leaf_ids)]
