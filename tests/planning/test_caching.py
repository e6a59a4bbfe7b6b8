import numpy as np
import pytest

from planning.arrays import pack, unpack
from planning.caching import Cache

MB = 2**20


@pytest.fixture
def cache(settings):
    settings.CACHE_BYTES = 3 * MB
    return Cache()


def megabytes(count):
    return np.zeros(count * MB // 8)


def test_what_was_used_longest_ago_goes_when_the_bytes_run_out(cache):
    first, second = (cache.get(key, lambda: megabytes(1)) for key in "ab")
    cache.get("a", list)
    cache.get("c", lambda: megabytes(1))
    assert cache.get("a", list) is first
    assert cache.get("b", list) is not second


def test_an_array_that_entries_share_is_counted_once(cache):
    whole = cache.get("whole", lambda: megabytes(2))
    for start in range(20):
        cache.get(start, lambda start=start: {"part": whole[start:]})
    assert 2 * MB < cache.size < 2.1 * MB


def test_stored_arrays_are_counted_by_the_buffer_that_they_are_read_from(cache):
    cache.get("stored", lambda: unpack(pack({"a": megabytes(1), "b": megabytes(1)}))["a"])
    assert 2 * MB < cache.size < 2.1 * MB


def test_an_entry_above_the_bound_stays_only_until_the_next(cache):
    large = cache.get("large", lambda: megabytes(4))
    assert cache.get("large", list) is large
    cache.get("small", list)
    assert cache.size < MB
