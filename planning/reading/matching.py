"""Matches a grid's columns to fields, by their headers and by what they hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from planning.reading import vocabulary
from planning.reading.cells import Mask
from planning.reading.fields import Field
from planning.reading.findings import Choice, Question, RoleSample, clipped, some
from planning.reading.grid import Grid
from planning.reading.options import DIMENSIONS, ROLES, ReadingOptions
from planning.reading.profiles import Profile
from planning.text import Message, Refusal

FIELD_NAMES = {
    "product": Message("product"),
    "site": Message("site"),
    "customer": Message("customer"),
    "revenue": Message("revenue"),
    "price": Message("price"),
    "family": Message("family"),
    "region": Message("region"),
    "channel": Message("channel"),
    "drivers": Message("driver"),
    "period": Message("period"),
    "quantity": Message("quantity"),
    "baseline": Message("baseline"),
    "forecast": Message("forecast"),
    "actual": Message("actual"),
    "expert": Message("expert"),
    "pessimistic": Message("pessimistic"),
    "optimistic": Message("optimistic"),
}
_MOST_CHOICES = 30
_FIRST_ROWS = 5


class Matching:
    """Hands out each column at most once. `found` maps a field's name to its columns."""

    def __init__(self, grid: Grid, options: ReadingOptions, fields: Sequence[Field]) -> None:
        self.grid = grid
        self.layout = options.layout
        self.options = options
        self.across: list[str] = []
        self.found = {
            field.name: tuple(grid.find(name, field.name) for name in asked)
            for field in fields
            if (asked := options.columns_of(field.name)) is not None
        }
        self._profile = cache(lambda name: Profile(grid[name], grid.headings.get(name, "")))

    def __getitem__(self, name: str) -> Profile:
        return self._profile(name)

    def free(self) -> list[str]:
        taken = {*self.across, *(name for names in self.found.values() for name in names)}
        return [name for name in self.grid.columns if name not in taken]

    def by_header(self, fields: Sequence[Field], *, loosely: bool) -> None:
        """The surest headers are given out first, so "Region" is a site only if none is better."""
        for ceiling in (0, vocabulary.LOOSE, *([2 * vocabulary.LOOSE] if loosely else [])):
            for field in fields:
                if field.name not in self.found and (best := self._best(field, ceiling)):
                    if len(best) > 1:
                        raise self.question(field.name, best)
                    self.found[field.name] = (best[0],)

    def _best(self, field: Field, ceiling: int) -> list[str]:
        return surest({n: rank for n, rank in self.ranks(field).items() if rank < ceiling})

    def ranks(self, field: Field) -> dict[str, int]:
        """The free columns whose headers could name a field, and how surely."""
        ranks = {
            name: vocabulary.rank(self.grid.headings[name], field.name, field.synonyms)
            for name in self.free()
        }
        return {n: r for n, r in ranks.items() if r is not None and self._suits(n, field, r)}

    def _suits(self, name: str, field: Field, rank: int) -> bool:
        if rank < 0:
            return True
        if field.kind == "number":
            return rank == 0 or self[name].is_numeric
        if rank < vocabulary.LOOSE:
            return not self[name].is_empty or field.name not in (*DIMENSIONS, "period")
        # "Product A" over figures is a product's sales, but "Product key" holds codes.
        is_code = vocabulary.names_codes(name) and not self[name].has_cents
        return not self[name].is_empty and (is_code or not self[name].is_numeric)

    def first_rows(self, grid: Grid, live: Mask) -> list[RoleSample]:
        rows = np.flatnonzero(live)[:_FIRST_ROWS]
        used = [(role, name) for role, names in self.found.items() for name in names]
        used = [pair for pair in used if pair[1] not in self.across]
        used += [("quantity", name) for name in self.across[:_FIRST_ROWS]]
        return [
            RoleSample(role, name, tuple(clipped(grid[name].text(row), 40) for row in rows))
            for role, name in used
        ]

    def question(self, field: str, candidates: Sequence[str], *others: Choice) -> Refusal:
        name = FIELD_NAMES.get(field, field)
        if not candidates and not others:
            return Refusal(
                "No column for the %(field)s was found. The columns are: %(names)s.",
                on=field,
                field=name,
                names=some([clipped(column) for column in self.grid.columns], 20),
            )
        flag = f"--{field} " if field in ROLES else f"--column {field}="
        choices = [
            Choice(column, self._with_samples(column), f'{flag}"{column}"')
            for column in candidates[:_MOST_CHOICES]
        ]
        message = Message("Which column holds the %(field)s?", field=name)
        return Question(message, field, [*choices, *others])

    def _with_samples(self, name: str) -> str:
        samples = "; ".join(clipped(text, 25) for text in self.grid[name].examples())
        return f"{name}: {samples}" if samples else name


def surest(ranks: dict[str, int]) -> list[str]:
    return [name for name, rank in ranks.items() if rank == min(ranks.values())]
