"""Generates the distributor's sales, and the happenings that move them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from dateutil.easter import easter

from consensa.demo import company
from consensa.demo.company import Item
from planning.arrays import Floats
from planning.periods import Grain

# A kind of factor, how it is named, the range of its true effect, and its price change in percent.
HAPPENINGS = [
    ("promotion", "Supermarket leaflet", 0.20, 0.50, None),
    ("promotion", "Three for two", 0.25, 0.55, None),
    ("price", "Packaging surcharge", -0.25, -0.10, 8.0),
    ("competitor", "Rival's price cut", -0.35, -0.15, None),
    ("customer", "Festival contract", 0.15, 0.40, None),
    ("works", "Road works at customers", -0.30, -0.12, None),
]
# How many months ahead each of a month's happenings becomes known.
NOTICES = (0, 0, 1, 2, 0, 1)
YEARLY_INFLATION = 0.03


@dataclass(frozen=True)
class Happening:
    """Something that really moves sales, and that experts hear about in the month `known_in`."""

    kind: str
    name: str
    periods: range
    known_in: int
    effect: float
    product: str | None = None
    family: str | None = None
    region: str | None = None
    customer: str | None = None
    price_change: float | None = None
    # Otherwise no planner files it, and the experts type quantities for it.
    is_factor: bool = True

    def moves(self, item: Item, region: str, customer: str | None) -> bool:
        own = self.product, self.family, self.region, self.customer
        pairs = zip(own, (item.code, item.family, region, customer), strict=True)
        return all(wanted in (None, found) for wanted, found in pairs)


@dataclass(frozen=True, eq=False)
class Business:
    sales: pd.DataFrame
    happenings: list[Happening]
    degrees_above_normal: dict[int, float]


def simulate(
    items: list[Item],
    periods: range,
    planned: range,
    seed: int,
    *,
    by_customer: bool = False,
    stories: tuple[Happening, ...] = (),
) -> Business:
    """Monthly sales over `periods`, with the `stories` and six happenings a `planned` month."""
    random = np.random.default_rng(seed)
    months = np.array(periods)
    warmth = np.round(random.normal(0, 1.2, len(months)), 1)
    happenings = [*stories]
    for period in planned:
        happenings += _happenings(items, period, random)
    inflation = (1 + YEARLY_INFLATION) ** (months // 12 - months[-1] // 12)
    frames = []
    for item in items:
        usual = _usual_sales(item, months, warmth, random)
        for site, (_, region, size) in company.SITES.items():
            served = company.SERVED[site] if by_customer else {"": 1.0}
            for customer, share in served.items():
                mean = usual * size * share * random.uniform(0.85, 1.15)
                price = item.price * inflation * (company.CUSTOMERS[customer][2] if customer else 1)
                for one in happenings:
                    if one.moves(item, region, customer):
                        during = np.isin(months, one.periods)
                        mean = mean * (1 + one.effect * during)
                        price = price * (1 + (one.price_change or 0) / 100 * during)
                sold = random.poisson(mean * random.lognormal(0, 0.04, len(months))).astype(float)
                codes = {"product": item.code, "site": site}
                codes |= {"customer": customer} if customer else {}
                figures = {"period": months, "quantity": sold, "revenue": sold * price.round(2)}
                frames.append(pd.DataFrame(codes | figures))
    weather = dict(zip(periods, warmth.tolist(), strict=True))
    return Business(pd.concat(frames, ignore_index=True), happenings, weather)


def _usual_sales(
    item: Item, months: np.ndarray, warmth: Floats, random: np.random.Generator
) -> Floats:
    _, strength, peak = company.FAMILIES[item.family]
    season = 1 + strength * np.cos(2 * np.pi * (months % 12 + 1 - peak) / 12)
    feast = 1 + company.EASTER_LIFTS.get(item.family, 0) * _share_before_easter(months)
    trend = (1 + item.yearly_growth) ** ((months - months[-1]) / 12)
    drift = np.exp(np.cumsum(random.normal(0, 0.008, len(months))))
    weather = 1 + 0.03 * warmth * (item.family in company.SOLD_BY_THE_WEATHER)
    return item.monthly_sales * season * feast * trend * drift * weather


def _share_before_easter(months: np.ndarray) -> Floats:
    """How much of the two weeks before Easter falls in each month."""
    years = {Grain.MONTH.start_of(month).year for month in months.tolist()}
    sundays = np.array([easter(year) for year in years], dtype="datetime64[D]")
    holding = Grain.MONTH.periods_of((sundays[:, None] - np.arange(1, 15)).ravel())
    return np.asarray((holding[:, None] == months).sum(axis=0) / 14, dtype=float)


def _happenings(items: list[Item], period: int, random: np.random.Generator) -> list[Happening]:
    fast = [item for item in items if not item.is_slow]
    regions = [None, *sorted({region for _, region, _ in company.SITES.values()})]
    happenings: list[Happening] = []
    for at, notice in zip(
        random.choice(len(fast), len(NOTICES), replace=False), NOTICES, strict=True
    ):
        kind, title, least, most, price_change = HAPPENINGS[random.integers(len(HAPPENINGS))]
        region = regions[random.integers(len(regions))]
        is_factor = len(happenings) < len(NOTICES) - 1
        happenings.append(
            Happening(
                kind,
                f"{title}: {fast[at].name}" + (f", {region}" if region else ""),
                range(period, period + 1),
                known_in=period - notice,
                effect=random.uniform(least, most),
                product=fast[at].code,
                region=region,
                price_change=price_change if is_factor else None,
                is_factor=is_factor,
            )
        )
    return happenings
