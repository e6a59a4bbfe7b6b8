"""What a header, or a cell's text, says about its column or its row."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from planning.reading.options import DIMENSIONS
from planning.reading.words import (
    ALSO_NAMES,
    AMOUNTS,
    ATTRIBUTES,
    CODES,
    DESCRIPTIONS,
    DOCUMENTS,
    ENTRIES,
    FILLERS,
    FISCAL,
    GROUPINGS,
    HEADERS,
    IDENTIFIERS,
    KINDS,
    KNOWN,
    LEVELS,
    MEASURES,
    MEMBERS,
    MONEY,
    NAMES,
    OF_SALES,
    PARTS,
    PLACES,
    SALES,
    SORTS,
    Sort,
)

Sense = Literal["goods", "count", "sales", "amount", "money", "identifier", "other"]

_EITHER = re.compile(r"\w ?/ ?\w")  # Such as D/C, for debit or credit.
_SIGN = re.compile("[$€£¥₹]")
_TOTAL = r"(grand |gran |sub ?)?(total|totals|totais|totales)( geral| general)?"
_EXACT_TOTAL = re.compile(f"{_TOTAL}|sum|soma|suma|average|promedio")
_LIKE_TOTAL = re.compile(
    rf"({_TOTAL}|sum of|all|todos|todas) .*|.* ({_TOTAL})|overall|todos|todas|media"
    r"|(carried|brought) forward|a transportar"
)

PERIOD_PARTS = ("year", "quarter", "month", "week", "day")
LOOSE = 10
"""The rank of a header that only contains a known word."""


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def spellings(names: Iterable[str]) -> list[list[str]]:
    """Groups of names, such as "Tea", "TEA" and "Tea.", that are usually one typed in two ways."""
    groups = defaultdict(list)
    for name in names:
        words = unicodedata.normalize("NFKC", name).casefold().rstrip(".,; ").split()
        groups[" ".join(words)].append(name)
    return [group for group in groups.values() if len(group) > 1]


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=.)[(\[].*[)\]]", "", header))
    words = re.sub(r"\bline ?item", "item ", fold(spaced)).split()
    return tuple(part for word in words if word not in FILLERS for part in _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    """QUANTITYORDERED is two words."""
    halves = ((word[:at], word[at:]) for at in range(3, min(len(word), 20) - 1))
    return next((pair for pair in halves if KNOWN.issuperset(pair) and word not in KNOWN), (word,))


_RANKS = {
    field: {
        "".join(_words(header)): rank
        for rank, group in enumerate(groups)
        for header in group.split(",")
    }
    for field, groups in HEADERS.items()
}


def rank(header: str, field: str, synonyms: Sequence[str] = ()) -> int | None:
    """How surely a header names a field: lower is surer, and `None` is not at all."""
    words = _words(header)
    compact = "".join(words)
    if fold(header) == fold(field):
        return -2
    if compact and compact in ("".join(_words(synonym)) for synonym in synonyms):
        return -1
    known = _RANKS.get(field, {})
    if compact in known and not _EITHER.fullmatch(header):
        return known[compact]
    if field not in (*DIMENSIONS, "period", "quantity") or ATTRIBUTES.intersection(words):
        return None
    ranks = [known[word] for word in words if word in known and len(word) > 2]
    return LOOSE + min(ranks) if ranks and len(words) <= 4 else None


def sense(header: str) -> Sense | None:
    """What a header says of the numbers under it. "Sales" and an "amount" may be in money.

    "Qty shipped" and "Litres" count goods; "Qty (gross)" is a count of something, probably goods;
    "Pack qty" is something other than sales.
    """
    words, known = set(_words(header)), rank(header, "quantity")
    exact = known if known is not None and known < LOOSE else None
    if (exact is not None and exact < 2) or (words & MEASURES and words <= MEASURES | OF_SALES):
        return "goods"
    if MONEY & {*words, *fold(header).split()} or _SIGN.search(header):
        return "money"
    if exact is not None:
        return "sales" if exact == 2 else "amount"
    if _is_one_of_several(header) and words & (IDENTIFIERS | CODES):
        return None
    is_other = words & ATTRIBUTES or sort_of(header) in ("plan", "return") or "%" in header
    if is_other or meaning(header) not in (None, "revenue"):
        return "identifier" if words <= IDENTIFIERS else "other"
    if words & CODES:
        return "identifier"
    if known is not None and known < LOOSE + 2:
        return "count"
    # "Number of orders" counts them, and "Order number" names one.
    if words & IDENTIFIERS and not any(word.endswith("s") or word == "sold" for word in words):
        return "amount" if words & AMOUNTS else "identifier"
    if words & AMOUNTS:
        return "amount" if known is None or "amount" not in words else "money"
    return None if known is None else "sales"


def names_documents(header: str) -> bool:
    """True for "Invoice" and "Order no", but not for "Order type"."""
    words = set(_words(header))
    return bool(words & DOCUMENTS) and words <= IDENTIFIERS | {"fiscal", "sales", "n"}


def names_amounts(header: str) -> bool:
    """True for what a line comes to, but not for its price, discount or profit."""
    bare = ("sales", "vendas", "total", "value", "valor", "net")
    return meaning(header) == "revenue" or rank(header, "revenue") == 1 or fold(header) in bare


def names_parts(header: str) -> bool:
    """True for "Customer" and "Payment type", whose values are all sales."""
    named = meaning(header) in ("site", "customer", "channel", "currency")
    parts = PARTS - MEMBERS["product"] if names_kinds(header) else PARTS
    is_part = named or names_documents(header) or not parts.isdisjoint(_words(header))
    return is_part and not _EITHER.fullmatch(header)


def names_codes(header: str) -> bool:
    codes = IDENTIFIERS - DOCUMENTS - {"line", "linha"} | CODES
    return not codes.isdisjoint(_words(header)) and not _is_one_of_several(header)


def _is_one_of_several(header: str) -> bool:
    """Headers like "SKU 1" and "Code A" are things that were sold, not columns of codes."""
    return bool(re.search(r"[ _](\d+|[A-Z])$", header))


def names_names(header: str) -> bool:
    return not NAMES.isdisjoint(_words(header))


def dimension_of(header: str) -> str | None:
    """Whose name or unit a column holds. A bare "Description" is the product's."""
    words = set(_words(header))
    named = (one for one in DIMENSIONS if not words.isdisjoint(MEMBERS[one]))
    is_products = meaning(header) == "unit" or (len(words) == 1 and words <= DESCRIPTIONS)
    return next(named, "product" if is_products else None)


