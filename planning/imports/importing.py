"""Sales, as a kind of import."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planning.accounts.models import User
from planning.history.writing import Sales, series_by_codes, take_back
from planning.imports.kinds import Applied, ImportKind, Staged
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
        "What was sold, by period or as invoice lines. Products and sites are created as needed."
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
        header = [*(portfolio or Portfolio()).dimension_names, "period", "quantity"]
        if portfolio is None or portfolio.last_period is None:
            shown = portfolio or Portfolio()
            days = [shown.grain.start_of(shown.current_period - back) for back in (3, 2, 1)]
            product, site = gettext("Example product"), gettext("Example site")
            return Sheet(
                "sales",
                ["product", "site", *header[-2:]],
                [[product, site, day, 100] for day in days],
            )
        due = portfolio.grain.start_of(portfolio.last_period + 1)
        return Sheet(
            "sales", header, [[*key, due, None] for key in sorted(series_by_codes(portfolio))]
        )

    def preview(self, staged: Staged) -> Preview:
        history: History = staged.table
        span = _complete_periods(staged)
        zero_the_rest = "zero_the_rest" in staged.switches
        preview = preview_sales(
            staged.portfolio, _sales(history, span), zero_the_rest=zero_the_rest
        )
        preview.figures.insert(0, (Message("Rows read"), history.rows_read))
        preview.warnings[:0] = _about_unfinished(staged, span)
        if span == range(history.first_period, history.last_period + 1):
            preview.idle_switches.append("count_as_complete")
        return preview

    def apply(self, staged: Staged) -> Applied:
        sales = _sales(staged.table, _complete_periods(staged))
        return apply_sales(
            staged.portfolio, sales, zero_the_rest="zero_the_rest" in staged.switches
        )

    def undo(self, actor: User, portfolio: Portfolio, kept: dict[str, Any]) -> None:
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
    return Sales.of(frame if inside.all() else frame[inside], span)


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
    return said


KINDS = [SalesKind()]
