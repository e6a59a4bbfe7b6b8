"""Past events that later steps of the month know of. A topic offers them from `past_events.py`."""

from dataclasses import dataclass, replace

from django.db import transaction

from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.cleaning.models import DeclinedOffer
from planning.portfolios.models import Portfolio
from planning.text import Message, Refusal
from planning.topics import topic_modules


@dataclass(frozen=True)
class Offer:
    source: str
    name: str
    scope: Scope
    first_period: int
    last_period: int


def open_offers(portfolio: Portfolio) -> list[Offer]:
    """Those that are over, and were neither marked nor declined; the latest first."""
    answered = {
        *portfolio.past_events.values_list("source", flat=True),
        *DeclinedOffer.objects.filter(portfolio=portfolio).values_list("source", flat=True),
    }
    offers = [
        replace(offer, name=str(offer.name))
        for module in topic_modules("past_events")
        for offer in module.offers_for(portfolio)
        if offer.source not in answered and offer.last_period <= (portfolio.last_period or 0)
    ]
    return sorted(offers, key=lambda offer: -offer.last_period)


def find_offer(portfolio: Portfolio, source: str) -> Offer:
    for offer in open_offers(portfolio):
        if offer.source == source:
            return offer
    raise Refusal("This factor is no longer on offer as a past event.", on="source")


@transaction.atomic
def decline_offer(*, actor: User, portfolio: Portfolio, source: str) -> None:
    actor.require(Role.PLANNER)
    offer = find_offer(portfolio, source)
    DeclinedOffer.objects.get_or_create(portfolio=portfolio, source=source)
    summary = Message("Left “%(name)s” in history as ordinary sales.", name=offer.name)
    record(actor, "event.declined", portfolio, summary, details={"source": source})
