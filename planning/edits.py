"""Refuses an edit of something that has changed since its author saw it.

The author's form or call carries the version that they saw, or the values. Either way the refusal
shows what is stored beside what was typed, and saving again goes through.
"""

import json
from collections.abc import Mapping
from typing import Any

from django.db.models import Model

from planning.text import Conflict, Message


def changed_first(*, stored: Any, typed: Any, on: str | None = None) -> Conflict:
    return Conflict(
        "Someone changed this to “%(stored)s” while you were setting it to “%(typed)s”. "
        "Save again to use yours.",
        on=on,
        stored=_shown(stored),
        typed=_shown(typed),
    )


def refuse_stale(record: Model, seen: int | None, typed: Mapping[str, Any]) -> None:
    """Refuse an edit of an older version of a record, if it would change any field."""
    differing = [name for name, value in typed.items() if getattr(record, name) != value]
    if differing and seen not in (None, record.serializable_value("version")):
        raise changed_first(
            stored=[_field(record, name, getattr(record, name)) for name in differing],
            typed=[_field(record, name, typed[name]) for name in differing],
        )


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
            raise changed_first(stored=stored[name], typed=value, on=name)


def plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def _field(record: Any, name: str, value: Any) -> Message:
    field = record._meta.get_field(name)
    if name.startswith(("first_", "last_")) and hasattr(
        dated := getattr(record, "cycle", record), "grain"
    ):
        value = dated.grain.start_of(value)
    elif field.choices:
        value = dict(field.flatchoices).get(value, value)
    return Message("%(name)s: %(value)s", name=field.verbose_name, value=_shown(value))


def _shown(value: Any) -> Any:
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    if isinstance(value, dict):
        return [one for several in value.values() for one in several]
    return "–" if value is None or value == "" or value != value else value
