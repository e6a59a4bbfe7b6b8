"""Finds how a file like this one was read last time."""

from collections.abc import Iterable
from typing import Any

from planning.imports.models import Import
from planning.reading import ReadingOptions, outline
from planning.reading.header import heading_stamp
from planning.text import Refusal

_LOOKED_BACK = 20


def remembered_options(entry: Import, content: bytes) -> dict[str, Any] | None:
    done = Import.objects.filter(
        kind=entry.kind,
        portfolio=entry.portfolio,
        state__in=(Import.State.APPLIED, Import.State.UNCHANGED),
    ).exclude(options={})
    earlier = list(done.values_list("options", "reading")[:_LOOKED_BACK])
    # The sheets and the encoding decide what the columns are; each choice of them is tried once.
    seen: dict[Any, tuple[set[str], list[str]] | None] = {}
    for options, reading in earlier:
        opening = tuple(options.get("sheets", ())), options.get("encoding")
        if opening not in seen:
            seen[opening] = _shape(content, ReadingOptions(sheets=opening[0], encoding=opening[1]))
        shape = seen[opening]
        if shape is None or shape[0] != _headings(name for name, _ in reading["columns"]):
            continue
        # A choice of sheets would silently leave out one that was added since.
        if not opening[0] or shape[1] == reading["sheets"]:
            return dict(options)
    return None


def _shape(content: bytes, options: ReadingOptions) -> tuple[set[str], list[str]] | None:
    try:
        found = outline(content, options)
    except Refusal:
        return None
    return _headings(column.name for column in found.columns), list(found.sheets)


def _headings(names: Iterable[str]) -> set[str]:
    """A file with periods across gains a column every month, and is still the same kind."""
    return {name for name in names if not heading_stamp(name)}
