"""Planned prices and price changes from a file."""

from dataclasses import replace
from typing import Any

import pandas as pd
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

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
from planning.prices.models import PlannedPrice
from planning.prices.services import WRITERS, Key, Terms, check_value, stored_prices, write_prices
from planning.reading import Field, Table
from planning.text import Message, Refusal, counted
from planning.web.spreadsheets import Sheet

_STARTS = ("from", "valid from", "start", "desde", "a partir de", "vigencia", "inicio")
_ENDS = ("to", "valid to", "valid until", "end", "ate", "fim", "hasta")


class PriceImport(ImportKind):
    name = "prices"
    label = _("Planned prices")
    description = _("Future prices, for products, sites, customers or groups of them.")
    roles = WRITERS
    kind = PlannedPrice.Kind.PRICE.value
    fields = (
        *SCOPE_FIELDS,
        Field("period", "period", synonyms=_STARTS),
        Field("until", "date", required=False, synonyms=_ENDS),
        Field("price", synonyms=("new price", "novo preco"), is_money=True),
    )
    field_labels = {"period": _("From"), "until": _("Until"), "change": _("Change in percent")}

    def template(self, portfolio: Portfolio | None) -> Sheet:
        header = [*scope_header(portfolio), "period", "until", self.kind]
        if portfolio is None or portfolio.last_period is None:
            return Sheet("Consensa", header, [])
        start = portfolio.grain.start_of(portfolio.last_period + 1)
        return Sheet("Consensa", header, ([*row, start] for row in product_rows(portfolio)))

    def checked(self, staged: Staged) -> Table:
        portfolio, table, kind = staged.portfolio, staged.table, self.kind
        check_currency(portfolio, table.currency)
        table = replace(table, frame=table.frame.dropna(subset=[kind]))
        for value in table.frame[kind].unique().tolist():
            try:
                check_value(kind, value, on=kind)
            except Refusal as refusal:
                table = rejecting(table, table.frame[kind] == value, kind, refusal.message)
        near = plausible_periods(portfolio)
        table = rejecting(table, ~table.frame["period"].between(near[0], near[-1]), kind, TOO_FAR)
        days = table.frame.get("until", [None] * len(table.frame))
        ends = {day: day and portfolio.grain.period_of(day) for day in set(days)}
        last = pd.Series([ends[day] for day in days], table.frame.index, dtype=float)
        table = replace(table, frame=table.frame.assign(last=last))
        cause = Message("The last period comes before the first.")
        table = rejecting(table, last < table.frame["period"], "until", cause)
        one_unit = kind == PlannedPrice.Kind.PRICE
        table = with_scopes(table, index_of(portfolio), kind, one_unit=one_unit)
        frame = table.frame
        twice = frame.duplicated(["scope", "period"]) & ~frame.duplicated(["scope", "period", kind])
        cause = Message("An earlier row gives another number for this scope and period.")
        return rejecting(table, twice, kind, cause)

    def preview(self, staged: Staged) -> Preview:
        given = self._given(staged)
        stored = stored_prices(staged.portfolio, given)
        replaced = sum(given[key] != (one.value, one.last_period) for key, one in stored.items())
        frame = staged.table.frame
        note = (
            Message("A price with no end holds until a later one begins.")
            if self.kind == PlannedPrice.Kind.PRICE
            else Message("A change with no end stays, and later changes come on top of it.")
        )
        return Preview(
            figures=[
                (Message("Numbers"), len(given)),
                (Message("Numbers replaced"), replaced),
                (Message("Lowest"), frame[self.kind].min()),
                (Message("Highest"), frame[self.kind].max()),
            ],
            notes=[note, Message("Approved plans keep their prices.")],
            grain=staged.portfolio.grain,
            periods=range(frame["period"].min(), frame["period"].max() + 1),
        )

    def apply(self, staged: Staged) -> Applied:
        given = self._given(staged)
        before = write_prices(staged.portfolio, given)
        changes = [[key[1].ids, key[2], old, given[key]] for key, old in before.items()]
        return Applied(
            counted("%(count)s number changed.", "%(count)s numbers changed.", len(changes)),
            {"changes": changes} if changes else {},
            reverse("prices:list", args=[staged.portfolio.pk]),
        )

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        """A price that someone has typed over since stays as they typed it."""
        changes = {(self.kind, Scope(**ids), at): both for ids, at, *both in kept["changes"]}
        restored: dict[Key, Any] = {
            key: changes[key][0] and tuple(changes[key][0])
            for key, one in stored_prices(portfolio, changes).items()
            if changes[key][1] == [one.value, one.last_period]
        }
        write_prices(portfolio, restored)

    def _given(self, staged: Staged) -> dict[Key, Terms]:
        rows = staged.table.frame[["scope", "period", self.kind, "last"]]
        if rows.empty:
            raise Refusal("%(file)s holds no numbers to import.", file=staged.file_name)
        return {
            (self.kind, scope, first): (value, None if pd.isna(last) else int(last))
            for scope, first, value, last in rows.itertuples(index=False)
        }


class PriceChangeImport(PriceImport):
    name = "price_changes"
    label = _("Price changes")
    description = _("Rises and cuts in percent, for products, sites, customers or groups of them.")
    kind = PlannedPrice.Kind.CHANGE.value
    fields = (
        *PriceImport.fields[:-1],
        Field("change", synonyms=("percent", "reajuste", "variacao"), takes_percent=True),
    )


KINDS = [PriceImport(), PriceChangeImport()]
