"""Refuses an edit of a value that has changed since its author saw it."""

import json
from collections.abc import Mapping
from typing import Any

from planning.text import Conflict


def differences(
    record: object, changes: Mapping[str, Any], seen: Mapping[str, Any] | None
) -> dict[str, list[Any]]:
    """The old and the new value of each field that would change, unless the edit is stale."""
    before = {name: getattr(record, name) for name in changes}
    changed = {name: value for name, value in changes.items() if value != before[name]}
    check_unmoved(before, changed, seen or {})
    return {name: [before[name], value] for name, value in changed.items()}


def check_unmoved(
    stored: Mapping[str, Any], changed: Mapping[str, Any], seen: Mapping[str, Any]
) -> None:
    for name, value in changed.items():
        if name in seen and seen[name] != plain(stored[name]):
            raise Conflict(
                "Someone changed this to “%(stored)s” while you were setting it to “%(typed)s”. "
                "Save again to use yours.",
                on=name,
                stored=stored[name] or "",
                typed=value or "",
            )


def plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))
