"""A view of the worksheet, as its address holds it."""

import re
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import urlencode

from django.http import QueryDict

from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.text import Refusal

TOTAL, EVERY_ROW, OWN_UNITS = "total", "every", "units"
MOST_PAST = 60
_PART = re.compile(r"([a-z]+)(\d{1,18})", re.ASCII)


@dataclass(frozen=True)
class View:
    """Rows are named by `key_of` their scope. What is None or empty has a default."""

    scope: Scope
    levels: tuple[str, ...]
    by: str
    measure: str
    past: int | None
    year: int | None
    lines: tuple[str, ...] | None
    # How many levels are open, and the rows that are open or shut whatever their level.
    depth: int | None
    opened: frozenset[str]
    shut: frozenset[str]
    # A row's key once for each further page of its children.
    more: tuple[str, ...]
    # The rows that show their lines.
    detailed: frozenset[str] | None
    sort: str
    # The periods in which a change counts for the order, if not all.
    over: range
    search: str
    abc: str
    only: frozenset[str]
    # Inside another page: that page's query without its scope, to which each row's name links.
    embed: str | None

    @classmethod
    def from_query(cls, query: QueryDict) -> Self:
        def listed(name: str) -> list[str]:
            return [one for text in query.getlist(name) for one in text.split(",") if one]

        def number(name: str, most: int) -> int | None:
            text = query.get(name, "")
            return min(int(text), most) if re.fullmatch(r"[0-9]{1,6}", text) else None

        return cls(
            scope=Scope.from_query(query),
            levels=tuple(dict.fromkeys(one for one in listed("rows") if one in LEVELS)),
            by=query.get("by", ""),
            measure=query.get("in", ""),
            past=number("past", MOST_PAST),
            year=number("year", 9999),
            lines=tuple(listed("lines")) if "lines" in query else None,
            depth=number("depth", 20),
            opened=frozenset(listed("open")),
            shut=frozenset(listed("shut")),
            more=tuple(listed("more")),
            detailed=frozenset(listed("show")) if "show" in query else None,
            sort=query.get("sort", ""),
            over=periods_from(query.get("over", "")),
            search=query.get("q", "").strip(),
            abc=query.get("abc", ""),
            only=frozenset(listed("only")),
            embed=_host_query(query["embed"]) if "embed" in query else None,
        )


def with_scope(query: QueryDict, scope: Scope, *dropped: str) -> str:
    """The same view of this scope."""
    kept = {name: values for name, values in query.lists() if name not in (*LEVELS, *dropped)}
    return urlencode(kept | scope.ids, doseq=True, safe=",")


def key_of(scope: Scope) -> str:
    return ".".join(f"{level}{pk}" for level, pk in scope.ids.items()) or TOTAL


def scope_from(key: str) -> Scope:
    parts = [] if key == TOTAL else [_PART.fullmatch(part) for part in key.split(".")]
    if not all(part and part[1] in LEVELS for part in parts):
        raise Refusal("“%(value)s” is not a row of the worksheet.", value=key[:80])
    return Scope(**{part[1]: int(part[2]) for part in parts if part})


def periods_from(key: str) -> range:
    """A column's key is its first and its last period. Anything else gives no periods."""
    ends = re.fullmatch(r"(-?[0-9]{1,6}):(-?[0-9]{1,6})", key)
    return range(int(ends[1]), int(ends[2]) + 1) if ends else range(0)


def _host_query(text: Any) -> str:
    return with_scope(QueryDict(text), Scope(), "page")
