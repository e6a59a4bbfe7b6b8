"""Numbers as the reader's language writes them, shown and typed."""

import math
import re

from babel.numbers import format_compact_decimal, get_currency_symbol
from django.utils.formats import get_format
from django.utils.translation import get_language, to_locale

from planning.text import Refusal

MISSING = "–"
_LARGEST = 1e15
_SHORTENED_FROM = 1e6
_NO_BREAK = "\N{NO-BREAK SPACE}"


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


def format_short(value: float | None, *, signed: bool = False) -> str:
    """For tiles: from a million up, four digits and the language's word for their size."""
    if value is None or not _SHORTENED_FROM <= abs(value) < _LARGEST:
        return format_number(value, signed=signed)
    rounded = float(f"{abs(value):.4g}")
    digits = format_compact_decimal(rounded, locale=_locale(), fraction_digits=3)
    # Three places would read as thousands to anyone used to the other decimal mark.
    if re.match(r"\d\D\d{3}", digits):
        digits = format_compact_decimal(abs(value), locale=_locale(), fraction_digits=2)
    return ("−" if value < 0 else "+" if signed else "") + digits


def format_money(
    value: float | None, currency: str, *, short: bool = False, signed: bool = False
) -> str:
    """Small amounts keep their cents. `currency` is an ISO 4217 code, or empty."""
    if value is None or not math.isfinite(value):
        return MISSING
    if short and abs(value) >= _SHORTENED_FROM:
        text = format_short(value, signed=signed)
    else:
        text = format_number(value, 2 if 0 < abs(value) < 1000 else 0, signed=signed)
    digits = text.lstrip("+−")
    return text.removesuffix(digits) + currency_prefix(currency) + digits


def currency_prefix(currency: str) -> str:
    symbol = get_currency_symbol(currency, _locale()) if currency else ""
    is_spaced = symbol and (symbol[-1].isalpha() or not _locale().startswith("en"))
    return symbol + _NO_BREAK if is_spaced else symbol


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


def _locale() -> str:
    return to_locale(get_language() or "en")


def _separators() -> tuple[str, str]:
    return str(get_format("DECIMAL_SEPARATOR")), str(get_format("THOUSAND_SEPARATOR"))
