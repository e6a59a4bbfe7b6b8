"""Tells the later steps of the month that history moved, without importing them."""

from uuid import uuid4

from django.dispatch import Signal

from planning.portfolios.models import Portfolio

# Sent with `portfolio` and `actuals`, inside the writer's transaction. Receivers only queue jobs.
after_history_change = Signal()


def history_changed(portfolio: Portfolio, *, actuals: bool) -> None:
    """Call after writing actuals, or with `actuals=False` after changing only their cleaning."""
    portfolio.history_stamp = uuid4()
    portfolio.save(update_fields=["history_stamp"])
    after_history_change.send(Portfolio, portfolio=portfolio, actuals=actuals)
