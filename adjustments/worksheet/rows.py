"""The rows of a view: the hierarchy in the order of its levels, as far as it is open."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from adjustments.worksheet.address import View, key_of
from planning.arrays import Floats, Ints, Mask
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex
from planning.portfolios.trees import NO_GROUP, Tree
from planning.search import plain

# With no depth asked for, levels open for as long as the rows stay this few.
_AT_A_GLANCE, _FOUND_AT_A_GLANCE = 20, 60


@dataclass(eq=False)
class Row:
    """`series` are those that it adds up: what the filters leave of `all_series`."""

    scope: Scope
    name: str
    all_series: Ints
    series: Ints
    # The levels by which it may still be divided.
    levels: tuple[str, ...]
    depth: int = 0
    children: list[Row] = field(default_factory=list)
    unlisted: int = 0
    # Of a group that does not open into its members, because it has just this one.
    only_member: str = ""

    @cached_property
    def key(self) -> str:
        return key_of(self.scope)

    @property
    def is_filtered(self) -> bool:
        return len(self.series) < len(self.all_series)

    def flattened(self) -> list[Row]:
        return [self, *(row for child in self.children for row in child.flattened())]


@dataclass(eq=False)
class Hierarchy:
    """`sizes`, one for each series, put the largest rows first. Without them rows go by name."""

    index: SeriesIndex
    view: View
    chosen: Mask
    sizes: Floats | None
    most_rows: int
    page_size: int
    # Set by `grow`: how many levels are open, and whether rows were left shut for want of room.
    depth: int = 0
    is_cut: bool = False

    def grow(self, series: Ints) -> Row:
        view = self.view
        levels = levels_for(self.index, view)
        root = self._row(view.scope, self.index.label(view.scope), series, levels, 0)
        count, layer, is_opening = 1, [root], True
        while layer:
            depth = layer[0].depth
            is_opening = is_opening and self._opens(layer, count)
            self.depth = (
                depth + 1 if is_opening and any(one.levels for one in layer) else self.depth
            )
            for row in layer:
                is_open = row.key in view.opened or (is_opening and row.key not in view.shut)
                if row.levels and (is_open or row is root):
                    if count < self.most_rows:
                        self._divide(row)
                        count += len(row.children)
                    else:
                        self.is_cut = True
            layer = [child for row in layer for child in row.children]
        return root

    def _opens(self, layer: list[Row], count: int) -> bool:
        if layer[0].depth == 0 or self.view.depth is not None:
            return layer[0].depth < max(self.view.depth or 0, 1)
        room = (_FOUND_AT_A_GLANCE if self.view.search else _AT_A_GLANCE) - count
        for row in layer:
            if room >= 0 and row.levels:
                room -= int(np.count_nonzero(np.bincount(self._places(row, row.series)[1])))
        return room >= 0

    def _row(
        self, scope: Scope, name: str, series: Ints, levels: tuple[str, ...], depth: int
    ) -> Row:
        left = levels if len(series) > 1 else ()
        while left and not self._varies(left[0], scope, series):
            left = left[1:]
        return Row(scope, name, series, series[self.chosen[series]], left, depth)

    def _varies(self, level: str, scope: Scope, series: Ints) -> bool:
        tree = tree_of(self.index, level)
        if getattr(scope, tree.dimension.name):
            return False
        ids = (tree.leaf_ids if level == tree.dimension.name else tree.group_ids)[series]
        return bool(ids[0] != ids[-1] or (ids != ids[0]).any())

    def _places(self, row: Row, series: Ints) -> tuple[Tree, Ints]:
        """For each series, the place in `_Names` of the child that holds it."""
        tree = tree_of(self.index, row.levels[0])
        names = _names(tree)
        if row.levels[0] == tree.dimension.name:
            return tree, names.leaves[series]
        depth = len(tree.path(getattr(row.scope, tree.dimension.group)))
        return tree, names.groups[min(depth, len(names.groups) - 1)][series]

    def _divide(self, row: Row) -> None:
        tree, places = self._places(row, row.all_series)
        names, counted = _names(tree).listed, places[self.chosen[row.all_series]]
        found = np.flatnonzero(np.bincount(counted))
        if self.sizes is not None:
            sizes = np.abs(np.bincount(counted, self.sizes[row.series])[found])
            found = found[np.argsort(-sizes, kind="stable")]
        shown = found[: self.page_size * (1 + self.view.more.count(row.key))][: self.most_rows]
        row.unlisted = len(found) - len(shown)
        # Small integers are sorted by radix, which is what makes 100,000 series quick.
        slots = np.full(len(names), len(shown), dtype=np.int16)
        slots[shown] = np.arange(len(shown))
        own = slots[places]
        ordered = row.all_series[np.argsort(own, kind="stable")]
        parts = np.split(ordered, np.bincount(own, minlength=len(shown)).cumsum()[: len(shown)])
        for place, series in zip(shown.tolist(), parts, strict=False):
            group, leaf = names[place]
            scope = row.scope.moved(tree.dimension, group, leaf)
            child = self._row(scope, tree.name(group, leaf), series, row.levels, row.depth + 1)
            if leaf is None and tree.dimension.name in set(row.levels) - set(child.levels):
                child.only_member = tree.name(None, int(tree.leaf_ids[series[0]]))
            row.children.append(child)


def levels_of(index: SeriesIndex) -> dict[str, str]:
    """The levels that tell any series apart, with their labels."""
    levels = {}
    for tree in index.trees.values():
        dimension = tree.dimension
        if len(set(tree.leaf_groups.values())) > 1:
            levels[dimension.group] = str(dimension.group_label)
        if len(tree.leaf_names) > 1:
            levels[dimension.name] = str(dimension.label)
    return levels


def levels_for(index: SeriesIndex, view: View) -> tuple[str, ...]:
    known = levels_of(index)
    return tuple(level for level in view.levels if level in known) or tuple(known)


def tree_of(index: SeriesIndex, level: str) -> Tree:
    return next(tree for name, tree in index.trees.items() if level in (name, tree.dimension.group))


def matching(index: SeriesIndex, search: str) -> Mask:
    """The series that have every word in the name or code of a member, or of a group above it."""
    found = np.ones(len(index), dtype=bool)
    for word in plain(search).split()[:8]:
        having = np.zeros(len(index), dtype=bool)
        for tree in index.trees.values():
            names = _names(tree)
            has_word = np.array([word in text for text in names.texts])
            for places in (names.leaves, *names.groups):
                having |= has_word[places]
        found &= having
    return found


@dataclass(frozen=True, eq=False)
class _Names:
    """A tree's groups and then its members, each in the order of their names."""

    listed: list[tuple[int | None, int | None]]
    texts: list[str]
    # For each series, the place of its member, and by depth that of its group (or else member).
    leaves: Ints
    groups: list[Ints]


