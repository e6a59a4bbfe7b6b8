"""Runs keep series ids in arrays, where no foreign key can protect them. They answer here."""

from collections.abc import Iterable
from typing import cast

from django.dispatch import Signal

from planning.portfolios.models import Portfolio

# Sent with `portfolio`. Each receiver returns the ids of the series that it needs to stay.
asking_for_held_series = Signal()


def held_series(portfolio: Portfolio) -> set[int]:
    answers = asking_for_held_series.send(Portfolio, portfolio=portfolio)
    return {int(series_id) for _, ids in answers for series_id in cast(Iterable[int], ids)}
