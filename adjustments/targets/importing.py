"""Targets and capacity limits from a file, for series or for groups."""

from collections import defaultdict
from functools import cache
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from adjustments.targets.models import Target
from adjustments.targets.services import (
    WRITERS,
    check_quantity,
    check_scope,
    plausible_periods,
    targets_by_scope,
    write_targets,
)
from planning.accounts.models import User
from planning.catalogue.dimensions import DIMENSIONS, LEVELS
from planning.catalogue.scope import Scope
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Preview
from planning.portfolios.index import SeriesIndex, index_of
from planning.portfolios.models import Portfolio
from planning.reading import PERIOD, Field
from planning.text import Message, Refusal, counted
from planning.web.spreadsheets import Sheet

_Cells = dict[Scope, dict[int, float]]


class TargetImport(ImportKind):
    name = "targets"
    label = _("Targets")
    description = _("What the business wants to sell, for products, sites or groups of them.")
    roles = WRITERS
    kind = Target.Kind.TARGET.value
    fields = (
        *(Field(level, "text", required=False) for level in LEVELS),
        PERIOD,
        Field("target", synonyms=("quantity", "budget")),
    )

    def template(self, portfolio: Portfolio | None) -> Sheet:
        levels = [
            level
            for one in (portfolio or Portfolio()).dimensions
            for level in (one.group, one.name)
        ]
        header = [*levels, "period", self.kind]
        if portfolio is None or portfolio.last_period is None:
            return Sheet("Consensa", header, [])
        index, first = index_of(portfolio), portfolio.last_period + 1
        starts = [portfolio.grain.start_of(first + lead) for lead in range(portfolio.horizon)]
        codes = sorted(index.products.leaf_codes.values())
        rows = (
            [None, code, *[None] * (len(levels) - 2), start, None]
            for code in codes
            for start in starts
        )
        return Sheet("Consensa", header, rows)

    def preview(self, staged: Staged) -> Preview:
        cells = self._cells(staged)
        stored = targets_by_scope(staged.portfolio, self.kind, cells)
        replaced = sum(
            old != cells[scope].get(period, old)
            for scope in cells.keys() & stored.keys()
            for period, old in stored[scope].by_period.items()
        )
        periods = {period for quantities in cells.values() for period in quantities}
        return Preview(
            figures=[
                (Message("Series and groups"), len(cells)),
                (Message("Numbers"), sum(map(len, cells.values()))),
                (Message("Numbers replaced"), replaced),
            ],
            notes=[Message("They are shown beside the forecast, and never alter it.")],
            grain=staged.portfolio.grain,
            periods=range(min(periods), max(periods) + 1),
        )

    def apply(self, staged: Staged) -> Applied:
        cells = self._cells(staged)
        before = write_targets(staged.portfolio, self.kind, cells)
        changes = [
            [scope.ids, [[period, old, cells[scope][period]] for period, old in olds.items()]]
            for scope, olds in before.items()
        ]
        count = sum(map(len, before.values()))
        return Applied(
            counted("%(count)s number changed.", "%(count)s numbers changed.", count),
            {"changes": changes} if changes else {},
            reverse("targets:list", args=[staged.portfolio.pk]),
        )

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        """A number that someone has typed over since stays as they typed it."""
        changes = {Scope(**ids): cells for ids, cells in kept["changes"]}
        stored = targets_by_scope(portfolio, self.kind, changes)
        restored = {}
        for scope in changes.keys() & stored.keys():
            now = stored[scope].by_period
            restored[scope] = {at: old for at, old, new in changes[scope] if now.get(at) == new}
        write_targets(portfolio, self.kind, restored)

    def _cells(self, staged: Staged) -> _Cells:
        frame, portfolio = staged.table.frame, staged.portfolio
        frame = frame.dropna(subset=[self.kind]).reindex(
            columns=["row", "period", self.kind, *LEVELS], fill_value=""
        )
        if frame.empty:
            raise Refusal("%(file)s holds no numbers to import.", file=staged.file_name)
        scope_named, plausible = (
            cache(_Names(index_of(portfolio)).scope),
            plausible_periods(portfolio),
        )
        cells: _Cells = defaultdict(dict)
        for row, period, quantity, *names in frame.itertuples(index=False):
            try:
                if period not in plausible or not 0 <= quantity < 1e15:
                    check_quantity(portfolio, period, quantity)
                if cells[scope_named(*names)].setdefault(period, quantity) != quantity:
                    raise Refusal("An earlier row gives another number for this scope and period.")
            except Refusal as refusal:
                raise Refusal(
                    "%(file)s, row %(row)s, column “%(column)s”: %(cause)s",
                    file=staged.file_name,
                    row=str(row),
                    column=refusal.field if refusal.field in LEVELS else self.kind,
                    cause=refusal.message,
                ) from None
        return cells


class CapacityImport(TargetImport):
    name = "capacity"
    label = _("Capacity limits")
    description = _("The most that can be supplied, for products, sites or groups of them.")
    kind = Target.Kind.CAPACITY.value
    fields = (
        *TargetImport.fields[:-1],
        Field("capacity", synonyms=("quantity", "limit", "capacidade", "capacidad")),
    )
    field_labels = {"capacity": _("Capacity")}


class _Names:
    """Finds the scope that a row names. A blank stands for all."""

    def __init__(self, index: SeriesIndex) -> None:
        self.index = index
        self.known: dict[str, dict[str, int]] = defaultdict(dict)
        for name, tree in index.trees.items():
            self.known[name] = tree.ids_by_code
            self.known[tree.dimension.group] = {one: pk for pk, one in tree.group_names.items()}

    def scope(self, *names: str) -> Scope:
        given = dict(zip(LEVELS, names, strict=True))
        ids = {}
        for level in (one.name if given[one.name] else one.group for one in DIMENSIONS):
            if given[level] and given[level] not in self.known[level]:
                raise Refusal("This portfolio has no “%(name)s”.", on=level, name=given[level])
            ids[level] = self.known[level].get(given[level]) if given[level] else None
        scope = Scope(**ids)
        if self.index.row_of(scope) is None:
            check_scope(self.index, scope)
        return scope


KINDS = [TargetImport(), CapacityImport()]
