"""The parts of a scope one step down each tree, for drilling."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import QueryDict

from planning.arrays import Floats, Ints
from planning.catalogue.dimensions import DIMENSION_NAMED, LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.slices import Slice, relative
from planning.search import plain

_PER_PAGE = 8
_PAGES = [f"{name}_page" for name in DIMENSION_NAMED]
_Part = tuple[Scope, Ints]


def breakdown(query: QueryDict, part: Slice, totals: Mapping[str, Floats]) -> dict[str, Any]:
    """For `plans/breakdown.html`. Parts are ranked by the gap from the first total to the last."""
    first, *_between, last = totals.values()
    words = query.get("find", "").strip()
    tables: list[dict[str, Any]] = []
    for dimension in part.index.trees:
        parts = parts_of(part, dimension, np.abs(last - first) + last * 1e-9)
        if words:
            parts = [one for one in parts if _is_named(part, one[0], dimension, plain(words))]
        if parts:
            page = Paginator(parts, _PER_PAGE).get_page(query.get(f"{dimension}_page"))
            turns = {"previous": page.number - 1, "next": page.number + 1}
            tables.append(
                {
                    "title": DIMENSION_NAMED[dimension].by_label,
                    "page": page,
                    "rows": [
                        _row(query, part, dimension, one, list(totals.values())) for one in page
                    ],
                    **{name: _with(query, {f"{dimension}_page": to}) for name, to in turns.items()},
                }
            )
    kept = _with(query, dict.fromkeys(("find", *_PAGES)))
    return {
        "tables": tables,
        "headings": list(totals),
        "words": words,
        "is_long": bool(words) or any(table["page"].has_other_pages() for table in tables),
        "kept": QueryDict(kept).dict().items(),
    }


def parts_of(part: Slice, dimension: str, sizes: Floats) -> list[_Part]:
    """The slice's children, the largest by `sizes` first."""
    return sorted(part.children(dimension), key=lambda child: -sizes[child[1]].sum())


def _is_named(part: Slice, scope: Scope, dimension: str, words: str) -> bool:
    code = part.index.trees[dimension].leaf_codes.get(getattr(scope, dimension), "")
    return words in plain(f"{part.index.name(scope, dimension)} {code}")


def _row(
    query: QueryDict, part: Slice, dimension: str, child: _Part, totals: Sequence[Floats]
) -> dict[str, Any]:
    scope, rows = child
    sums = [float(one[rows].sum()) for one in totals]
    cleared = dict.fromkeys((*LEVELS, "find", *_PAGES, "page"))
    return {
        "name": part.index.name(scope, dimension),
        "query": _with(query, cleared | scope.ids),
        "sums": sums,
        "change": relative(sums[-1], sums[0]),
    }


def _with(query: QueryDict, changes: Mapping[str, Any]) -> str:
    changed = query.copy()
    for name, value in changes.items():
        changed.pop(name, None)
        if value is not None:
            changed[name] = str(value)
    return changed.urlencode()
