"""A portfolio's series and their trees as arrays, so that any scope is one mask away."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

import numpy as np
from django.db import transaction
from django.utils.translation import gettext

from planning.arrays import Floats, Ints, Mask
from planning.caching import cached
from planning.catalogue.dimensions import DIMENSION_NAMED, DIMENSIONS, Dimension
from planning.catalogue.models import Product
from planning.catalogue.scope import Scope
from planning.portfolios.locks import lock_master_data
from planning.portfolios.models import Portfolio, Series
from planning.portfolios.trees import NO_GROUP, Tree

NO_SUCCESSOR = 0
_FACTS = ("pk", "price", "decimals", "unit", "launched_on", "discontinued_on", "successor_id")


@dataclass(frozen=True, eq=False)
class SeriesIndex:
    """One row per series, in order of id. An unknown price is NaN, and an unset date NaT."""

    series_ids: Ints
    # By the name of each of the portfolio's dimensions.
    trees: dict[str, Tree]
    prices: Floats
    decimals: Ints
    units: np.ndarray
    launched_on: np.ndarray
    discontinued_on: np.ndarray
    successor_ids: Ints

    def __len__(self) -> int:
        return len(self.series_ids)

    @property
    def dimensions(self) -> list[Dimension]:
        return [tree.dimension for tree in self.trees.values()]

    @property
    def products(self) -> Tree:
        return self.trees["product"]

    def rows_of(self, series_ids: Ints | list[int]) -> Ints:
        return np.searchsorted(self.series_ids, series_ids)

    def take(self, series_ids: Ints) -> SeriesIndex:
        """The index of just these series in this order, such as those that a run froze."""
        if np.array_equal(series_ids, self.series_ids):
            return self
        rows = self.rows_of(series_ids)
        arrays: dict[str, Any] = {
            name: part[rows] for name, part in vars(self).items() if isinstance(part, np.ndarray)
        }
        trees = {name: tree.take(rows) for name, tree in self.trees.items()}
        return replace(self, trees=trees, **arrays)

    def mask(self, scope: Scope) -> Mask:
        return self._holding([{level: [pk]} for level, pk in scope.ids.items()])

    def covered_by(self, coverage: Mapping[str, list[int]]) -> Mask:
        """In each tree, under any of the groups or members named. An unnamed tree counts whole."""
        return self._holding([coverage])

    def rows(self, scope: Scope) -> Ints:
        return np.flatnonzero(self.mask(scope))

    def is_series(self, scope: Scope) -> bool:
        """Whether the scope names a member of every dimension, and nothing else."""
        return scope.ids.keys() == self.trees.keys()

    def row_of(self, scope: Scope) -> int | None:
        """The row of the series that the scope names, without a pass over all rows."""
        if not self.is_series(scope):
            return None
        return self._row_of.get(tuple(getattr(scope, name) for name in self.trees))

    def rows_quickly(self, scope: Scope) -> Ints:
        """As `rows`, for callers that ask for many single series."""
        if not self.is_series(scope):
            return self.rows(scope)
        row = self.row_of(scope)
        return np.array([] if row is None else [row], dtype=np.int64)

    def scope_of(self, row: int) -> Scope:
        return Scope(**{name: int(tree.leaf_ids[row]) for name, tree in self.trees.items()})

    def codes(self, row: int) -> dict[str, str]:
        return {name: tree.leaf_codes[tree.leaf_ids[row]] for name, tree in self.trees.items()}

    def names(self, row: int) -> dict[str, str]:
        return {name: tree.name(None, tree.leaf_ids[row]) for name, tree in self.trees.items()}

    def places(self, rows: Ints) -> list[tuple[int, ...]]:
        """For each row, its members but the product: where and to whom that is sold."""
        others = (tree for tree in self.trees.values() if tree != self.products)
        return list(zip(*(tree.leaf_ids[rows].tolist() for tree in others), strict=True))

    @cached_property
    def successions(self) -> dict[int, set[int]]:
        """For each product that has a successor, all the products that come after it."""
        rows = np.flatnonzero(self.successor_ids)
        pairs = self.products.leaf_ids[rows].tolist(), self.successor_ids[rows].tolist()
        successors = dict(zip(*pairs, strict=True))
        lines = {}
        for product in successors:
            line = [product]
            while (heir := successors.get(line[-1])) and heir not in line:
                line.append(heir)
            lines[product] = set(line[1:])
        return lines

    def name(self, scope: Scope, dimension: str) -> str:
        """Where the scope stands in one tree; empty at the top."""
        tree = self.trees[dimension]
        return tree.name(*scope.at(tree.dimension))

    def label(self, scope: Scope) -> str:
        names = (self.name(scope, dimension) for dimension in self.trees)
        return " · ".join(filter(None, names)) or gettext("Total")

    def unit(self, rows: Ints) -> str | None:
        """The unit that these series share, or None if adding them would mix units."""
        units = self.units[rows]
        if not len(units):
            return ""
        return str(units[0]) if (units == units[0]).all() else None

    def children(self, scope: Scope, dimension: str) -> list[tuple[Scope, Ints]]:
        """The scopes one step down a tree, each with its rows. Together they make up `scope`."""
        tree = self.trees[dimension]
        group, leaf = scope.at(tree.dimension)
        if leaf is not None:
            return []
        rows = self.rows(scope)
        leaves, groups = tree.leaf_ids[rows], tree.group_ids[rows]
        depth = len(tree.path(group))
        distinct, positions = np.unique(groups, return_inverse=True)
        steps = [[*tree.path(int(one))[depth:], NO_GROUP][0] for one in distinct]
        subgroups = np.array(steps, dtype=np.int64)[positions]
        # Negative keys stand for groups, which also sorts them before the loose leaves.
        keys = np.where(subgroups == NO_GROUP, leaves, -subgroups)
        order = np.argsort(keys, kind="stable")
        found, starts = np.unique(keys[order], return_index=True)
        return [
            (scope.moved(tree.dimension, *((-key, None) if key < 0 else (None, key))), part)
            for key, part in zip(found.tolist(), np.split(rows[order], starts[1:]), strict=False)
        ]

    def ancestors(self, scope: Scope, dimension: str) -> list[Scope]:
        """The scopes above this one in a tree, from the top."""
        tree = self.trees[dimension]
        group, leaf = scope.at(tree.dimension)
        if group is None and leaf is None:
            return []
        above = tree.path(group)[:-1] if leaf is None else tree.path(tree.leaf_groups.get(leaf))
        return [scope.moved(tree.dimension, one, None) for one in (None, *above)]

    def _holding(self, conditions: list[Mapping[str, list[int]]]) -> Mask:
        inside = np.ones(len(self), dtype=bool)
        for ids, one in ((ids, one) for ids in conditions for one in DIMENSIONS):
            groups, leaves = ids.get(one.group, []), ids.get(one.name, [])
            if groups or leaves:
                inside &= one.name in self.trees and self.trees[one.name].holding(groups, leaves)
        return inside

    @cached_property
    def _row_of(self) -> dict[tuple[int, ...], int]:
        members = zip(*(tree.leaf_ids.tolist() for tree in self.trees.values()), strict=True)
        return {key: row for row, key in enumerate(members)}


def index_of(portfolio: Portfolio) -> SeriesIndex:
    return _load(portfolio.pk, portfolio.index_stamp, *portfolio.dimension_names)


def index_changed(portfolio: Portfolio | None = None) -> None:
    """Call after changing a portfolio's series or their members. None stands for every one."""
    if portfolio is None:
        Portfolio.objects.update(index_stamp=uuid4())
        return
    portfolio.index_stamp = uuid4()
    portfolio.save(update_fields=["index_stamp"])


