"""Stored minutes, put into the reader's language."""

from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from planning.periods import Grain
from planning.text import Message, counted
from planning.web.dates import format_span

_READERS: dict[str, Any] = {
    "scope": Message.from_json,
    "summary": Message.from_json,
    "overruled": lambda stored: stored and Message.from_json(stored),
    "reasons": lambda stored: [Message.from_json(one) for one in stored],
    "at": datetime.fromisoformat,
    "due_on": date.fromisoformat,
}
# What decisions must share to read as one.
_SHARED = ("scope", "reason", "author", "overruled", "is_carried", "this_cycle_only", "unit")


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


def in_runs(decisions: list[dict[str, Any]], grain: Grain) -> list[dict[str, Any]]:
    """Readable decisions, with those typed along one row of the worksheet as one entry."""
    runs: list[list[dict[str, Any]]] = []
    for one in decisions:
        if runs and _follows(one, runs[-1][-1]):
            runs[-1].append(one)
        else:
            runs.append([one])
    return [_joined(run, grain) if len(run) > 1 else run[0] for run in runs]


def _follows(one: dict[str, Any], before: dict[str, Any]) -> bool:
    is_alike = all(one.get(name) == before.get(name) for name in _SHARED)
    return is_alike and one["first_period"] == before["last_period"] + 1


def _joined(run: list[dict[str, Any]], grain: Grain) -> dict[str, Any]:
    shift = None
    if all(one.get("shift") for one in run):
        shift = [sum(one["shift"][side] for one in run) for side in (0, 1)]
    return {
        **run[0],
        "span": format_span(grain, run[0]["first_period"], run[-1]["last_period"]),
        "summary": counted("%(count)s decision", "%(count)s decisions", len(run)),
        "parts": run,
        "shift": shift,
        **{
            name: None if run[0][name] is None else sum(one[name] for one in run)
            for name in ("consensus", "plan")
        },
    }


def _entry(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: _READERS[name](one) if name in _READERS else one for name, one in stored.items()}
