"""Notes that an import was applied, and takes sales that need no reading."""

import numpy as np
import pandas as pd
from django.db import transaction
from django.utils import timezone

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.history.writing import Sales, write_sales
from planning.imports import parts
from planning.imports.kinds import Applied
from planning.imports.models import Import
from planning.imports.sales_preview import preview_sales
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal, counted


@transaction.atomic
def import_sales(*, actor: User, portfolio: Portfolio, frame: pd.DataFrame, source: str) -> Import:
    """Write each dimension's column of codes, period, quantity and any revenue as complete periods.

    Only the given cells are replaced. `source` stands where a file's name would.
    """
    actor.require(Role.PLANNER)
    if frame.empty:
        raise Refusal("There are no sales to import.")
    if np.isinf(frame["quantity"]).any():
        raise Refusal("Quantities must be finite numbers.")
    revenue = frame.get("revenue", np.nan) * frame["quantity"]
    if len(wrong := np.flatnonzero(revenue < 0)):
        raise Refusal(
            "Row %(row)s: the revenue and the quantity have opposite signs, which makes a negative "
            "price.",
            row=str(wrong[0] + 1),
        )
    dimensions = [name for name in DIMENSION_NAMED if name in frame]
    twice = frame[frame.duplicated([*dimensions, "period"])]
    if len(twice):
        raise Refusal(
            "%(series)s has two quantities for the period starting %(start)s.",
            series=" · ".join(twice[dimensions].iloc[0]),
            start=portfolio.grain.start_of(twice["period"].iloc[0]),
        )
    portfolio.lock()
    sales = Sales.of(frame)
    entry = Import(kind="sales", portfolio=portfolio, file_name=source, author=actor)
    entry.preview = preview_sales(portfolio, sales, zero_the_rest=False).to_json()
    note_applied(actor, entry, apply_sales(portfolio, sales))
    return entry


def apply_sales(portfolio: Portfolio, sales: Sales, *, zero_the_rest: bool = False) -> Applied:
    kept = write_sales(portfolio, sales, zero_the_rest=zero_the_rest)
    if not kept:
        return Applied(Message("These sales were already there."))
    summary = counted(
        "Sales of %(count)s series, from %(first)s to %(last)s.",
        "Sales of %(count)s series, from %(first)s to %(last)s.",
        len(sales.keys),
        first=portfolio.grain.start_of(sales.span[0]),
        last=portfolio.grain.end_of(sales.span[-1]),
    )
    return Applied(summary, kept)


def note_applied(actor: User, entry: Import, applied: Applied) -> None:
    entry.state = Import.State.APPLIED if applied.kept else Import.State.UNCHANGED
    entry.summary, entry.next_path = applied.summary, applied.next_path
    entry.applied_at = timezone.now()
    entry.save()
    if applied.kept:
        parts.keep_for_undo(entry, applied.kept)
    summary = Message("Imported %(file)s: %(result)s", file=entry.file_name, result=applied.summary)
    details = {"kind": entry.kind, "portfolio": entry.portfolio_id, "options": entry.options}
    record(actor, "import.apply", entry, summary, details=details)
