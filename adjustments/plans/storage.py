"""The master data and prices that an approved plan keeps, so that later edits move nothing."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from planning.arrays import Arrays, Buffer, pack, unpack
from planning.catalogue.dimensions import DIMENSIONS
from planning.portfolios.index import NO_SUCCESSOR, SeriesIndex
from planning.portfolios.slices import Prices
from planning.portfolios.trees import Tree

_ARRAYS = ("series_ids", "prices", "decimals", "units")
_MAPS = ("group_names", "group_parents", "leaf_names", "leaf_codes", "leaf_groups")


def pack_index(index: SeriesIndex) -> bytes:
    trees = [[getattr(tree, name) for name in _MAPS] for tree in index.trees.values()]
    arrays = {name: getattr(index, name) for name in _ARRAYS}
    for name, tree in index.trees.items():
        arrays |= {f"{name}_ids": tree.leaf_ids, f"{tree.dimension.group}_ids": tree.group_ids}
    return pack(arrays | {"trees": np.frombuffer(json.dumps(trees).encode(), np.uint8)})


def unpack_index(stored: Buffer) -> SeriesIndex:
    arrays = unpack(stored)
    dimensions = [one for one in DIMENSIONS if f"{one.name}_ids" in arrays]
    trees = {}
    for one, maps in zip(dimensions, json.loads(arrays.pop("trees").tobytes()), strict=True):
        parts: list[Any] = [{int(pk): value for pk, value in each.items()} for each in maps]
        parts += [arrays.pop(f"{one.name}_ids"), arrays.pop(f"{one.group}_ids")]
        trees[one.name] = Tree(one, *parts)
    count = len(arrays["series_ids"])
    # Launches and successions shape a baseline; a plan has no more use for them.
    never = np.full(count, "NaT", dtype="datetime64[D]")
    return SeriesIndex(
        **arrays,
        launched_on=never,
        discontinued_on=never,
        successor_ids=np.full(count, NO_SUCCESSOR),
        trees=trees,
    )


def has_money(prices: Prices, index: SeriesIndex) -> bool:
    """Whether there is more than list prices, which release 1 had, and kept out of its exports."""
    is_priced = bool((prices.gaps < prices.planned.shape[1]).any())
    return is_priced and (bool(prices.currency) or not prices.are_only(index.prices))


def price_arrays(prices: Prices) -> Arrays:
    """For a plan's numbers. Each array is left out where the one before it says the same."""
    arrays = {"currency": np.array([prices.currency], dtype="<U3"), "usual": prices.usual}
    if not replace(prices, planned=prices.baseline).are_only(prices.usual):
        arrays["baseline"] = prices.baseline
    if prices.planned is not prices.baseline:
        arrays["planned"] = prices.planned
    return {f"prices.{name}": values for name, values in arrays.items()}


def pop_prices(arrays: Arrays, index: SeriesIndex, horizon: int) -> Prices:
    """A plan of release 1 has only the list prices in its index."""
    currency = str(arrays.pop("prices.currency", [""])[0])
    usual = Prices.constant(currency, arrays.pop("prices.usual", index.prices), horizon)
    baseline = arrays.pop("prices.baseline", usual.baseline)
    return Prices(currency, usual.usual, baseline, arrays.pop("prices.planned", baseline))