def tree_of(header: str) -> str | None:
    """The dimension whose tree a header such as "Subcategory" or "Customer group" is a level of."""
    words = {word.removeprefix("sub") for word in _words(header)}
    if own := next((one for one in DIMENSIONS if not words.isdisjoint(LEVELS[one])), None):
        return own
    if words & GROUPINGS:
        return dimension_of(header) or ("product" if words <= GROUPINGS - KINDS | {""} else None)
    return None


def is_subdivision(header: str) -> bool:
    return any(word.startswith("sub") for word in _words(header))


def names_kinds(header: str) -> bool:
    """True for "Billing type", "Is return" and "D/C", but not for "Tax type"."""
    words = set(_words(header))
    is_type = words & KINDS and words <= KINDS | ENTRIES
    is_flag = any(_is_plainly_unlike(word) and sort_of(word) != "plan" for word in words)
    return bool(is_type or is_flag or _EITHER.fullmatch(header))


def is_known(text: str) -> bool:
    """Whether it is made of words that headers use, as "Net" and "Order" are."""
    return KNOWN.issuperset(_words(text))


def names_place(text: str) -> bool:
    return not PLACES.isdisjoint(_words(text))


def names_sales(text: str) -> bool:
    """True for a value such as "Invoice", "Cash sale" or "Actual"."""
    return not SALES.isdisjoint(_words(text)) and sort_of(text) in (None, "goods")


def are_kinds(values: Sequence[str]) -> bool:
    """Whether values are kinds of row even under a header such as "Channel" or "Document"."""
    sales = [value for value in values if names_sales(value) or sort_of(value) == "goods"]
    are_sorted = sales and all(sort_of(value) or value in sales for value in values)
    return bool(are_sorted) or any(map(_is_plainly_unlike, values))


def _is_plainly_unlike(text: str) -> bool:
    """True for "Returns" and "Credit memo" under any header, but not for "Credit" or "Target"."""
    words = set(_words(text))
    known = SORTS["return"] | SORTS["plan"] | SORTS["other"] | DOCUMENTS | {"note", "memo"}
    is_sorted = sort_of(text) in ("return", "plan", "other")
    return is_sorted and words <= known and not words <= ALSO_NAMES


def sort_of(text: str) -> Sort | None:
    """What a value such as "Credit note" or "Budget 2025" says of the rows that hold it."""
    words = _words(text)
    sorts = (sort for sort, known in SORTS.items() if not known.isdisjoint(words))
    return next(sorts, "money" if _SIGN.search(text) else None) if len(words) <= 4 else None


def is_fiscal(header: str) -> bool:
    return not FISCAL.isdisjoint(_words(header))


def meaning(header: str) -> str | None:
    """The field that a header is a usual name for."""
    compact = "".join(_words(header))
    return next((field for field, known in _RANKS.items() if compact in known), None)


def period_part(header: str) -> str | None:
    """Which part of a date a header names, as in "Month" or "Fiscal year"."""
    if meaning(header) in PERIOD_PARTS:
        return meaning(header)
    parts = {meaning(word) for word in _words(header)}.intersection(PERIOD_PARTS)
    if len(parts) > 1:  # "Year week"
        parts.discard("year")
    return parts.pop() if len(parts) == 1 else None


def is_total(label: str) -> bool:
    return bool(_EXACT_TOTAL.fullmatch(fold(label)))


_HINT_OF_TOTAL = re.compile(
    r"tota|sum|soma|all|tod[oa]s|average|m[eé]di|forward|transportar", re.IGNORECASE
)


def may_be_total(label: str) -> bool:
    """True for "Total North", but also for "Total Care toothpaste"."""
    if not _HINT_OF_TOTAL.search(label):
        return False
    return is_total(label) or bool(_LIKE_TOTAL.fullmatch(fold(label)))
