"""Sentences for users that can be stored now and translated when they are read.

This module imports no Django, so the engine and the file reader can speak through it. The web
application installs its own `MessageFormatter`; the command line keeps the English one.
"""

from __future__ import annotations

from datetime import date
from numbers import Integral, Real
from typing import Any


class MessageFormatter:
    """How sentences, numbers and dates are put into words."""

    def sentence(self, singular: str, plural: str | None, count: int) -> str:
        return singular if plural is None or count == 1 else plural

    def number(self, value: float, decimals: int) -> str:
        return f"{value:,.{decimals}f}"

    def day(self, value: date) -> str:
        return value.isoformat()


_formatter = MessageFormatter()


def use_formatter(formatter: MessageFormatter) -> None:
    global _formatter
    _formatter = formatter


class Message:
    """A `%(name)s` template with its values. Write the template as a literal, to be extracted.

    Numbers and dates follow the reader's language, so pass years and row numbers as strings.
    A value may also be another message, or a list, which is joined with commas.
    """

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.plural: str | None = None
        self.values = values

    def __str__(self) -> str:
        sentence = _formatter.sentence(self.template, self.plural, self.values.get("count", 1))
        return sentence % {name: _spell(value) for name, value in self.values.items()}

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.template)

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"text": self.template}
        if self.plural:
            stored["plural"] = self.plural
        if self.values:
            stored["values"] = {name: _store(value) for name, value in self.values.items()}
        return stored

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Message:
        values = {name: _restore(value) for name, value in stored.get("values", {}).items()}
        message = Message(stored["text"], **values)
        message.plural = stored.get("plural")
        return message


def counted(singular: str, plural: str, count: int, /, **values: Any) -> Message:
    """A message whose wording depends on `%(count)s`."""
    message = Message(singular, count=int(count), **values)
    message.plural = plural
    return message


class Refusal(Exception):
    """Input or state that Consensa will not accept, with the cause in a user's words.

    `on` names the form or API field at fault, where there is one.
    """

    def __init__(self, template: str | Message, /, *, on: str | None = None, **values: Any) -> None:
        super().__init__(template)
        self.message = template if isinstance(template, Message) else Message(template, **values)
        self.field = on

    def __str__(self) -> str:
        return str(self.message)


class Conflict(Refusal):
    """Someone else changed the thing first."""


def _spell(value: Any) -> str:
    if isinstance(value, Integral):
        return _formatter.number(int(value), 0)
    if isinstance(value, Real):
        rounded = round(float(value), 2)
        return _formatter.number(rounded, len(f"{rounded:.2f}".rstrip("0").partition(".")[2]))
    if isinstance(value, date):
        return _formatter.day(value)
    if isinstance(value, list | tuple):
        return ", ".join(_spell(item) for item in value)
    return str(value)


def _store(value: Any) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        # JSON has no NaN or infinity.
        return float(value) if abs(float(value)) < float("inf") else str(value)
    if isinstance(value, date):
        return {"date": value.isoformat()[:10]}
    if isinstance(value, list | tuple):
        return [_store(item) for item in value]
    return str(value)


def _restore(value: Any) -> Any:
    if isinstance(value, dict):
        return date.fromisoformat(value["date"]) if "date" in value else Message.from_json(value)
    if isinstance(value, list):
        return [_restore(item) for item in value]
    return value
