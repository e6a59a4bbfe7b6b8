"""Keeps an import's file, its bad rows, and what undoing it needs."""

import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from planning.arrays import pack, unpack
from planning.imports.models import Import, ImportPart

Purpose = ImportPart.Purpose
PART_SIZE = 8 * 2**20


def keep(owner: Import, purpose: Purpose, pieces: Iterable[bytes]) -> None:
    drop(owner, purpose)
    for piece in pieces:
        for start in range(0, len(piece), PART_SIZE):
            content = zlib.compress(piece[start : start + PART_SIZE], level=1)
            owner.parts.create(purpose=purpose, content=content)


def fetch(owner: Import, purpose: Purpose) -> bytes:
    parts = owner.parts.filter(purpose=purpose).order_by("pk")
    return b"".join(map(zlib.decompress, parts.values_list("content", flat=True)))


def drop(owner: Import, purpose: Purpose) -> None:
    owner.parts.filter(purpose=purpose).delete()


def keep_for_undo(owner: Import, kept: dict[str, Any]) -> None:
    arrays = {name: value for name, value in kept.items() if isinstance(value, np.ndarray)}
    plain = json.dumps({name: value for name, value in kept.items() if name not in arrays})
    keep(owner, Purpose.UNDO, [pack({**arrays, "": np.frombuffer(plain.encode(), np.uint8)})])


def kept_for_undo(owner: Import) -> dict[str, Any]:
    arrays = unpack(fetch(owner, Purpose.UNDO))
    plain = json.loads(arrays.pop("").tobytes())
    return {**plain, **arrays}
