"""Tells classes and reports that what they group or value series by has changed."""

from collections.abc import Iterable

from django.dispatch import Signal

from planning.portfolios.models import Portfolio

# Sent with `portfolio`, inside the writer's transaction. Receivers only queue jobs.
after_master_data_change = Signal()

_REPORTED_BY = {"price", "unit", "family", "region"}


def master_data_changed(fields: Iterable[str]) -> None:
    """Call after changing these fields of existing products or sites."""
    if _REPORTED_BY & {name.removesuffix("_id") for name in fields}:
        for portfolio in Portfolio.objects.exclude(last_period=None):
            after_master_data_change.send(Portfolio, portfolio=portfolio)
