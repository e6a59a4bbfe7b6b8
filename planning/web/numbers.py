"""Numbers as the reader's language writes them, shown and typed."""

import math
import re

from django.utils.formats import get_format

from planning.text import Refusal

MISSING = "–"
_LARGEST = 1e15


def format_number(value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
    """Without `decimals`, small numbers keep up to two places and large ones none."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    places = decimals if decimals is not None else 0 if size >= 1000 else 1 if size >= 100 else 2
    digits = f"{size:,.{places}f}"
    if decimals is None and places:
        digits = digits.rstrip("0").rstrip(".")
    sign = "" if not digits.strip("0.,") else "−" if value < 0 else "+" if signed else ""
    return sign + digits.translate({ord(","): _separators()[1], ord("."): _separators()[0]})


def format_percent(fraction: float | None, decimals: int = 1, *, signed: bool = False) -> str:
    text = format_number(None if fraction is None else fraction * 100, decimals, signed=signed)
    return text if text == MISSING else f"{text}%"


def format_for_typing(value: float) -> str:
    return f"{value:.10f}".rstrip("0").rstrip(".").replace(".", _separators()[0])


def parse_number(text: str) -> float:
    """Read by the language's marks, or by the opposite ones where only those make a number."""
    typed = re.sub(r"\s", "", text).replace("−", "-").removesuffix("%")
    own = _separators()
    for decimal, thousands in (own, own[::-1]):
        grouped = rf"[1-9]\d{{0,2}}(?:{re.escape(thousands)}\d{{3}})+"
        pattern = rf"[+-]?(?=.*\d)(?:{grouped}|\d*)(?:{re.escape(decimal)}\d*)?"
        if re.fullmatch(pattern, typed, re.ASCII):
            value = float(typed.replace(thousands, "").replace(decimal, "."))
            if abs(value) >= _LARGEST:
                raise Refusal("“%(text)s” is too large a number.", text=text)
            return value
    raise Refusal(
        "“%(text)s” is not a number. Write it like %(example)s.", text=text, example=1234.5
    )


def _separators() -> tuple[str, str]:
    return str(get_format("DECIMAL_SEPARATOR")), str(get_format("THOUSAND_SEPARATOR"))
