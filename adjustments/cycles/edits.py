"""Checks that every edit of a cycle, its panel and its factors shares."""

import math

from planning.text import Message, Refusal


def required_text(text: str, refusal: Message, on: str) -> str:
    if not text.strip():
        raise Refusal(refusal, on=on)
    return text.strip()


def require_positive(value: float | None, on: str) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise Refusal("Give a number above zero.", on=on)
