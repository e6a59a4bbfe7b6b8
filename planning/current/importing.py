"""Sales to date and open orders, as kinds of import."""

from dataclasses import replace
from typing import Any

import pandas as pd
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.current.models import CurrentFigures
from planning.current.selectors import stored_entries
from planning.current.writing import entries_of, faults_in, prepared, put_back, write_entries
from planning.history.writing import check_currency, series_by_codes
from planning.imports.kinds import Applied, ImportKind, Staged
from planning.imports.previews import Line, Preview
from planning.imports.rejections import rejecting
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.reading import CUSTOMER, PERIOD, PRODUCT, QUANTITY, SITE, Field, ReadingOptions, Table
from planning.text import Message, Refusal, counted
from planning.web.spreadsheets import Sheet

_REVENUE = Field("revenue", required=False, is_money=True)
_DUE = ("due date", "delivery date", "due", "requested date", "data entrega", "entrega")
_OPEN = ("open quantity", "open qty", "orders", "backlog", "carteira", "saldo")


class SalesToDateImport(ImportKind):
    name = CurrentFigures.Kind.SALES.value
    label = CurrentFigures.Kind.SALES.label
    description = _("This period's invoices so far. They are shown beside the plan.")
    order = 12
    fields = (PRODUCT, SITE, CUSTOMER, PERIOD, QUANTITY, _REVENUE)

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> Table:
        """By the day where the file has days, since they give the pace."""
        try:
            return super().read(content, replace(options, grain=Grain.DAY), file_name)
        except Refusal as refusal:
            if refusal.field != "grain":
                raise
        return super().read(content, options, file_name)

    def checked(self, staged: Staged) -> Table:
        portfolio, table = staged.portfolio, staged.table
        check_currency(portfolio, table.currency)
        figures = table.frame.filter(["quantity", "revenue"])
        frame = table.frame[figures["quantity"].notna() | figures.fillna(0).any(axis=1)]
        frame = prepared(portfolio, self.name, frame, table.grain or portfolio.grain)
        table = replace(table, frame=frame)
        for bad, field, cause in faults_in(portfolio, self.name, frame):
            table = rejecting(table, bad[table.frame.index], field, cause)
        return table

    def template(self, portfolio: Portfolio | None) -> Sheet:
        header = [*(portfolio or Portfolio()).dimension_names, "period", "quantity", "revenue"]
        if portfolio is None:
            return Sheet("Consensa", header, [])
        start = portfolio.grain.start_of(portfolio.periods_ahead.start)
        return Sheet(
            "Consensa", header, ([*key, start] for key in sorted(series_by_codes(portfolio)))
        )

    def preview(self, staged: Staged) -> Preview:
        if staged.table.frame.empty:
            raise Refusal("%(file)s holds no numbers to import.", file=staged.file_name)
        return self.described(staged.portfolio, staged.table.frame)

    def apply(self, staged: Staged) -> Applied:
        return self.written(staged.portfolio, staged.table.frame)

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        put_back(portfolio, self.name, kept)

    def described(self, portfolio: Portfolio, frame: pd.DataFrame) -> Preview:
        preview = Preview(notes=self.effects(portfolio, frame))
        preview.notes.append(Message("They never reach the baseline's history or any score."))
        preview.figures = [
            (Message("Series"), frame["series_ids"].nunique()),
            (Message("Total quantity"), frame["quantity"].sum()),
        ]
        if frame["revenue"].notna().any():
            preview.add_revenue(frame["revenue"].sum(), portfolio.currency)
        if len(frame):
            is_daily = (frame["days"] == frame["ends"]).all()
            totals = frame.groupby("days" if is_daily else "period")["quantity"].sum()
            preview.grain = Grain.DAY if is_daily else portfolio.grain
            preview.periods = periods = range(totals.index[0], totals.index[-1] + 1)
            values = totals.reindex(periods, fill_value=0)
            preview.lines = [Line("actual", Message("In the file"), periods.start, values)]
        return preview

    def effects(self, portfolio: Portfolio, frame: pd.DataFrame) -> list[Message]:
        first, last = map(Grain.DAY.start_of, (frame["days"].min(), frame["ends"].max()))
        effects = [
            Message(
                "They replace any sales to date from %(first)s to %(last)s.", first=first, last=last
            )
        ]
        if frame["period"].min() < portfolio.periods_ahead.start:
            effects.append(
                Message("Periods that already have actuals only teach the usual pace of sales.")
            )
        return effects

    def written(self, portfolio: Portfolio, frame: pd.DataFrame) -> Applied:
        summary = counted(
            "%(count)s series, with a quantity of %(quantity)s in all.",
            "%(count)s series, with a quantity of %(quantity)s in all.",
            frame["series_ids"].nunique(),
            quantity=float(frame["quantity"].sum()),
        )
        kept = write_entries(portfolio, self.name, entries_of(frame))
        return Applied(summary, kept, f"{portfolio.get_absolute_url()}current/")


class OrdersImport(SalesToDateImport):
    name = CurrentFigures.Kind.ORDERS.value
    label = CurrentFigures.Kind.ORDERS.label
    description = _("All that is ordered and not yet invoiced. Each file replaces the last.")
    order = 13
    fields = (
        *(PRODUCT, SITE, CUSTOMER),
        Field("period", "period", required=False, synonyms=_DUE),
        Field("quantity", synonyms=_OPEN),
        _REVENUE,
    )
    field_labels = {"period": _("Due")}

    def effects(self, portfolio: Portfolio, frame: pd.DataFrame) -> list[Message]:
        stored = stored_entries(portfolio, self.name).quantities.sum()
        replaced = Message(
            "They replace all the stored orders, a quantity of %(quantity)s.", quantity=stored
        )
        overdue = Message(
            "Orders that are overdue, or have no date, count in the period under way."
        )
        return [replaced, overdue] if stored else [overdue]


KINDS = [SalesToDateImport(), OrdersImport()]
