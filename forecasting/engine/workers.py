"""Works through a large batch in chunks, on several cores."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

_LARGEST_CHUNK = 500
_SMALLEST_CHUNK = 20
_WORK: list[Callable[[Any], Any]] = []  # in a worker, what it does with each chunk
Result = TypeVar("Result")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def in_chunks(work: Callable[[range], Result], count: int, jobs: int) -> Iterator[Result]:
    """Yields the work's results for `count` rows in order, holding only a few in memory.

    The caller must have no threads.
    """
    size = min(max(count // (16 * jobs), _SMALLEST_CHUNK), _LARGEST_CHUNK)
    chunks = [range(start, min(start + size, count)) for start in range(0, count, size)]
    jobs = min(jobs, len(chunks))
    with threadpool_limits(1, "blas"):
        if jobs <= 1:
            yield from map(work, chunks)
            return
        # A forked worker inherits the loaded kernels, which saves it a second, and the work's data.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        workers = ProcessPoolExecutor(jobs, context, _start_worker, (work,))
        waiting: deque[Future[Result]] = deque()
        try:
            for chunk in chunks:
                waiting.append(workers.submit(_work_on, chunk))
                if len(waiting) > 2 * jobs:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)
        finally:
            workers.shutdown(cancel_futures=True)


@contextmanager
def meanwhile(
    work: Callable[[int], Result], items: Sequence[int], jobs: int
) -> Iterator[Iterator[Result]]:
    """The work's results in order, prepared on another core while the caller goes on."""
    if jobs <= 1 or sys.platform != "linux":
        yield map(work, items)
        return
    worker = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _start_worker, (work,))
    try:
        yield worker.map(_work_on, items)
    finally:
        worker.shutdown(cancel_futures=True)


def _work_on(item: Any) -> Any:
    return _WORK[0](item)


def _start_worker(work: Callable[[Any], Any]) -> None:
    _WORK.append(work)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    threadpool_limits(1, "blas")
