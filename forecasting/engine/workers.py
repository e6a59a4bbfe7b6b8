"""Forecasts a large batch in chunks, on several cores."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor

from threadpoolctl import threadpool_limits

from forecasting.engine.inputs import Batch
from forecasting.engine.preparation import Preparation
from forecasting.engine.results import Forecasts
from forecasting.engine.run import forecast

_LARGEST_CHUNK = 500
_SMALLEST_CHUNK = 20


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def forecast_in_chunks(batch: Batch, preparation: Preparation, jobs: int) -> Iterator[Forecasts]:
    """Yields the chunks in order, holding only a few in memory. The caller must have no threads."""
    size = min(max(len(batch) // (8 * jobs), _SMALLEST_CHUNK), _LARGEST_CHUNK)
    starts = range(0, len(batch), size)
    chunks = (batch.take(range(start, min(start + size, len(batch)))) for start in starts)
    jobs = min(jobs, len(starts))
    with threadpool_limits(1, "blas"):
        if jobs <= 1:
            yield from (forecast(chunk, preparation) for chunk in chunks)
            return
        # A forked worker inherits the loaded kernels, which saves it a second.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        workers = ProcessPoolExecutor(jobs, context, _start_worker)
        waiting: deque[Future[Forecasts]] = deque()
        try:
            for chunk in chunks:
                waiting.append(workers.submit(forecast, chunk, preparation))
                if len(waiting) > 2 * jobs:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)
        finally:
            workers.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    threadpool_limits(1, "blas")
