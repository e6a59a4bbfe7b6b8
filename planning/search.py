"""Searching that ignores case and accents, alike in Python, SQLite and PostgreSQL."""

import re
import unicodedata
from collections import defaultdict
from typing import Any

from django.db.models.lookups import IRegex


def plain(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def _accented() -> dict[str, str]:
    found: dict[str, str] = defaultdict(str)
    for letter in map(chr, range(0xC0, 0x180)):
        found[plain(letter)] += letter
    return dict(found)


_ACCENTED = _accented()


class Mentions(IRegex):
    """`name__mentions="sao"` finds "SÃO". PostgreSQL's `unaccent` would need an extension."""

    def __init__(self, column: Any, word: str) -> None:
        super().__init__(column, "".join(map(_any_spelling, unicodedata.normalize("NFC", word))))


def _any_spelling(letter: str) -> str:
    if not letter.isalpha():
        return re.escape(letter)
    bare = plain(letter)
    if len(bare) > 1:
        return f"({letter}|{bare})"
    return f"[{letter}{letter.swapcase()[0]}{bare}{_ACCENTED.get(bare, '')}]"
