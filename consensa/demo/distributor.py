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
from consensa.demo.months import OPEN_MONTHS, Player
from consensa.demo.stage import Cast, on
from planning.catalogue.models import Family, Product, Region, Site
from planning.catalogue.scope import Scope
from planning.drivers.services import set_driver_values
from planning.masterdata.services import save_member
from planning.periods import Grain
from planning.portfolios.services import create_portfolio

MONTHS_BEFORE_PLANNING = 36
HORIZON = 6
Named = TypeVar("Named", Family, Product, Region, Site)
DESCRIPTION = "A simulated distributor. Its sales, experts and meetings come from a generator."


def load_distributor(cast: Cast, past_cycles: int) -> None:
    today = timezone.localdate()
    now = Grain.MONTH.period_of(today)
    with on(Grain.MONTH.start_of(now - past_cycles)):
        _create_master_data(cast)
        drinks = _player(cast, "Drinks", company.DRINKS, range(now - past_cycles, now + 1), 1)
        snacks = _player(cast, "Snacks", company.SNACKS, range(now - past_cycles, now + 1), 2)
    for period in range(now - past_cycles, now):
        drinks.play_whole_month(period)
        if period >= now - past_cycles // 3:
            snacks.play_whole_month(period)
    with on(drinks.day(now - 1, 10)):
        drinks.revise(drinks.portfolio.cycles.latest("pk"))
    with on(today):
        _bring_to_meeting(drinks, now)
        _leave_collecting(snacks, now)


def _create_master_data(cast: Cast) -> None:
    def saved(model: type[Named], **values: object) -> Named:
        member = model.objects.filter(name=str(values["name"])).first() or model(**values)
        if member.pk is None:
            save_member(actor=cast["admin"], member=member)
        return member

    for code, (name, region, _) in company.SITES.items():
        saved(Site, code=code, name=name, region=saved(Region, name=region))
    for item in company.DRINKS + company.SNACKS:
        parent = company.FAMILIES[item.family][0]
        family = saved(Family, name=item.family, parent=parent and saved(Family, name=parent))
        price = Decimal(str(item.price))
        saved(
            Product, code=item.code, name=item.name, family=family, price=price, unit=company.UNIT
        )


def _player(cast: Cast, name: str, items: list[company.Item], cycles: range, seed: int) -> Player:
    portfolio = create_portfolio(
        actor=cast["planner"],
        name=name,
        horizon=HORIZON,
        is_simulated=True,
        description=DESCRIPTION,
    )
    periods = range(cycles.start - MONTHS_BEFORE_PLANNING, cycles.stop)
    business = company.simulate(items, periods, range(cycles.start, cycles[-1] + OPEN_MONTHS), seed)
    return Player(cast, portfolio, business, np.random.default_rng(seed))


def _bring_to_meeting(player: Player, now: int) -> None:
    planner = player.cast["planner"]
    cycle = player.begin(now, months_of_factors=OPEN_MONTHS)
    round = player.ask(cycle)
    player.answer(round)
    player.repeat_round(round)
    cycle = go_to_meeting(actor=planner, cycle=cycle)
    _set_limit(player, cycle, "target", "Soft drinks", 1.15)
    _set_limit(player, cycle, "capacity", "Juices", 0.95)


def _set_limit(player: Player, cycle: Cycle, kind: str, family: str, share: float) -> None:
    scope, cycle_baseline = Scope(family=Family.objects.get(name=family).pk), baseline_for(cycle)
    totals = np.round(cycle_baseline.mean[cycle_baseline.rows(scope)].sum(axis=0) * share, -2)
    quantities = dict(zip(cycle.periods, totals.tolist(), strict=True))
    planner, portfolio = player.cast["planner"], player.portfolio
    set_target(actor=planner, portfolio=portfolio, kind=kind, scope=scope, quantities=quantities)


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