@cached
def _names(tree: Tree) -> _Names:
    groups = sorted(tree.group_names, key=lambda pk: _natural(tree.group_names[pk]))
    leaves = sorted(tree.leaf_names, key=lambda pk: _natural(tree.leaf_names[pk]))
    group_places = {pk: at for at, pk in enumerate(groups)}
    leaf_places = {pk: at for at, pk in enumerate(leaves, len(groups))}
    distinct, positions = np.unique(tree.leaf_ids, return_inverse=True)
    own = [leaf_places[pk] for pk in distinct.tolist()]
    paths = [tree.path(tree.leaf_groups[pk] or NO_GROUP) for pk in distinct.tolist()]
    by_depth = [
        [
            group_places[path[depth]] if depth < len(path) else place
            for path, place in zip(paths, own, strict=True)
        ]
        for depth in range(max(map(len, paths)) + 1)
    ]
    return _Names(
        listed=[*((pk, None) for pk in groups), *((None, pk) for pk in leaves)],
        texts=[
            *(plain(tree.group_names[pk]) for pk in groups),
            *(plain(f"{tree.leaf_names[pk]} {tree.leaf_codes[pk]}") for pk in leaves),
        ],
        leaves=np.array(own)[positions],
        groups=[np.array(places)[positions] for places in by_depth],
    )


def _natural(name: str) -> str:
    """So that "Store 2" comes before "Store 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), plain(name))
