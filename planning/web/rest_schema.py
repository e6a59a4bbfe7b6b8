"""Completes the OpenAPI schema with what every route shares."""

from typing import Any

_TEXT = {"type": "string"}
_ERROR = {
    "type": "object",
    "description": "Either `detail`, or a list of errors under each field's name.",
    "properties": {
        "detail": _TEXT,
        "field": _TEXT | {"nullable": True, "description": "The field at fault, if one is."},
    },
    "additionalProperties": {},
}
_ALWAYS = {
    "400": "Refused, for the reason given.",
    "401": "No valid token.",
    "403": "Not a role of yours, or a read-only token.",
    "404": "It does not exist, or is not yours to see.",
    "409": "Someone else changed it first, or the cycle has moved on.",
    "503": "Other work is changing the same data. Try again after `Retry-After` seconds.",
}
_WITH_A_BODY = {
    "413": "The request is too large.",
    "415": "The body is of a type that this route does not take.",
}


def add_refusals(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    _mark_times_as_local(result["components"]["schemas"])
    result["components"]["schemas"]["Error"] = _ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    result["components"]["responses"] = {
        status: {"description": meaning, "content": content}
        for status, meaning in (_ALWAYS | _WITH_A_BODY).items()
    }
    for operations in result["paths"].values():
        for operation in operations.values():
            for status in _ALWAYS | (_WITH_A_BODY if "requestBody" in operation else {}):
                shared = {"$ref": f"#/components/responses/{status}"}
                operation["responses"].setdefault(status, shared)
    return result


def _mark_times_as_local(schemas: dict[str, Any]) -> None:
    """The format `time` demands an offset, and ours are in their portfolio's time zone."""
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            if field.get("format") == "time":
                field["format"] = "time-local"
