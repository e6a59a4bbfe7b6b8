"""The simulated company's two portfolios: one is at its meeting, the other is collecting."""

from decimal import Decimal
from typing import TypeVar

import numpy as np
from django.utils import timezone

from adjustments.cycles.baseline import baseline_for
from adjustments.cycles.models import Cycle
from adjustments.factors.selectors import kind_named
from adjustments.factors.services import add_factor
from adjustments.targets.services import set_target
from adjustments.workflow.services import go_to_meeting
from consensa.demo import company
from consensa.demo.finance import first_fiscal_month, import_month_under_way
from consensa.demo.months import Player
from consensa.demo.simulation import NOTICES, Business, Happening, simulate
from consensa.demo.stage import Cast, on
from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
from planning.catalogue.scope import Scope
from planning.drivers.services import set_driver_values
from planning.masterdata.services import save_member
from planning.periods import Grain
from planning.portfolios.services import create_portfolio

MONTHS_OF_SALES = 60
HORIZON = 12
Named = TypeVar("Named", Channel, Customer, Family, Product, Region, Site)
DESCRIPTION = "A simulated distributor. Its sales, experts and meetings come from a generator."


def load_distributor(cast: Cast, past_cycles: int) -> None:
    today = timezone.localdate()
    now = Grain.MONTH.period_of(today)
    with on(Grain.MONTH.start_of(now - past_cycles)):
        _create_master_data(cast)
        periods = range(now - MONTHS_OF_SALES, now + 1)
        planned = range(now - past_cycles, now + max(NOTICES) + 1)
        business = simulate(
            company.DRINKS, periods, planned, 1, by_customer=True, stories=_stories(now)
        )
        drinks = _player(cast, "Drinks", business, now)
        planned = range(now - past_cycles // 3, planned.stop)
        snacks = _player(cast, "Snacks", simulate(company.SNACKS, periods, planned, 2), now)
    for period in range(now - past_cycles, now):
        drinks.play_whole_month(period)
        if period >= now - past_cycles // 3:
            snacks.play_whole_month(period)
    with on(drinks.day(now - 1, 10)):
        drinks.revise(drinks.portfolio.cycles.latest("pk"))
    with on(today):
        _bring_to_meeting(drinks, now)
        _leave_collecting(snacks, now)


def _stories(now: int) -> tuple[Happening, ...]:
    """A contract whose estimates are carried into this cycle, and a new price rise."""
    return (
        Happening(
            "customer",
            "Hotel group contract: soft drinks",
            range(now, now + 12),
            known_in=now - 2,
            effect=0.3,
            family="Soft drinks",
            customer="C3",
        ),
        Happening(
            "price",
            "List price rise: coffee and tea",
            range(now + 1, now + 13),
            known_in=now,
            effect=-0.03,
            family="Coffee and tea",
            price_change=6.0,
        ),
    )


def _create_master_data(cast: Cast) -> None:
    def saved(model: type[Named], **values: object) -> Named:
        member = model.objects.filter(name=str(values["name"])).first() or model(**values)
        if member.pk is None:
            save_member(actor=cast["admin"], member=member)
        return member

    for code, (name, region, _) in company.SITES.items():
        saved(Site, code=code, name=name, region=saved(Region, name=region))
    for code, (name, channel, _) in company.CUSTOMERS.items():
        saved(Customer, code=code, name=name, channel=saved(Channel, name=channel))
    for item in company.DRINKS + company.SNACKS:
        parent = company.FAMILIES[item.family][0]
        family = saved(Family, name=item.family, parent=parent and saved(Family, name=parent))
        price = Decimal(str(item.price))
        saved(
            Product, code=item.code, name=item.name, family=family, price=price, unit=company.UNIT
        )


def _player(cast: Cast, name: str, business: Business, now: int) -> Player:
    portfolio = create_portfolio(
        actor=cast["planner"],
        name=name,
        horizon=HORIZON,
        currency=company.CURRENCY,
        first_fiscal_month=first_fiscal_month(now),
        is_simulated=True,
        description=DESCRIPTION,
    )
    return Player(cast, portfolio, business, np.random.default_rng(len(business.sales)))


def _bring_to_meeting(player: Player, now: int) -> None:
    planner = player.cast["planner"]
    cycle = player.begin(now)
    round = player.ask(cycle)
    player.answer(round)
    player.repeat_round(round)
    cycle = go_to_meeting(actor=planner, cycle=cycle)
    _set_capacity(player, cycle, "Juices", 0.95)
    import_month_under_way(planner, player.portfolio, player.business.sales, player.random)


def _set_capacity(player: Player, cycle: Cycle, family: str, share: float) -> None:
    """Short of the baseline, for the next three months."""
    scope, cycle_baseline = Scope(family=Family.objects.get(name=family).pk), baseline_for(cycle)
    totals = np.round(cycle_baseline.mean[cycle_baseline.rows(scope)].sum(axis=0) * share, -2)
    quantities = dict(zip(cycle.periods[:3], totals[:3].tolist(), strict=True))
    planner, portfolio = player.cast["planner"], player.portfolio
    set_target(
        actor=planner, portfolio=portfolio, kind="capacity", scope=scope, quantities=quantities
    )


def _leave_collecting(player: Player, now: int) -> None:
    normal = dict.fromkeys(range(now, now + HORIZON), 0.0)
    set_driver_values(
        actor=player.cast["planner"],
        portfolio=player.portfolio,
        name="Temperature above normal",
        values={**player.business.degrees_above_normal, **normal},
    )
    cycle = player.begin(now)
    player.answer(player.ask(cycle, days=7), experts=("expert4", "expert5"))
    add_factor(
        actor=player.cast["expert4"],
        cycle=cycle,
        name="Warm spell in the long-range forecast",
        kind=kind_named("weather"),
        scopes=[Scope(family=Family.objects.get(name="Ice cream").pk)],
        first_period=now + 1,
        last_period=now + 1,
        description="The weather service expects two degrees above normal.",
    )
