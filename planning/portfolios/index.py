"""A portfolio's series and both trees as arrays, so that any scope is one mask away."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal
from uuid import UUID, uuid4

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext

from planning.arrays import Floats, Ints, Mask
from planning.catalogue.models import Family, Product, Region, Site
from planning.catalogue.scope import Scope
from planning.portfolios.models import Portfolio, Series

Side = Literal["product", "site"]
SIDES: tuple[Side, ...] = ("product", "site")
NO_GROUP = NO_SUCCESSOR = 0
_FACTS = ("pk", "price", "decimals", "unit", "launched_on", "discontinued_on", "successor_id")


@dataclass(frozen=True)
class Tree:
    """Families over products, or regions over sites."""

    group_level: str
    leaf_level: str
    group_names: dict[int, str]
    group_parents: dict[int, int | None]
    leaf_names: dict[int, str]
    leaf_codes: dict[int, str]
    leaf_groups: dict[int, int | None]

    def path(self, group: int | None) -> list[int]:
        """The group and its ancestors, from the top."""
        path: list[int] = []
        while group in self.group_parents and group is not None and group not in path:
            path.insert(0, group)
            group = self.group_parents[group]
        return path

    def below(self, group: int) -> list[int]:
        """The group and everything under it."""
        return [other for other in self.group_parents if group in self.path(other)]

    def name(self, group: int | None, leaf: int | None) -> str:
        if leaf is not None:
            return self.leaf_names.get(leaf, "?")
        return "" if group is None else self.group_names.get(group, "?")


@dataclass(frozen=True, eq=False)
class SeriesIndex:
    """One row per series, in order of id. An unknown price is NaN, and an unset date NaT."""

    series_ids: Ints
    product_ids: Ints
    site_ids: Ints
    family_ids: Ints
    region_ids: Ints
    prices: Floats
    decimals: Ints
    units: np.ndarray
    launched_on: np.ndarray
    discontinued_on: np.ndarray
    successor_ids: Ints
    products: Tree
    sites: Tree

    def __len__(self) -> int:
        return len(self.series_ids)

    def rows_of(self, series_ids: Ints | list[int]) -> Ints:
        return np.searchsorted(self.series_ids, series_ids)

    def take(self, series_ids: Ints) -> SeriesIndex:
        """The layout of just these series in this order, such as those that a run froze."""
        if np.array_equal(series_ids, self.series_ids):
            return self
        rows = self.rows_of(series_ids)
        arrays: dict[str, Any] = {
            name: part[rows] for name, part in vars(self).items() if isinstance(part, np.ndarray)
        }
        return replace(self, **arrays)

    def mask(self, scope: Scope) -> Mask:
        inside = np.ones(len(self), dtype=bool)
        if scope.product is not None:
            inside &= self.product_ids == scope.product
        if scope.site is not None:
            inside &= self.site_ids == scope.site
        if scope.family is not None:
            inside &= np.isin(self.family_ids, self.products.below(scope.family))
        if scope.region is not None:
            inside &= np.isin(self.region_ids, self.sites.below(scope.region))
        return inside

    def rows(self, scope: Scope) -> Ints:
        return np.flatnonzero(self.mask(scope))

    def scope_of(self, row: int) -> Scope:
        return Scope(product=int(self.product_ids[row]), site=int(self.site_ids[row]))

    def tree(self, side: Side) -> Tree:
        return self.products if side == "product" else self.sites

    def name(self, scope: Scope, side: Side) -> str:
        """Where the scope stands in one tree; empty at the top."""
        tree, group, leaf = self._position(scope, side)
        return tree.name(group, leaf)

    def label(self, scope: Scope) -> str:
        names = (self.name(scope, side) for side in SIDES)
        return " · ".join(filter(None, names)) or gettext("Total")

    def unit(self, rows: Ints) -> str | None:
        """The unit that these series share, or None if adding them would mix units."""
        units = self.units[rows]
        if not len(units):
            return ""
        return str(units[0]) if (units == units[0]).all() else None

    def children(self, scope: Scope, side: Side) -> list[tuple[Scope, Ints]]:
        """The scopes one step down a tree, each with its rows. Together they make up `scope`."""
        tree, group, leaf = self._position(scope, side)
        if leaf is not None:
            return []
        rows = self.rows(scope)
        leaves = (self.product_ids if side == "product" else self.site_ids)[rows]
        groups = (self.family_ids if side == "product" else self.region_ids)[rows]
        depth = len(tree.path(group))
        distinct, positions = np.unique(groups, return_inverse=True)
        steps = [[*tree.path(int(one))[depth:], NO_GROUP][0] for one in distinct]
        subgroups = np.array(steps, dtype=np.int64)[positions]
        # Negative keys stand for groups, which also sorts them before the loose leaves.
        keys = np.where(subgroups == NO_GROUP, leaves, -subgroups)
        order = np.argsort(keys, kind="stable")
        found, starts = np.unique(keys[order], return_index=True)
        return [
            (self._moved(scope, tree, -key if key < 0 else None, key if key > 0 else None), part)
            for key, part in zip(found.tolist(), np.split(rows[order], starts[1:]), strict=False)
        ]

    def ancestors(self, scope: Scope, side: Side) -> list[Scope]:
        """The scopes above this one in a tree, from the top."""
        tree, group, leaf = self._position(scope, side)
        if group is None and leaf is None:
            return []
        above = tree.path(group)[:-1] if leaf is None else tree.path(tree.leaf_groups.get(leaf))
        return [self._moved(scope, tree, one, None) for one in (None, *above)]

    def _position(self, scope: Scope, side: Side) -> tuple[Tree, int | None, int | None]:
        if side == "product":
            return self.products, scope.family, scope.product
        return self.sites, scope.region, scope.site

    @staticmethod
    def _moved(scope: Scope, tree: Tree, group: int | None, leaf: int | None) -> Scope:
        return replace(scope, **{tree.group_level: group, tree.leaf_level: leaf})


def index_of(portfolio: Portfolio) -> SeriesIndex:
    return _load(portfolio.pk, portfolio.index_stamp)


def index_changed(portfolio: Portfolio | None = None) -> None:
    """Call after adding series to a portfolio, or with none after changing master data."""
    stamp = uuid4()
    if portfolio is None:
        Portfolio.objects.update(index_stamp=stamp)
    else:
        portfolio.index_stamp = stamp
        portfolio.save(update_fields=["index_stamp"])


@lru_cache(maxsize=8)
def _load(portfolio_id: int, _stamp: UUID) -> SeriesIndex:
    series = Series.objects.filter(portfolio_id=portfolio_id)
    listed = list(series.order_by("pk").values_list("pk", "product_id", "site_id"))
    series_ids, product_ids, site_ids = np.array(listed, dtype=np.int64).reshape(-1, 3).T.copy()
    own_products = Product.objects.filter(pk__in=series.values("product_id"))
    products = _tree("family", "product", Family.objects.all(), own_products)
    sites = _tree(
        "region", "site", Region.objects.all(), Site.objects.filter(pk__in=series.values("site_id"))
    )
    facts = {row[0]: row for row in own_products.values_list(*_FACTS)}
    distinct, positions = np.unique(product_ids, return_inverse=True)
    ordered = [facts[product] for product in distinct.tolist()]
    return SeriesIndex(
        series_ids=series_ids,
        product_ids=product_ids,
        site_ids=site_ids,
        family_ids=_groups_of(product_ids, products),
        region_ids=_groups_of(site_ids, sites),
        prices=np.array([row[1] for row in ordered], dtype=np.float64)[positions],
        decimals=np.array([row[2] for row in ordered], dtype=np.int64)[positions],
        units=np.array([row[3] for row in ordered], dtype=str)[positions],
        launched_on=np.array([row[4] for row in ordered], dtype="datetime64[D]")[positions],
        discontinued_on=np.array([row[5] for row in ordered], dtype="datetime64[D]")[positions],
        successor_ids=np.array([row[6] or NO_SUCCESSOR for row in ordered], np.int64)[positions],
        products=products,
        sites=sites,
    )


def _tree(group_level: str, leaf_level: str, groups: QuerySet, leaves: QuerySet) -> Tree:
    group_rows = list(groups.values_list("pk", "name", "parent_id"))
    leaf_rows = list(leaves.order_by().values_list("pk", "code", "name", f"{group_level}_id"))
    return Tree(
        group_level,
        leaf_level,
        group_names={pk: name for pk, name, _ in group_rows},
        group_parents={pk: parent for pk, _, parent in group_rows},
        leaf_names={pk: name or code for pk, code, name, _ in leaf_rows},
        leaf_codes={pk: code for pk, code, _, _ in leaf_rows},
        leaf_groups={pk: group for pk, _, _, group in leaf_rows},
    )


def _groups_of(leaf_ids: Ints, tree: Tree) -> Ints:
    groups = [tree.leaf_groups[leaf] or NO_GROUP for leaf in leaf_ids.tolist()]
    return np.array(groups, dtype=np.int64)
