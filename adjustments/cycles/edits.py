"""Checks that every edit of a cycle, its panel and its factors shares."""

import math
from collections.abc import Mapping
from typing import Any

from django.db.models import Model

from planning.text import Conflict, Message, Refusal


def refuse_stale(stored: Model, seen: int | None, typed: Mapping[str, Any]) -> None:
    """Refuse an edit of an older version, and show where it differs from what is stored."""
    if seen is None or seen == stored.serializable_value("version"):
        return
    differences = [
        Message(
            "%(name)s is now “%(stored)s” and you gave “%(typed)s”",
            name=getattr(stored._meta.get_field(name), "verbose_name", name),
            stored=_shown(stored, name, getattr(stored, name)),
            typed=_shown(stored, name, value),
        )
        for name, value in typed.items()
        if getattr(stored, name) != value
    ]
    if differences:
        raise Conflict(
            "Someone changed this first: %(differences)s. Save again to keep yours.",
            differences=differences,
        )


def changed_first(*, stored: Any, typed: Any) -> Conflict:
    return Conflict(
        "Someone changed this first, to “%(stored)s”; you chose “%(typed)s”. "
        "Save again to keep yours.",
        stored=stored,
        typed=typed,
    )


def required_text(text: str, refusal: Message, on: str) -> str:
    if not text.strip():
        raise Refusal(refusal, on=on)
    return text.strip()


def require_positive(value: float | None, on: str) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise Refusal("Give a number above zero.", on=on)


def _shown(stored: Any, name: str, value: Any) -> Any:
    if name.startswith(("first_", "last_")):
        return getattr(stored, "cycle", stored).grain.start_of(value)
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    if isinstance(value, dict):
        return [one for several in value.values() for one in several]
    return "" if value is None else value
