"""The series list. It filters and sorts arrays, and builds only the rows that are shown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.utils.translation import gettext as _

from forecasting.runs.selectors import baseline_of, method_label
from forecasting.runs.slices import RunSlice, scope_path
from planning.arrays import Floats, Ints, Mask
from planning.caching import cached
from planning.classes.filters import class_filters
from planning.classes.models import PATTERN_NAMES
from planning.history.selectors import MOST_IDS_IN_A_QUERY
from planning.portfolios.columns import (
    member_columns,
)
from planning.portfolios.index import SeriesIndex
from planning.portfolios.slices import MONEY
from planning.portfolios.trees import Tree
from planning.search import plain
from planning.web.listing import Column, Filter, Listing

CLASSES = ("abc", "xyz", "pattern")


class SeriesRows:
    """Rows of the index in some order, as a sequence of dictionaries."""

    def __init__(self, part: RunSlice, rows: Ints) -> None:
        self.part, self.rows = part, rows

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for start in range(0, len(self), MOST_IDS_IN_A_QUERY):
            yield from self[start : start + MOST_IDS_IN_A_QUERY]

    def __getitem__(self, page: slice) -> list[dict[str, Any]]:
        index, shown = self.part.index, SeriesRows(self.part, self.rows[page])
        ids = index.series_ids[shown.rows].tolist()
        series = self.part.portfolio.series.filter(pk__in=ids).values("pk", "pin", *CLASSES)
        stored = {one["pk"]: one for one in series}
        figures = {name: shown.figure(name) for name in ("level", "baseline", "wape", "gain")}
        return [
            {
                **stored.get(ids[at], {}),
                **{name: values[at] for name, values in figures.items()},
                **index.names(row),
                "unit": index.units[row],
                "method": method_label(method),
                "path": scope_path("series:page", self.part.portfolio.pk, index.scope_of(row)),
            }
            for at, (row, method) in enumerate(zip(shown.rows, shown.methods(), strict=True))
        ]

    @cached_property
    def run_rows(self) -> Ints:
        if self.part.run is None:
            return np.full(len(self), -1)
        return baseline_of(self.part.run).rows_of(self.part.index.series_ids[self.rows])

    def figure(self, name: str) -> Floats:
        if self.part.run is None:
            return np.full(len(self), np.nan)
        baseline, rows = baseline_of(self.part.run), self.run_rows
        prices = self.part.prices if self.part.asked == MONEY else None
        if name == "baseline":
            values = (baseline.mean[rows] * (prices.planned[self.rows] if prices else 1)).mean(
                axis=1
            )
        elif name == "level" and prices:
            values = baseline.level[rows] * prices.usual[self.rows]
        elif name == "gain":
            naive = baseline.naive_mad[rows]
            values = 1 - baseline.mad[rows] / np.where(naive > 0, naive, np.nan)
        else:
            values = getattr(baseline, name)[rows]
        return np.where(rows >= 0, values, np.nan)

    def methods(self) -> np.ndarray:
        if self.part.run is None:
            return np.full(len(self), "")
        return np.where(self.run_rows >= 0, baseline_of(self.part.run).methods[self.run_rows], "")

    def where(self, kept: Mask) -> "SeriesRows":
        return SeriesRows(self.part, self.rows[kept])

    def stored_as(self, **conditions: Any) -> "SeriesRows":
        ids = self.part.portfolio.series.filter(**conditions).values_list("pk", flat=True)
        return self.where(np.isin(self.part.index.series_ids[self.rows], list(ids)))

    def mentioning(self, word: str) -> "SeriesRows":
        found = (names.mentions(word)[self.rows] for names in _names(self.part.index).values())
        return self.where(np.logical_or.reduce(list(found)))

    def sorted_by(self, sort: str) -> "SeriesRows":
        key, sign = sort.removeprefix("-"), -1 if sort.startswith("-") else 1
        ranks = {name: one.ranks[self.rows] for name, one in _names(self.part.index).items()}
        keys = [*reversed(ranks.values()), ranks[key]] if key in ranks else [self.figure(key)]
        return SeriesRows(self.part, self.rows[np.lexsort(sign * np.array(keys))])


@dataclass(frozen=True, eq=False)
class _Names:
    """A tree's names and codes in alphabetical order, and each series' place among them."""

    texts: list[str]
    ranks: Ints

    @classmethod
    def of(cls, tree: Tree) -> "_Names":
        named = sorted(
            (plain(f"{name}\n{tree.leaf_codes[pk]}"), pk) for pk, name in tree.leaf_names.items()
        )
        rank = {pk: at for at, (_, pk) in enumerate(named)}
        ranks = np.array([rank[pk] for pk in tree.leaf_ids.tolist()], dtype=np.int64)
        return cls([text for text, _ in named], ranks)

    def mentions(self, word: str) -> Mask:
        return np.array([word in text for text in self.texts], dtype=bool)[self.ranks]


@cached
def _names(index: SeriesIndex) -> dict[str, _Names]:
    return {name: _Names.of(tree) for name, tree in index.trees.items()}


class SeriesListing(Listing):
    def _searched(self, rows: SeriesRows) -> SeriesRows:
        for word in plain(self.words).split()[:8]:
            rows = rows.mentioning(word)
        return rows

    def _sorted(self, rows: SeriesRows) -> SeriesRows:
        sort = self.request.GET.get("sort", "")
        if not any(one.sortable and one.key == sort.removeprefix("-") for one in self.columns):
            sort = "-baseline" if rows.part.run else "product"
        return rows.sorted_by(sort)


def series_listing(request: HttpRequest, part: RunSlice) -> Listing:
    return SeriesListing(
        request,
        SeriesRows(part, part.all_rows),
        _columns(part),
        f"{part.portfolio.name} series",
        search=list(part.index.trees),
        filters=_filters(part),
        empty=_("No series yet. They appear when sales are imported."),
    )


def _columns(part: RunSlice) -> list[Column]:
    columns = [
        *member_columns(part.index.dimensions, link=lambda row: row["path"]),
        *(
            [Column("unit", _("Unit"), sortable=False)]
            if part.index.unit(part.all_rows) is None
            else []
        ),
        Column("abc", _("ABC"), sortable=False),
        Column("xyz", _("XYZ"), sortable=False),
        Column(
            "pattern",
            _("Pattern"),
            value=lambda row: PATTERN_NAMES.get(row["pattern"]),
            sortable=False,
        ),
    ]
    if part.run is None:
        return columns
    return [
        *columns,
        Column("method", _("Method"), value=_method, sortable=False),
        Column("level", _("Recent sales"), "number", hint=_("Mean per period before the run.")),
        Column("baseline", _("Baseline"), "number", hint=_("Mean per period over the horizon.")),
        Column("wape", _("Usual error"), "percent", hint=_("Backtest error as a share of sales.")),
        Column(
            "gain",
            _("Gain over naive"),
            "percent_change",
            hint=_("Error saved against repeating the last sales."),
        ),
    ]


def _method(row: dict[str, Any]) -> str:
    return _("%(method)s (pinned)") % row if row["pin"] and row["method"] else row["method"]


def _filters(part: RunSlice) -> list[Filter]:
    filters = [replace(one, apply=partial(_in_class, one.key)) for one in class_filters()]
    special = [("pinned", _("Pinned")), ("no-history", _("No history"))]
    if part.run is None:
        return [*filters, Filter("show", _("Show"), special, _special)]
    methods = [(name, method_label(name)) for name in baseline_of(part.run).method_counts]
    special += [("fell-back", _("Fell back")), ("worse", _("Worse than naive"))]
    return [
        *filters,
        Filter("method", _("Method"), methods, lambda rows, one: rows.where(rows.methods() == one)),
        Filter("show", _("Show"), special, _special),
    ]


def _in_class(key: str, rows: SeriesRows, chosen: str) -> SeriesRows:
    return rows.stored_as(**{key: chosen})


def _special(rows: SeriesRows, chosen: str) -> SeriesRows:
    if chosen == "pinned":
        return rows.stored_as(pin__isnull=False)
    if chosen == "no-history":
        return rows.stored_as(actuals=None)
    if chosen == "worse":
        return rows.where(rows.figure("gain") < 0)
    return rows.where(rows.figure("fell_back") == 1)
