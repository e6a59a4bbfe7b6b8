"""Tells the later steps of the month that history moved, without importing them."""

from collections.abc import Iterable
from uuid import uuid4

from django.dispatch import Signal

from planning.catalogue.dimensions import DIMENSIONS
from planning.portfolios.index import index_changed
from planning.portfolios.models import Portfolio

# Sent with `portfolio` and `actuals`, inside the writer's transaction. Receivers only queue jobs.
after_history_change = Signal()


def history_changed(portfolio: Portfolio, *, actuals: bool) -> None:
    """Call after writing actuals, or with `actuals=False` after changing only their cleaning."""
    portfolio.history_stamp = uuid4()
    portfolio.save(update_fields=["history_stamp"])
    after_history_change.send(Portfolio, portfolio=portfolio, actuals=actuals)


# Sent with `portfolio`, inside the writer's transaction. Receivers only queue jobs.
after_master_data_change = Signal()


_REPORTED_BY = {"price", "unit", *(dimension.group for dimension in DIMENSIONS)}


def master_data_changed(portfolios: Iterable[Portfolio], fields: Iterable[str]) -> None:
    """Call after changing these fields of members that the locked portfolios plan."""
    is_reported = _REPORTED_BY & {name.removesuffix("_id") for name in fields}
    for portfolio in portfolios:
        index_changed(portfolio)
        if is_reported and portfolio.last_period is not None:
            after_master_data_change.send(Portfolio, portfolio=portfolio)
