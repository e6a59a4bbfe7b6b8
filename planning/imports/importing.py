"""Sales, as a kind of import."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.history.writing import Sales, series_by_codes, take_back
from planning.imports import sales_members
from planning.imports.kinds import MASTER_DATA, Applied, ImportKind, Staged
from planning.imports.master_data import CustomersKind, ProductsKind, SitesKind
from planning.imports.previews import Preview
from planning.imports.recording import apply_sales
from planning.imports.sales_preview import preview_sales
from planning.portfolios.models import Portfolio
from planning.reading import SALES_FIELDS, History, Outline, ReadingOptions, outline, read_history
from planning.text import Message, Refusal
from planning.web.spreadsheets import Sheet


class SalesKind(ImportKind):
    name = "sales"
    label = _("Sales")
    description = _(
        "What was sold, by period or as invoice lines. Products, sites, customers and their trees "
        "are created from the same file."
    )
    order = 10
    creates_portfolio = True
    fields = SALES_FIELDS
    field_labels = {
        "product_name": _("Name of the product"),
        "site_name": _("Name of the site"),
        "customer_name": _("Name of the customer"),
        "price": _("Unit price"),
    }
    switches = {
        "count_as_complete": _("Count unfinished periods as complete"),
        "zero_the_rest": _("Set stored sales in these periods to zero where the file has none"),
        sales_members.KEEP: _("Leave existing products, sites and customers as they are"),
    }

    def options_for(self, portfolio: Portfolio | None, asked: ReadingOptions) -> ReadingOptions:
        options = super().options_for(portfolio, asked)
        by_customer = portfolio is not None and portfolio.has_customers
        if asked.master_data is None and by_customer and asked.customer is None:
            options = replace(options, master_data=True)
        elif asked.master_data is None and (asked.customer or asked.revenue or asked.price):
            # Whoever names these wants the trees too, but no customers or money beyond them.
            unnamed = {role: () for role in ("customer", "revenue") if not asked.columns_of(role)}
            options = ReadingOptions.from_json(
                {**options.to_json(), **unnamed, "master_data": True}
            )
        if portfolio and not by_customer and asked.customer is None and portfolio.series.exists():
            options = replace(options, customer=())
        return options

    def outline(self, content: bytes, options: ReadingOptions) -> Outline:
        return outline(content, options, sales=True)

    def read(self, content: bytes, options: ReadingOptions, file_name: str) -> History:
        history = read_history(content, options, name=file_name)
        history.check_signs()
        return history

    def template(self, portfolio: Portfolio | None) -> Sheet:
        """A row for each series in the next period due, or a few examples."""
        if portfolio is None or portfolio.last_period is None:
            shown = portfolio or Portfolio()
            days = [shown.grain.start_of(shown.current_period - back) for back in (3, 2, 1)]
            names = gettext("Example product"), gettext("Example site")
            header = ["product", "site", "period", "quantity"]
            return Sheet("sales", header, [[*names, day, 100] for day in days])
        measures = ["quantity", "revenue"] if portfolio.currency else ["quantity"]
        blanks = [portfolio.grain.start_of(portfolio.last_period + 1), *[None] * len(measures)]
        rows = [[*key, *blanks] for key in sorted(series_by_codes(portfolio))]
        return Sheet("sales", [*portfolio.dimension_names, "period", *measures], rows)

    def preview(self, staged: Staged) -> Preview:
        history: History = staged.table
        span = _complete_periods(staged)
        zero_the_rest = "zero_the_rest" in staged.switches
        sales = _sales(history, span)
        preview = preview_sales(staged.portfolio, sales, zero_the_rest=zero_the_rest)
        sales_members.preview_members(preview, staged, sales)
        preview.figures.insert(0, (Message("Rows read"), history.rows_read))
        preview.warnings[:0] = _about_unfinished(staged, span)
        if span == range(history.first_period, history.last_period + 1):
            preview.idle_switches.append("count_as_complete")
        return preview

    def changes_master_data(self, staged: Staged) -> bool:
        if not staged.table.members:
            return False
        sales = _sales(staged.table, _complete_periods(staged))
        return bool(sales_members.revisions_of(staged, sales, {}))

    def apply(self, staged: Staged) -> Applied:
        sales = _sales(staged.table, _complete_periods(staged))
        zero_the_rest = "zero_the_rest" in staged.switches
        applied = apply_sales(staged.portfolio, sales, zero_the_rest=zero_the_rest)
        if not (members := sales_members.write_members(staged, sales, applied.kept)):
            return applied
        summary = applied.summary if applied.kept else Message("Only the master data changed.")
        return Applied(summary, {**applied.kept, MASTER_DATA: members})

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
        sales_members.take_back_members(actor, kept.get(MASTER_DATA, {}))
        portfolio.refresh_from_db()
        if kept.keys() - {MASTER_DATA}:
            take_back(portfolio, kept)


def _complete_periods(staged: Staged) -> range:
    history: History = staged.table
    if "count_as_complete" in staged.switches:
        return range(history.first_period, history.last_period + 1)
    last = min(history.last_complete_period, staged.portfolio.current_period - 1)
    return range(history.first_period + history.first_incomplete, last + 1)


def _sales(history: History, span: range) -> Sales:
    frame = history.frame
    if len(history.unknown):
        frame = pd.concat([frame, history.unknown.assign(quantity=np.nan)], ignore_index=True)
    inside = frame["period"].between(span.start, span.stop - 1)
    if not inside.any():
        raise Refusal(
            "The file has no sales in a complete period. Choose a finer grain, upload a longer "
            "file, or count unfinished periods as complete."
        )
    return Sales.of(frame if inside.all() else frame[inside], span, history.currency)


def _about_unfinished(staged: Staged, span: range) -> list[Message]:
    history: History = staged.table
    grain, current = history.grain, staged.portfolio.current_period
    if "count_as_complete" in staged.switches:
        return [Message("As you chose, every period counts as complete and is imported.")]
    said = []
    if history.last_period >= current:
        start = grain.start_of(max(current, history.first_period))
        said.append(Message("The periods from %(start)s on are not over yet.", start=start))
    left = history.frame[~history.frame["period"].between(span.start, span.stop - 1)]
    if len(left):
        said.append(
            Message(
                "A quantity of %(quantity)s in unfinished periods is not imported. A later file "
                "that holds those periods whole will bring it in.",
                quantity=float(left["quantity"].sum()),
            )
        )
    if len(left) and history.last_period == current:
        said.append(
            Message("To see the period under way beside the plan, import this as “Sales to date”.")
        )
    return said


KINDS = [SalesKind(), ProductsKind(), SitesKind(), CustomersKind()]
