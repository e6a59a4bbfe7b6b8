"""Numba kernels that load on first use and stay cached, also in a read-only installation."""

import getpass
import tempfile
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any

# Everything but the licence to assume that no value is NaN or infinite.
_FAST_MATH = {"nsz", "arcp", "contract", "reassoc"}


class kernel:
    """Decorates a function to compile. Pages that only list methods never import Numba.

    A kernel may call only kernels of its own file, because Numba watches one file for changes.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    # As a property, a call goes straight to the compiled code, through no Python function.
    __call__: Any = property(attrgetter("dispatcher"))

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
        try:
            return numba.njit(cache=True, **options)(self.function)
        except RuntimeError:
            # Neither the installation nor the user's cache folder can be written.
            folder = _private_folder()
            numba.config.CACHE_DIR = str(folder or "")
            return numba.njit(cache=folder is not None, **options)(self.function)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    @property
    def is_cached(self) -> bool:
        dispatcher = self.dispatcher
        index = getattr(dispatcher._cache, "_cache_file", None)
        return bool(dispatcher.signatures or (index and index._load_index()))


def _private_folder() -> Path | None:
    """A cache holds code, so it must not be a folder that someone else could have filled."""
    try:
        folder = Path(tempfile.gettempdir()) / f"consensa-cache-{getpass.getuser()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        private = folder.owner() == getpass.getuser() and not folder.lstat().st_mode & 0o077
    except (OSError, KeyError, NotImplementedError):
        return None
    return folder if private else None
