"""Reads `table.txt`, and tries a route."""

import copy
from pathlib import Path

from django.db import transaction

_LINES = (Path(__file__).parent / "table.txt").read_text().splitlines()
TABLE = {
    name: dict(rule.split("=") for rule in rules)
    for name, *rules in (line.split() for line in _LINES if line and not line.startswith("#"))
}


def tried(client, method, address, **request):
    """Leaves no trace, not even of logging out. A crash fails the test."""
    cookies = copy.deepcopy(client.cookies)
    with transaction.atomic():
        response = client.generic(method, address, **request)
        response.body = response.getvalue()
        transaction.set_rollback(True)
    client.cookies = cookies
    return response


def is_admitted(response):
    to_login = "/login/?next=" in response.headers.get("Location", "")
    return not to_login and response.status_code not in (401, 403, 404)
