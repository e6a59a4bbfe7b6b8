"""The gaps that put something on the agenda, and how each is put into words."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from adjustments.meeting.arithmetic.ranking import beyond
from planning.arrays import Floats
from planning.text import Message, counted


class Topic(models.TextChoices):
    ADJUSTMENT = "adjustment", _("Large adjustment")
    DISAGREEMENT = "disagreement", _("Experts disagree")
    CHANGE = "change", _("Changed since the last plan")
    ALERT = "alert", _("Monitoring alert")
    TARGET = "target", _("Gap to target")
    CAPACITY = "capacity", _("Over capacity")


@dataclass(frozen=True)
class Reason:
    topic: Topic
    message: Message
    stake: float
    # The span in which it shows, if it is about certain periods.
    periods: range | None = None


@dataclass(frozen=True, eq=False)
class Gap:
    """`sizes` count from `limit` times `reference` on. Both are NaN where there is no reference."""

    topic: Topic
    sizes: Floats
    reference: Floats
    limit: float
    wording: Callable[[float], Message]

    def stakes(self, steps: Floats) -> Floats:
        """`steps` are the rows' rounding units."""
        return np.where(beyond(self.sizes, self.reference, self.limit, steps), self.sizes, 0)

    def explain(self, rows: np.ndarray, weights: Floats, steps: Floats) -> tuple[Message, slice]:
        """The gap of these rows together, and the columns from its first showing to its last."""
        sizes, reference = (
            weights @ np.nan_to_num(one[rows]) for one in (self.sizes, self.reference)
        )
        smallest = (weights * steps[rows]).min(keepdims=True)
        shows = np.flatnonzero(beyond(sizes[None], reference[None], self.limit, smallest)[0])
        if not len(shows):
            message = counted(
                "It shows in %(count)s series, though not in the sum.",
                "It shows across %(count)s series, though not in their sum.",
                len(rows),
            )
            return message, slice(0, len(sizes))
        columns = slice(int(shows[0]), int(shows[-1]) + 1)
        if reference[shows].sum() <= 0:
            return Message("The consensus expects sales where there were to be none."), columns
        return self.wording(_percent(sizes[shows].sum() / reference[shows].sum())), columns


def gaps_between(topic: Topic, consensus: Floats, reference: Floats, percent: float) -> list[Gap]:
    """Rises and falls are separate points, so that they neither cancel out nor share an item."""
    above = consensus - reference
    return [
        Gap(topic, sign * above, reference, percent / 100, wording)
        for sign, wording in zip((1, -1), _WORDINGS[topic], strict=False)
    ]


def disagreement(spread: Floats, consensus: Floats, percent: float) -> Gap:
    return Gap(
        Topic.DISAGREEMENT, spread, consensus, percent / 100, _WORDINGS[Topic.DISAGREEMENT][0]
    )


def _percent(fraction: float) -> float:
    return round(fraction * 100, 0 if fraction >= 0.1 else 1)


_WORDINGS: dict[Topic, list[Callable[[float], Message]]] = {
    Topic.ADJUSTMENT: [
        lambda size: Message("The experts put it %(size)s%% above the baseline.", size=size),
        lambda size: Message("The experts put it %(size)s%% below the baseline.", size=size),
    ],
    Topic.DISAGREEMENT: [
        lambda size: Message("The experts are typically %(size)s%% off the consensus.", size=size)
    ],
    Topic.CHANGE: [
        lambda size: Message("The consensus is %(size)s%% above the last plan.", size=size),
        lambda size: Message("The consensus is %(size)s%% below the last plan.", size=size),
    ],
    Topic.TARGET: [
        lambda size: Message("The consensus is %(size)s%% above the target.", size=size),
        lambda size: Message("The consensus is %(size)s%% short of the target.", size=size),
    ],
    Topic.CAPACITY: [lambda size: Message("The consensus is %(size)s%% over capacity.", size=size)],
}
