"""Checks and stores sales to date and open orders. The caller holds the portfolio's lock."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
from django.utils import timezone

from planning.arrays import pack
from planning.current.entries import Entries
from planning.current.models import CurrentFigures
from planning.current.selectors import stored_entries
from planning.history.writing import series_by_codes
from planning.periods import Grain
from planning.portfolios.checks import TOO_FAR, plausible_periods
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal

Kind = CurrentFigures.Kind
# The rows at fault, the field, and the cause.
Fault = tuple[pd.Series, str, Message]


def prepared(portfolio: Portfolio, kind: str, frame: pd.DataFrame, grain: Grain) -> pd.DataFrame:
    """Adds each row's series, or 0, and its days. The frame's periods are of `grain`."""
    if portfolio.last_period is None:
        raise Refusal("Import this portfolio's past sales first.")
    frame = frame.copy()
    for name, tree in index_of(portfolio).trees.items():
        if name not in frame and len(tree.leaf_codes) > 1:
            raise Refusal(
                "This portfolio is planned by %(dimension)s, so every row must name one.",
                on=name,
                dimension=str(tree.dimension.label).lower(),
            )
        if name not in frame:
            frame[name] = next(iter(tree.leaf_codes.values()))
    known, codes = series_by_codes(portfolio), frame[portfolio.dimension_names]
    frame["series_ids"] = [known.get(key, 0) for key in codes.itertuples(False, None)]
    frame["revenue"] = frame["revenue"].astype(float) if "revenue" in frame else np.nan
    under_way = period_under_way(portfolio)
    if "period" not in frame:
        frame["period"], grain = under_way, portfolio.grain
    days, stops = (grain.starts_of(frame["period"] + step).astype(np.int64) for step in (0, 1))
    periods = portfolio.grain.periods_of(days)
    if kind == Kind.ORDERS:
        # An order that is overdue is still to be delivered.
        periods = np.maximum(periods, under_way)
        days, stops = (portfolio.grain.starts_of(periods + at).astype(np.int64) for at in (0, 1))
    return frame.assign(period=periods, days=days, ends=stops - 1)


def faults_in(portfolio: Portfolio, kind: str, frame: pd.DataFrame) -> Iterator[Fault]:
    """Of a prepared frame. A row may have several, of which the first says most."""
    quantity, revenue = frame["quantity"], frame["revenue"]
    for name, tree in index_of(portfolio).trees.items():
        unknown = ~frame[name].isin(tree.ids_by_code)
        yield unknown, name, Message("This portfolio has none of this code or name.")
    cause = Message("It has never been sold at this site or to this customer, so it has no plan.")
    yield frame["series_ids"] == 0, "product", cause
    yield quantity.isna(), "revenue", Message("There is a revenue, but no quantity.")
    cause = Message(
        "The revenue and the quantity have opposite signs: the price would be negative."
    )
    yield quantity * revenue < 0, "revenue", cause
    if kind == Kind.ORDERS:
        yield quantity < 0, "quantity", Message("An open order cannot be negative.")
        yield frame["period"] >= plausible_periods(portfolio).stop, "quantity", TOO_FAR
    else:
        cause = Message("This sale is dated in the future. Import it among the open orders.")
        yield frame["period"] > portfolio.current_period, "quantity", cause


def entries_of(frame: pd.DataFrame) -> Entries:
    return Entries.of(frame.rename(columns={"quantity": "quantities", "revenue": "revenues"}))


def period_under_way(portfolio: Portfolio) -> int:
    """The latest with sales to date, or else the first without actuals."""
    periods = stored_entries(portfolio, Kind.SALES).periods(portfolio.grain)
    return int(periods.max(initial=portfolio.periods_ahead.start))


def write_entries(portfolio: Portfolio, kind: str, new: Entries) -> dict[str, Any]:
    """Returns what `put_back` needs, or nothing if the figures were already like this."""
    old = stored_entries(portfolio, kind)
    if kind == Kind.SALES:
        new = old.overlaid(new, portfolio.grain, portfolio.periods_ahead.start - 1)
    if new.is_like(old):
        return {}
    at = portfolio.current_figures.filter(kind=kind).values_list("imported_at", flat=True).first()
    _store(portfolio, kind, new, timezone.now())
    return {"imported_at": at and at.isoformat(), **old.arrays}


def put_back(portfolio: Portfolio, kind: str, kept: dict[str, Any]) -> None:
    if at := kept.pop("imported_at"):
        _store(portfolio, kind, Entries(**kept), datetime.fromisoformat(at))
    else:
        portfolio.current_figures.filter(kind=kind).delete()


def _store(portfolio: Portfolio, kind: str, entries: Entries, at: datetime) -> None:
    values = {"entries": pack(entries.arrays), "stamp": uuid4(), "imported_at": at}
    portfolio.current_figures.update_or_create(kind=kind, defaults=values)
