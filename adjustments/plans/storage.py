"""A layout put by for good, so that later edits to master data move nothing."""

import json

import numpy as np

from planning.arrays import Buffer, pack, unpack
from planning.portfolios.index import NO_SUCCESSOR, SeriesIndex, Tree

_ARRAYS = (
    *("series_ids", "product_ids", "site_ids", "family_ids", "region_ids"),
    *("prices", "decimals", "units"),
)
_MAPS = ("group_names", "group_parents", "leaf_names", "leaf_codes", "leaf_groups")


def pack_index(index: SeriesIndex) -> bytes:
    trees = [[getattr(tree, name) for name in _MAPS] for tree in (index.products, index.sites)]
    arrays = {name: getattr(index, name) for name in _ARRAYS}
    return pack(arrays | {"trees": np.frombuffer(json.dumps(trees).encode(), np.uint8)})


def unpack_index(stored: Buffer) -> SeriesIndex:
    arrays = unpack(stored)
    products, sites = (
        [{int(pk): value for pk, value in one.items()} for one in maps]
        for maps in json.loads(arrays.pop("trees").tobytes())
    )
    count = len(arrays["series_ids"])
    # Launches and successions shape a baseline; a plan has no more use for them.
    never = np.full(count, "NaT", dtype="datetime64[D]")
    return SeriesIndex(
        **arrays,
        launched_on=never,
        discontinued_on=never,
        successor_ids=np.full(count, NO_SUCCESSOR),
        products=Tree("family", "product", *products),
        sites=Tree("region", "site", *sites),
    )
