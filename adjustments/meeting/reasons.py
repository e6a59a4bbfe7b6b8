"""The gaps that put something on the agenda, and how each is put into words."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from adjustments.meeting.arithmetic.ranking import beyond, runs_of
from planning.arrays import Floats, Mask
from planning.text import Message, counted


class Topic(models.TextChoices):
    ADJUSTMENT = "adjustment", _("Large adjustment")
    ONE_PERSON = "one_person", _("Rests on one person")
    DISAGREEMENT = "disagreement", _("Experts disagree")
    CHANGE = "change", _("Changed since the last plan")
    CARRIED = "carried", _("Carried, and in doubt")
    ALERT = "alert", _("Monitoring alert")
    TARGET = "target", _("Gap to target")
    BUDGET = "budget", _("Gap to the budget")
    ORDERS = "orders", _("Sold or ordered")
    PACE = "pace", _("Pace of sales")
    CAPACITY = "capacity", _("Over capacity")


@dataclass(frozen=True)
class Reason:
    topic: Topic
    message: Message
    stake: float
    # The periods that the message is true of, if it is about certain periods.
    periods: range | None = None
    # How many periods outside them show the same gap.
    elsewhere: int = 0
    # Whether the message is true of revenue, and not of the quantities.
    in_money: bool = False

    @property
    def named_periods(self) -> range | None:
        """A budget's message names its own span, which includes periods already sold."""
        return None if self.topic == Topic.BUDGET else self.periods


@dataclass(frozen=True, eq=False)
class Gap:
    """`sizes` count from `limit` times `reference` on. Both are NaN where there is no reference.

    `sign` is +1 for a rise and -1 for a fall.
    """

    topic: Topic
    sign: int
    sizes: Floats
    reference: Floats
    limit: float

    def stakes(self, steps: Floats) -> Floats:
        """`steps` are the rows' rounding units."""
        return np.where(beyond(self.sizes, self.reference, self.limit, steps), self.sizes, 0)


@dataclass(frozen=True, eq=False)
class Point:
    """A gap that some series raise together, before it is put into words."""

    topic: Topic
    sign: int
    limit: float
    stake: float
    # The columns in which any of them raises it.
    raised: Mask
    in_money: bool = False

    def explain(
        self, sizes: Floats, reference: Floats, periods: range, count: int, *, is_carried: bool
    ) -> Reason:
        """`sizes` and `reference` are the totals by period of its `count` series.

        It names the weightiest run of periods that each show the gap, so that no other period
        can dilute or reverse the percentage.
        """
        shows = self.raised & (sizes > 1e-9) & (sizes >= self.limit * reference - 1e-9)
        run = max(runs_of(shows), key=lambda one: sizes[one].sum(), default=None)
        if run is None:
            message = counted(
                "It shows in %(count)s series, though not in the sum.",
                "It shows across %(count)s series, though not in their sum.",
                count,
            )
            raised = runs_of(self.raised)
            span = periods[raised[0].start : raised[-1].stop]
            return Reason(self.topic, message, self.stake, span, 0, self.in_money)
        if reference[run].sum() <= 0 and self.topic == Topic.PACE:
            message = Message("Nothing has been sold yet.")
        elif reference[run].sum() <= 0:
            message = Message("The consensus expects sales where there were to be none.")
        else:
            wordings = _CARRIED if is_carried and self.topic in _CARRIED else _WORDINGS
            size = _percent(sizes[run].sum() / reference[run].sum())
            message = wordings[self.topic][-1 if self.sign < 0 else 0](size)
        elsewhere = int(shows.sum()) - len(periods[run])
        return Reason(self.topic, message, self.stake, periods[run], elsewhere, self.in_money)


def gaps_between(topic: Topic, values: Floats, reference: Floats, percent: float) -> list[Gap]:
    """Rises and falls are separate points, so that they neither cancel out nor share an item."""
    above = values - reference
    signs = (1, -1)[: len(_WORDINGS[topic])]
    return [Gap(topic, sign, sign * above, reference, percent / 100) for sign in signs]


def budget_message(outlook: float, budget: float, first: date, last: date) -> Message:
    if not budget:
        return Message("The consensus expects sales where there were to be none.")
    size = _percent(abs(outlook / budget - 1))
    if outlook < budget:
        return Message(
            "Before new decisions, the outlook is %(size)s%% short of the budget for "
            "%(first)s to %(last)s.",
            size=size,
            first=first,
            last=last,
        )
    return Message(
        "Before new decisions, the outlook is %(size)s%% above the budget for "
        "%(first)s to %(last)s.",
        size=size,
        first=first,
        last=last,
    )


def _percent(fraction: float) -> float:
    return round(fraction * 100, 0 if fraction >= 0.1 else 1)


_Wordings = dict[Topic, list[Callable[[float], Message]]]
_WORDINGS: _Wordings = {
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
    Topic.ORDERS: [
        lambda size: Message(
            "The plan is %(size)s%% below what is already sold or ordered.", size=size
        )
    ],
    Topic.PACE: [
        lambda size: Message("The plan is %(size)s%% above what this pace would sell.", size=size),
        lambda size: Message("The plan is %(size)s%% below what this pace would sell.", size=size),
    ],
    Topic.CAPACITY: [lambda size: Message("The consensus is %(size)s%% over capacity.", size=size)],
}
# Where carried decisions have already moved the plan away from the consensus.
_CARRIED: _Wordings = {
    Topic.CHANGE: [
        lambda size: Message("The plan starts %(size)s%% above the last plan.", size=size),
        lambda size: Message("The plan starts %(size)s%% below the last plan.", size=size),
    ],
    Topic.TARGET: [
        lambda size: Message("The plan starts %(size)s%% above the target.", size=size),
        lambda size: Message("The plan starts %(size)s%% short of the target.", size=size),
    ],
    Topic.CAPACITY: [lambda size: Message("The plan starts %(size)s%% over capacity.", size=size)],
}
