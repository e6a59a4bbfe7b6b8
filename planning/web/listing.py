"""A table that searches, filters, sorts, pages and exports, over a queryset or a list."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import or_
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html

from planning.search import plain
from planning.web.dates import format_day, format_moment
from planning.web.numbers import MISSING, format_number, format_percent
from planning.web.spreadsheets import Sheet, readers_csv_download, xlsx_download

NUMERIC: dict[str, Callable[[Any], str]] = {
    "number": format_number,
    "change": partial(format_number, signed=True),
    "percent": format_percent,
    "percent_change": partial(format_percent, signed=True),
}
FORMATS = NUMERIC | {"text": str, "day": format_day, "moment": format_moment}


@dataclass(frozen=True)
class Column:
    """`key` is a path such as `product__code`: it finds the value and sorts by it.

    Give `value` to show something else, and `link` or `badge` to get a row's address or tone.
    """

    key: str
    label: Any
    kind: str = "text"
    value: Callable[[Any], Any] | None = None
    link: Callable[[Any], str | None] | None = None
    badge: Callable[[Any], str] | None = None
    sortable: bool = True
    hint: Any = ""

    @property
    def is_numeric(self) -> bool:
        return self.kind in NUMERIC

    def read(self, row: Any) -> Any:
        return self.value(row) if self.value else _follow(row, self.key)

    def show(self, row: Any) -> str:
        value = self.read(row)
        text = MISSING if value is None or value == "" else value
        if text is not MISSING and not hasattr(value, "__html__"):
            text = FORMATS[self.kind](value)
        if self.badge and text is not MISSING:
            text = format_html('<span class="badge {}">{}</span>', self.badge(row), text)
        address = self.link(row) if self.link else None
        return format_html('<a href="{}">{}</a>', address, text) if address else text


@dataclass(frozen=True)
class Filter:
    key: str
    label: Any
    choices: Iterable[tuple[Any, Any]]
    # Narrows the rows by the chosen value, where matching `key` is not enough.
    apply: Callable[[Any, str], Any] | None = None


@dataclass
class Listing:
    request: HttpRequest
    rows: Any
    columns: Sequence[Column]
    name: str
    search: Sequence[str] = ()
    filters: Sequence[Filter] = ()
    empty: Any = ""
    per_page: int = 50

    def respond(self, template: str, context: Mapping[str, Any] | None = None) -> HttpResponse:
        """The page with `listing` in its context, or the download if one was asked for."""
        header = [column.label for column in self.columns]
        match self.request.GET.get("export"):
            case "csv":
                return readers_csv_download(self.name, header, self._exported())
            case "xlsx":
                shares = {
                    at: "0.0%" for at, one in enumerate(self.columns) if "percent" in one.kind
                }
                sheet = Sheet("Consensa", header, self._exported(), shares)
                return xlsx_download(self.name, [sheet])
        return render(self.request, template, {"listing": self, **(context or {})})

    @cached_property
    def page(self) -> Page:
        return Paginator(self.selected, self.per_page).get_page(self.request.GET.get("page"))

    @cached_property
    def selected(self) -> Any:
        rows = self._searched(self.rows)
        for one, chosen in self.chosen_filters:
            if chosen:
                rows = one.apply(rows, chosen) if one.apply else _matching(rows, one.key, chosen)
        return self._sorted(rows)

    @cached_property
    def chosen_filters(self) -> list[tuple[Filter, str]]:
        asked = self.request.GET
        return [
            (one, next((str(v) for v, _ in one.choices if str(v) == asked.get(one.key)), ""))
            for one in self.filters
        ]

    @property
    def words(self) -> str:
        return self.request.GET.get("q", "").replace("\0", "").strip()

    @property
    def is_narrowed(self) -> bool:
        return bool(self.words) or any(chosen for _, chosen in self.chosen_filters)

    @property
    def kept_parameters(self) -> list[tuple[str, str]]:
        own = {"q", "page", *(one.key for one in self.filters)}
        return [item for item in self.request.GET.dict().items() if item[0] not in own]

    @property
    def headings(self) -> Iterator[tuple[Column, str, str]]:
        """Each column, how it is sorted now, and the sort that a click asks for."""
        sort = self.request.GET.get("sort")
        for column in self.columns:
            up, down = column.key, f"-{column.key}"
            first, second = (down, up) if column.is_numeric else (up, down)
            state = "ascending" if sort == up else "descending" if sort == down else ""
            yield column, state, second if sort == first else first

    @property
    def body(self) -> list[list[tuple[Column, str]]]:
        return [[(column, column.show(row)) for column in self.columns] for row in self.page]

    def _exported(self) -> Iterator[list[Any]]:
        return ([column.read(row) for column in self.columns] for row in self.selected)

    def _searched(self, rows: Any) -> Any:
        for word in self.words.split()[:8] if self.search else ():
            if isinstance(rows, QuerySet):
                matches = (Q((f"{key}__mentions", word)) for key in self.search)
                rows = rows.filter(reduce(or_, matches))
            else:
                rows = [row for row in rows if self._mentions(row, plain(word))]
        return rows

    def _mentions(self, row: Any, word: str) -> bool:
        return any(word in plain(str(_follow(row, key))) for key in self.search)

    def _sorted(self, rows: Any) -> Any:
        sort = self.request.GET.get("sort", "")
        key, descending = sort.removeprefix("-"), sort.startswith("-")
        column = next((one for one in self.columns if one.key == key and one.sortable), None)
        if column is None:
            return rows
        if isinstance(rows, QuerySet):
            order = F(key).desc(nulls_last=True) if descending else F(key).asc(nulls_last=True)
            return rows.order_by(order, "pk")
        keyed = [(_sort_key(row, column), row) for row in rows]
        known = [pair for pair in keyed if pair[0] is not None]
        known.sort(key=lambda pair: pair[0], reverse=descending)
        return [row for _, row in known] + [row for value, row in keyed if value is None]


def _follow(row: Any, path: str) -> Any:
    if isinstance(row, Mapping) and path in row:
        return row[path]
    for step in path.split("__"):
        row = row.get(step) if isinstance(row, Mapping) else getattr(row, step, None)
    return row


def _sort_key(row: Any, column: Column) -> Any:
    value = _follow(row, column.key)
    value = column.read(row) if value is None else value
    if value is None or value != value:
        return None
    return plain(str(value)) if column.kind == "text" and not _is_number(value) else value


def _is_number(value: Any) -> bool:
    return hasattr(value, "__float__")


def _matching(rows: Any, key: str, chosen: str) -> Any:
    if isinstance(rows, QuerySet):
        return rows.filter(Q((key, chosen)))
    return [row for row in rows if str(_follow(row, key)) == chosen]
