"""The stored form of numbers in bulk. It is part of what releases promise to keep reading."""

import json
from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.text import Refusal

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Arrays = dict[str, NDArray[Any]]
Buffer = bytes | memoryview

FORMAT = 2
_ALIGNMENT = 8


def pack_floats(values: NDArray[Any]) -> bytes:
    return values.astype("<f8", copy=False).tobytes()


def unpack_floats(stored: Buffer) -> Floats:
    return np.frombuffer(stored, dtype="<f8")


def pack(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """An 8-byte length, a JSON header, then each array's bytes.

    The header has `format`, and `[name, dtype, shape]` under `arrays`; format 1 is that list alone.
    Unlike `.npz`, this reads back without copying, which pages over large plans rely on.
    """
    if any(array.dtype.hasobject for array in arrays.values()):
        raise TypeError("Arrays of Python objects cannot be stored.")
    described = [[name, array.dtype.str, array.shape] for name, array in arrays.items()]
    header = json.dumps({"format": FORMAT, "arrays": described}).encode()
    parts = [header, *(array.tobytes() for array in arrays.values())]
    padded = (part + b"\0" * (-len(part) % _ALIGNMENT) for part in parts)
    return b"".join([len(header).to_bytes(_ALIGNMENT, "little"), *padded])


def unpack(stored: Buffer) -> Arrays:
    """The arrays that `pack` wrote, read-only."""
    view = memoryview(stored).cast("B").toreadonly()
    offset = _ALIGNMENT + int.from_bytes(view[:_ALIGNMENT], "little")
    arrays = {}
    header = json.loads(bytes(view[_ALIGNMENT:offset]))
    if isinstance(header, list):
        header = {"format": 1, "arrays": header}
    if header["format"] > FORMAT:
        raise Refusal("These numbers were stored by a newer release. Upgrade to read them.")
    for name, dtype, shape in header["arrays"]:
        offset += -offset % _ALIGNMENT
        arrays[name] = np.frombuffer(view, dtype, prod(shape), offset).reshape(shape)
        offset += arrays[name].nbytes
    return arrays