def series_added(portfolio: Portfolio) -> None:
    """Call in place of `index_changed` if master data is not locked.

    Someone who edits a member meanwhile cannot see that this portfolio now plans it, so the stamp
    is renewed once more after both have committed.
    """

    @transaction.atomic
    def renew() -> None:
        lock_master_data()
        index_changed(portfolio)

    index_changed(portfolio)
    transaction.on_commit(renew, robust=True)


@cached
def _load(portfolio_id: int, _stamp: UUID, *names: str) -> SeriesIndex:
    series = Series.objects.filter(portfolio_id=portfolio_id)
    listed = series.order_by("pk").values_list("pk", *names).iterator(20_000)
    series_ids, *leaf_ids = np.fromiter(listed, dtype=(np.int64, 1 + len(names))).T.copy()
    trees = {
        name: Tree.load(DIMENSION_NAMED[name], ids, series.values(name))
        for name, ids in zip(names, leaf_ids, strict=True)
    }
    products = Product.objects.filter(pk__in=series.values("product"))
    facts = {row[0]: row for row in products.values_list(*_FACTS)}
    distinct, positions = np.unique(trees["product"].leaf_ids, return_inverse=True)
    ordered = [facts[product] for product in distinct.tolist()]
    return SeriesIndex(
        series_ids=series_ids,
        trees=trees,
        prices=np.array([row[1] for row in ordered], dtype=np.float64)[positions],
        decimals=np.array([row[2] for row in ordered], dtype=np.int64)[positions],
        units=np.array([row[3] for row in ordered], dtype=str)[positions],
        launched_on=np.array([row[4] for row in ordered], dtype="datetime64[D]")[positions],
        discontinued_on=np.array([row[5] for row in ordered], dtype="datetime64[D]")[positions],
        successor_ids=np.array([row[6] or NO_SUCCESSOR for row in ordered], np.int64)[positions],
    )
