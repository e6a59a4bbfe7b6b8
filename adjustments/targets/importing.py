"""Targets and capacity limits from a file, for series or for groups."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from adjustments.targets.models import Target, TargetType
from adjustments.targets.plausibility import ask_if_money, beside_last_year
from adjustments.targets.services import (
    LARGEST,
    NOT_A_TARGET,
    WRITERS,
    targets_by_scope,
    write_targets,
)
from planning.accounts.models import User
from planning.catalogue.scope import Scope
from planning.history.writing import check_currency
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Preview
from planning.imports.rejections import rejecting
from planning.imports.scopes import SCOPE_FIELDS, product_rows, scope_header, with_scopes
from planning.portfolios.checks import TOO_FAR, plausible_periods
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.reading import PERIOD, Field, ReadingOptions, Table
from planning.text import Message, Refusal, counted
from planning.web.spreadsheets import Sheet

_Cells = dict[Scope, dict[int, float]]


class TargetImport(ImportKind):
    name = "targets"
    label = _("Targets")
    description = _(
        "What the business wants to sell, in units or in money, by period, quarter or fiscal year."
    )
    roles = WRITERS
    kind = Target.Kind.TARGET.value
    fields = (
        *SCOPE_FIELDS,
        PERIOD,
        Field("target", synonyms=("quantity", "budget", "revenue"), is_money=True),
    )

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> Table:
        """Years and quarters are the portfolio's fiscal ones, named by the year they begin in."""
        try:
            return super().read(content, options, file_name)
        except Refusal as refusal:
            if refusal.field != "grain" or self.kind != Target.Kind.TARGET:
                raise
        return super().read(content, replace(options, grain=None, fiscal_start=None), file_name)

    def checked(self, staged: Staged) -> Table:
        portfolio, kind = staged.portfolio, self.kind
        if staged.table.grain not in (portfolio.grain, *portfolio.calendar.coarser):
            raise Refusal("Give the numbers by this portfolio's periods, or by month or longer.")
        table = replace(staged.table, frame=staged.table.frame.dropna(subset=[kind]))
        table = rejecting(table, ~table.frame[kind].between(0, LARGEST), kind, NOT_A_TARGET)
        type, index = self._type(staged), index_of(portfolio)
        near = type.numbers_in(portfolio, plausible_periods(portfolio))
        table = rejecting(table, ~table.frame["period"].between(near[0], near[-1]), kind, TOO_FAR)
        if kind == Target.Kind.TARGET and table.options.measure is None:
            given = _cells(with_scopes(table, index, kind, one_unit=False))
            ask_if_money(portfolio, type, table, given)
        check_currency(portfolio, table.currency if type.in_money else "")
        table = with_scopes(table, index, kind, one_unit=not type.in_money)
        frame = table.frame
        twice = frame.duplicated(["scope", "period"]) & ~frame.duplicated(["scope", "period", kind])
        cause = Message("An earlier row gives another number for this scope and period.")
        return rejecting(table, twice, kind, cause)

    def template(self, portfolio: Portfolio | None) -> Sheet:
        header = [*scope_header(portfolio), "period", self.kind]
        if portfolio is None or portfolio.last_period is None:
            return Sheet("Consensa", header, [])
        starts = [portfolio.grain.start_of(period) for period in portfolio.periods_ahead]
        rows = ([*row, start, None] for row in product_rows(portfolio) for start in starts)
        return Sheet("Consensa", header, rows)

    def preview(self, staged: Staged) -> Preview:
        cells, type = _cells(staged.table), self._type(staged)
        if not cells:
            raise Refusal("%(file)s holds no numbers to import.", file=staged.file_name)
        stored = targets_by_scope(staged.portfolio, type, cells)
        replaced = sum(
            old != cells[scope].get(period, old)
            for scope in cells.keys() & stored.keys()
            for period, old in stored[scope].by_period.items()
        )
        preview = beside_last_year(staged.portfolio, type, cells)
        preview.figures += [
            (Message("Series and groups"), len(cells)),
            (Message("Numbers"), sum(map(len, cells.values()))),
            (Message("Numbers replaced"), replaced),
        ]
        preview.notes.append(Message("They are shown beside the forecast, and never alter it."))
        return preview

    def apply(self, staged: Staged) -> Applied:
        cells, type = _cells(staged.table), self._type(staged)
        before = write_targets(staged.portfolio, type, cells)
        changes = [
            [scope.ids, [[period, old, cells[scope][period]] for period, old in olds.items()]]
            for scope, olds in before.items()
        ]
        count = sum(map(len, before.values()))
        return Applied(
            counted("%(count)s number changed.", "%(count)s numbers changed.", count),
            {"changes": changes, "type": vars(type)} if changes else {},
            reverse("targets:list", args=[staged.portfolio.pk]),
        )

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        """A number that someone has typed over since stays as they typed it."""
        changes = {Scope(**ids): cells for ids, cells in kept["changes"]}
        type = TargetType(**kept.get("type", {"kind": self.kind}))
        stored = targets_by_scope(portfolio, type, changes)
        restored = {}
        for scope in changes.keys() & stored.keys():
            now = stored[scope].by_period
            restored[scope] = {at: old for at, old, new in changes[scope] if now.get(at) == new}
        write_targets(portfolio, type, restored)

    def _type(self, staged: Staged) -> TargetType:
        table = staged.table
        in_money = self.kind == Target.Kind.TARGET and table.options.measure == "money"
        by = "" if table.grain == staged.portfolio.grain else str(table.grain)
        return TargetType(self.kind, in_money, by)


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


def _cells(table: Table) -> _Cells:
    cells: _Cells = defaultdict(dict)
    figure = next(kind for kind in Target.Kind.values if table.has(kind))
    for scope, period, quantity in table.frame[["scope", "period", figure]].itertuples(index=False):
        cells[scope][period] = quantity
    return cells


KINDS = [TargetImport(), CapacityImport()]
