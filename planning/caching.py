"""The one cache of computed numbers in each process, bounded in bytes.

Entries share arrays: a cycle's baseline holds its run's, and a draft holds both. So memory is
counted by buffer, once however many keys and values reach it.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

import numpy as np
from django.conf import settings
from django.db.models import Model

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
# Bytes by the id of the object that holds them.
_Sizes = dict[int, int]
_SCALARS = (str, int, float, type(None))
_BYTES_PER_ENTRY, _BYTES_PER_ITEM = 1000, 100


class Cache:
    """Drops what was used longest ago. The newest entry stays, however large."""

    def __init__(self) -> None:
        self.size = 0
        self._entries: OrderedDict[Hashable, tuple[Any, _Sizes]] = OrderedDict()
        # How many entries reach each buffer, and its size as first counted.
        self._holders: dict[int, tuple[int, int]] = {}
        self._lock = Lock()

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        sizes = _sizes_of(key, value)
        with self._lock:
            if key in self._entries:  # Another thread was quicker.
                return self._entries[key][0]
            self._entries[key] = value, sizes
            self._count(sizes, 1)
            while self.size > settings.CACHE_BYTES and len(self._entries) > 1:
                self._count(self._entries.popitem(last=False)[1][1], -1)
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._holders.clear()
            self.size = 0

    def _count(self, sizes: _Sizes, step: int) -> None:
        self.size += step * _BYTES_PER_ENTRY
        for holder, size in sizes.items():
            count, size = self._holders.pop(holder, (0, size))
            if count + step:
                self._holders[holder] = count + step, size
            if not count or not count + step:
                self.size += step * size


CACHE = Cache()


def cached(compute: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The arguments must name the content: pass a stamp of whatever is read from the database."""

    @wraps(compute)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return CACHE.get((compute, *args, *kwargs.items()), lambda: compute(*args, **kwargs))

    return recall


def _sizes_of(*roots: Any) -> _Sizes:
    """The arrays and large collections that these objects keep alive."""
    sizes: _Sizes = {}
    seen: set[int] = set()
    waiting = list(roots)
    while waiting:
        one = waiting.pop()
        if isinstance(one, _SCALARS) or id(one) in seen:
            continue
        seen.add(id(one))
        if isinstance(one, np.ndarray):
            if isinstance(one.base, np.ndarray | memoryview):
                waiting.append(one.base)
            else:
                sizes[id(one)] = one.nbytes
        elif isinstance(one, memoryview):
            sizes[id(one.obj)] = one.nbytes
        elif isinstance(one, dict | list | tuple):
            parts = one.values() if isinstance(one, dict) else one
            if len(one) > 100 and isinstance(next(iter(parts)), _SCALARS):
                sizes[id(one)] = _BYTES_PER_ITEM * len(one)
            else:
                waiting.extend(parts)
        elif not isinstance(one, Model) and not callable(one):
            waiting.extend(getattr(one, "__dict__", {}).values())
    return sizes
