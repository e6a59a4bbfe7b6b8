"""What no request may exceed, on any page or API route. docs/api.md states the same figures."""

import json
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.datastructures import MultiValueDict

from planning.reading.limits import MEGABYTE, MOST_BYTES
from planning.text import Refusal
from planning.web.errors import TooLarge, refused

LONGEST_TEXT = 20_000
DEEPEST_JSON = 32
# Parsed, each takes up to a hundred bytes however few it was sent in.
MOST_JSON_VALUES = 1_000_000
LARGEST_NUMBER = 2**63 - 1
# The largest file, with room for the form around it.
LARGEST_REQUEST = MOST_BYTES + MEGABYTE


def too_large_a_file() -> Refusal:
    return TooLarge(
        "A file can have up to %(most)s MB. Split it, or compress it with gzip.",
        most=MOST_BYTES // MEGABYTE,
    )


class LimitsMiddleware:
    """Refuses what is known to be wrong before the body or the database is read."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            _check_length(request)
            for text in (request.path, request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")):
                _check_text(text, None)
            check_form(request.GET)
        except Refusal as refusal:
            return refused(request, refusal)
        return self.get_response(request)


def check_form(fields: MultiValueDict[str, Any]) -> None:
    for name, values in fields.lists():
        _check_text(name, None)
        for text in values:
            try:
                # Some fields hold JSON, which is held to JSON's limits.
                is_json = text.lstrip().startswith(("[", "{")) and load_json(text, name) is not None
            except ValueError:
                is_json = False
            if not is_json:
                _check_text(text, name)


def load_json(text: str, field: str | None = None) -> Any:
    """Raises `ValueError` if it is not JSON."""
    if sum(map(text.count, ",[{")) > MOST_JSON_VALUES:
        raise TooLarge("JSON can hold up to %(most)s values.", on=field, most=MOST_JSON_VALUES)
    try:
        data = json.loads(text)
    except RecursionError:
        raise _too_deep(field) from None
    _check_value(data, field, DEEPEST_JSON)
    return data


def _check_value(value: Any, field: str | None, depth_left: int) -> None:
    if isinstance(value, str):
        _check_text(value, field)
    elif isinstance(value, int | float):
        if not abs(value) <= LARGEST_NUMBER:
            raise Refusal("A number is too large, or is not finite.", on=field)
    elif value and not depth_left:
        raise _too_deep(field)
    elif isinstance(value, dict):
        for name, inner in value.items():
            _check_text(name, field)
            _check_value(inner, field or name, depth_left - 1)
    elif value:
        for inner in value:
            _check_value(inner, field, depth_left - 1)


def _check_text(text: str, field: str | None) -> None:
    if len(text) > LONGEST_TEXT:
        raise Refusal("A text can have up to %(most)s characters.", on=field, most=LONGEST_TEXT)
    if "\0" in text:
        raise Refusal("A text cannot hold the NUL character.", on=field)
    try:
        text.encode()
    except UnicodeEncodeError:
        # JSON can spell half of a surrogate pair, which can be neither stored nor sent back.
        raise Refusal("A text is not valid Unicode.", on=field) from None


def _check_length(request: HttpRequest) -> None:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and (len(length) > 19 or int(length) > LARGEST_REQUEST):
        raise too_large_a_file()


def _too_deep(field: str | None) -> Refusal:
    return Refusal("JSON can be nested up to %(most)s deep.", on=field, most=DEEPEST_JSON)
