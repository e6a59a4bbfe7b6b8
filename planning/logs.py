"""Marks each line of the log with the request or the job that wrote it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_current = ContextVar("request_id", default="-")


@contextmanager
def logging_as(request_id: str) -> Iterator[None]:
    token = _current.set(request_id)
    try:
        yield
    finally:
        _current.reset(token)


class RequestIdFilter(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        # Django logs a response after the middleware has returned, but passes the request along.
        record.request_id = getattr(getattr(record, "request", None), "id", _current.get())
        return True
