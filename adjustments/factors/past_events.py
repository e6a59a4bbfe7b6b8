"""Offers the factors of approved cycles to history cleaning, so that a one-off is not learned."""

from collections.abc import Iterator

from adjustments.cycles.models import Cycle
from adjustments.factors.models import Factor, FactorScope
from planning.cleaning.offers import Offer
from planning.portfolios.models import Portfolio


def offers_for(portfolio: Portfolio) -> Iterator[Offer]:
    confirmed = FactorScope.objects.filter(
        factor__cycle__portfolio=portfolio,
        factor__cycle__state=Cycle.State.APPROVED,
        factor__state=Factor.State.CONFIRMED,
    )
    # A factor that carried over through several cycles is one event, as it was last described.
    superseded = confirmed.exclude(factor__continues=None).values("factor__continues")
    for one in confirmed.exclude(factor__in=superseded).select_related("factor"):
        factor = one.factor
        yield Offer(
            one.event_source, factor.name, one.scope, factor.first_period, factor.last_period
        )
