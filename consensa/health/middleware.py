"""The outermost middleware: what an operator sees of every request."""

import logging
import re
import time
from collections.abc import Callable
from typing import Any
from uuid import uuid4

from django.http import HttpRequest, HttpResponse

from consensa.health import metrics
from consensa.health.views import livez, metrics_page
from planning.logs import logging_as

# Probes and scrapers call a machine by its address, so these answer before `Host` is checked.
ANY_HOST = {"/livez": livez, "/metrics": metrics_page}
METHODS = {"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"}

logger = logging.getLogger("consensa.requests")


class MonitoringMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        given = request.headers.get("X-Request-ID", "")
        request.id = given if re.fullmatch(r"[\w.:=-]{1,100}", given, re.ASCII) else uuid4().hex
        with logging_as(request.id):
            response = ANY_HOST.get(request.path_info, self._measured)(request)
        response.headers["X-Request-ID"] = request.id
        return response

    def _measured(self, request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = self.get_response(request)
        seconds = time.perf_counter() - started
        # The route's name and not the address, which may hold a password link.
        route = request.resolver_match.view_name if request.resolver_match else "other"
        method = request.method if request.method in METHODS else "other"
        metrics.REQUESTS.labels(route, method, response.status_code).inc()
        metrics.REQUEST_SECONDS.labels(route).observe(seconds)
        logger.info("%s %s %s %.0f ms", method, route, response.status_code, 1000 * seconds)
        return response
