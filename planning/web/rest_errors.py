from collections.abc import Mapping
from typing import Any

from rest_framework import views
from rest_framework.response import Response

from planning.text import Refusal
from planning.web.errors import status_of


def explain_refusal(error: Exception, context: Mapping[str, Any]) -> Response | None:
    if not isinstance(error, Refusal):
        return views.exception_handler(error, dict(context))
    return Response({"detail": str(error), "field": error.field}, status=status_of(error))
