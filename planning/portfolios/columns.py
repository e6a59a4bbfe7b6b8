"""What lists need in order to show, search and load the members that name a series."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

from planning.catalogue.dimensions import DIMENSIONS, Dimension
from planning.web.listing import Column

SERIES_RELATED = [f"series__{dimension.name}" for dimension in DIMENSIONS]
SERIES_SEARCHED = [f"{path}__{part}" for path in SERIES_RELATED for part in ("code", "name")]
SCOPE_SEARCHED = [
    path
    for one in DIMENSIONS
    for path in (f"{one.group}__name", f"{one.name}__code", f"{one.name}__name")
]
_Link = Callable[[Any], str] | None


def member_columns(dimensions: Iterable[Dimension], link: _Link = None) -> list[Column]:
    """For rows that hold a text under each dimension's name. The first column carries the link."""
    return [
        Column(one.name, one.label, link=None if at else link) for at, one in enumerate(dimensions)
    ]


def series_columns(
    dimensions: Iterable[Dimension], link: _Link = None, *, as_codes: bool = False
) -> list[Column]:
    """For records that point at a series."""

    def reader(name: str) -> Callable[[Any], str]:
        member = attrgetter(f"series.{name}")
        return lambda row: member(row).code if as_codes else str(member(row))

    return [
        Column(
            f"series__{one.name}__code",
            one.label,
            value=reader(one.name),
            link=None if at else link,
        )
        for at, one in enumerate(dimensions)
    ]
