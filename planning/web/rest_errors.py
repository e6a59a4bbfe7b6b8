from collections.abc import Mapping
from typing import Any

from rest_framework import status, views
from rest_framework.response import Response

from planning.text import Conflict, Refusal


def explain_refusal(error: Exception, context: Mapping[str, Any]) -> Response | None:
    if not isinstance(error, Refusal):
        return views.exception_handler(error, dict(context))
    code = status.HTTP_409_CONFLICT if isinstance(error, Conflict) else status.HTTP_400_BAD_REQUEST
    return Response({"detail": str(error), "field": error.field}, status=code)
