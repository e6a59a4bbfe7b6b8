"""Keeps requests that wait for a lock from using up the server, and explains their refusal."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from planning.jobs.leases import close_expired_connections
from planning.text import Conflict, Message
from planning.waits import is_lock_timeout, lock_wait
from planning.web.errors import is_api

BUSY = Message("Other work is changing the same data. Try again in a moment.")
# Only this many writes of a process may wait in full, so that threads are left for the rest.
PATIENT_WRITES = 2

logger = logging.getLogger(__name__)


class BusyMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.patient = threading.Semaphore(PATIENT_WRITES)

    def __call__(self, request: Any) -> HttpResponse:
        request.gave_up_waiting = False
        with ExitStack() as stack:
            if request.method not in ("GET", "HEAD", "OPTIONS"):
                if self.patient.acquire(blocking=False):
                    stack.callback(self.patient.release)
                else:
                    stack.enter_context(lock_wait(settings.LOCK_WAIT_SECONDS / 10))
                if not is_api(request):
                    stack.enter_context(connection.execute_wrapper(partial(_as_conflict, request)))
            response = self.get_response(request)
        if request.gave_up_waiting:
            logger.warning("Gave up waiting for a lock")
            # Every worker may be frozen, and then no tick comes to do this.
            close_expired_connections()
        return response

    def process_exception(self, request: Any, error: Exception) -> HttpResponse | None:
        if not is_lock_timeout(error):
            return None
        request.gave_up_waiting = True
        response = (
            JsonResponse({"detail": str(BUSY), "field": None}, status=503)
            if is_api(request)
            else render(request, "400.html", {"reason": BUSY}, status=503)
        )
        response.headers["Retry-After"] = "10"
        return response


def _as_conflict(request: Any, execute: Callable[..., Any], *statement: Any) -> Any:
    """A form shows a conflict beside what was typed."""
    try:
        return execute(*statement)
    except OperationalError as error:
        if not is_lock_timeout(error):
            raise
        request.gave_up_waiting = True
        raise Conflict(BUSY) from error
