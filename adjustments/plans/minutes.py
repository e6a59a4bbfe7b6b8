"""Stored minutes, put into the reader's language."""

from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from planning.periods import Grain
from planning.text import Message
from planning.web.dates import format_span

_READERS: dict[str, Any] = {
    "scope": Message.from_json,
    "summary": Message.from_json,
    "overruled": lambda stored: stored and Message.from_json(stored),
    "reasons": lambda stored: [Message.from_json(one) for one in stored],
    "at": datetime.fromisoformat,
    "due_on": date.fromisoformat,
}


def readable(minutes: dict[str, Any], grain: Grain) -> dict[str, Any]:
    sections = {
        name: [_entry(one) if isinstance(one, dict) else one for one in entries]
        for name, entries in minutes.items()
    }
    for decision in sections["decisions"]:
        decision["span"] = format_span(grain, decision["first_period"], decision["last_period"])
    for item in sections["agenda"]:
        # Minutes of release 1 do not name the periods of a reason.
        spans = (format_span(grain, *one) if one else "" for one in item.get("periods", ()))
        item["reasons"] = list(zip_longest(item["reasons"], spans, fillvalue=""))
    return sections


def _entry(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: _READERS[name](one) if name in _READERS else one for name, one in stored.items()}
