"""The stored form of a chunk's results, written and read."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from forecasting.engine import Forecasts
from planning.arrays import Arrays, Buffer, Floats, Ints, pack, unpack
from planning.history.selectors import History

CHUNK_SIZE = 500


@dataclass(frozen=True, eq=False)
class Known:
    """What was known of each series when the run began."""

    series_ids: Ints
    naive: Floats
    level: Floats

    @staticmethod
    def at(history: History, first_period: int, season: int) -> "Known":
        recent = history.window(first_period - max(season, 12), max(season, 12))
        level = np.nansum(np.abs(recent), axis=1) / np.isfinite(recent).sum(axis=1).clip(min=1)
        return Known(history.series_ids, np.nan_to_num(recent[:, -1]).clip(min=0), level)


def pack_results(known: Known, forecasts: Forecasts, track: Arrays) -> dict[str, bytes]:
    """The result columns of a `RunChunk`."""
    records = forecasts.records
    summary: Arrays = vars(known) | {
        "mean": forecasts.mean,
        "methods": np.array([record.method for record in records], dtype="S"),
        "fell_back": np.array([record.fallback_cause is not None for record in records]),
        "r2": np.array([record.parameters.get("r2") for record in records], dtype=float),
    }
    for name in ("mad", "naive_mad", "wape"):
        summary[name] = np.array([record.errors.get(name) for record in records], dtype=float)
    # Distances from the mean keep their sign in single precision, so the bands stay in order.
    distances = (forecasts.bands - forecasts.mean[:, None]).astype(np.float32)
    lines = "\n".join(json.dumps(record.to_json(), separators=(",", ":")) for record in records)
    return {
        "summary": pack(summary),
        "intervals": pack({"distances": distances}),
        "shapes": pack({"shape": forecasts.shape.astype(np.float16), "packs": forecasts.packs}),
        "errors": pack({"errors": forecasts.errors.astype(np.float32)}),
        "track": pack(track),
        "records": zlib.compress(lines.encode(), 1),
    }


def join(stored: Iterable[Buffer], count: int) -> Arrays:
    """One column of chunks with `count` rows in all, as arrays that are read-only because shared.

    It is empty if a chunk was stored before the column existed.
    """
    joined: Arrays = {}
    start = stop = 0
    for one in stored:
        if not len(one):
            return {}
        # Filled in place, so that a large run is never held twice.
        for name, part in unpack(one).items():
            if name not in joined:
                joined[name] = np.empty((count, *part.shape[1:]), part.dtype)
            # A later chunk may have longer texts.
            joined[name] = joined[name].astype(np.result_type(joined[name], part), copy=False)
            stop = start + len(part)
            joined[name][start:stop] = part
        start = stop
    if stop != count:
        raise ValueError(f"The chunks hold {stop} rows, and not {count}.")
    for array in joined.values():
        array.flags.writeable = False
    return joined


def record_lines(stored: Buffer) -> list[bytes]:
    """One line of JSON for each series, so that a page parses only its own."""
    return zlib.decompress(stored).split(b"\n")
