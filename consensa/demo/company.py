"""A simulated distributor of drinks and snacks: what it sells, and what moves its sales."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planning.arrays import Floats

UNIT = "crates"
SITES = {
    "N1": ("Hilltop depot", "North", 1.0),
    "N2": ("Lakeside depot", "North", 0.6),
    "S1": ("Harbour depot", "South", 1.7),
    "S2": ("Beach depot", "South", 0.9),
    "W1": ("Valley depot", "West", 0.8),
    "W2": ("Airport depot", "West", 0.4),
}
# Each family's parent, the strength of its season, and the month in which that peaks.
FAMILIES = {
    "Soft drinks": ("Cold drinks", 0.18, 7),
    "Water": ("Cold drinks", 0.30, 7),
    "Juices": ("Cold drinks", 0.08, 3),
    "Coffee and tea": (None, 0.15, 1),
    "Crisps and nuts": (None, 0.10, 12),
    "Ice cream": (None, 0.45, 7),
    "Gift boxes": (None, 0.50, 12),
}
SOLD_BY_THE_WEATHER = ("Water", "Ice cream")


@dataclass(frozen=True)
class Item:
    code: str
    name: str
    family: str
    price: float
    monthly_sales: float
    yearly_growth: float

    @property
    def is_slow(self) -> bool:
        return self.monthly_sales < 5


DRINKS = [
    Item("0101", "Cola 2 L", "Soft drinks", 14.4, 5200, 0.01),
    Item("0102", "Cola zero can", "Soft drinks", 16.8, 2900, 0.12),
    Item("0103", "Lemon soda", "Soft drinks", 12.0, 1400, -0.05),
    Item("0104", "Tonic water", "Soft drinks", 18.5, 520, 0.06),
    Item("0105", "Energy drink", "Soft drinks", 31.0, 900, 0.18),
    Item("0201", "Still water 1.5 L", "Water", 5.4, 7400, 0.04),
    Item("0202", "Sparkling water", "Water", 7.2, 2100, 0.08),
    Item("0203", "Coconut water", "Water", 22.0, 380, 0.15),
    Item("0301", "Orange juice", "Juices", 21.6, 2300, -0.02),
    Item("0302", "Grape juice", "Juices", 26.4, 760, 0.03),
    Item("0303", "Mango nectar", "Juices", 19.2, 430, 0.05),
    Item("0304", "Tomato juice", "Juices", 24.0, 2.5, -0.08),
    Item("0401", "Ground coffee", "Coffee and tea", 58.0, 1250, 0.02),
    Item("0402", "Coffee capsules", "Coffee and tea", 44.0, 680, 0.14),
    Item("0403", "Mate tea", "Coffee and tea", 27.5, 240, -0.03),
    Item("0404", "Reserve coffee tin", "Coffee and tea", 140.0, 0.9, 0.0),
]
SNACKS = [
    Item("0501", "Salted crisps", "Crisps and nuts", 19.0, 3100, 0.03),
    Item("0502", "Cassava chips", "Crisps and nuts", 21.0, 840, 0.10),
    Item("0503", "Roasted peanuts", "Crisps and nuts", 24.5, 1150, -0.02),
    Item("0504", "Cashew nuts", "Crisps and nuts", 72.0, 260, 0.07),
    Item("0601", "Vanilla tub", "Ice cream", 38.0, 1500, 0.01),
    Item("0602", "Chocolate bar", "Ice cream", 42.0, 1900, 0.06),
    Item("0603", "Açaí cup", "Ice cream", 48.0, 620, 0.20),
    Item("0701", "Gift box, small", "Gift boxes", 65.0, 3.0, 0.04),
    Item("0702", "Gift box, large", "Gift boxes", 150.0, 0.8, 0.0),
]
# A kind of factor, how it is named, and the range of its true effect.
HAPPENINGS = [
    ("promotion", "Supermarket leaflet", 0.20, 0.50),
    ("promotion", "Three for two", 0.25, 0.55),
    ("price", "List price rise", -0.25, -0.10),
    ("competitor", "Rival's price cut", -0.35, -0.15),
    ("customer", "Festival contract", 0.15, 0.40),
    ("works", "Road works at customers", -0.30, -0.12),
]


@dataclass(frozen=True)
class Happening:
    """Something that really moves a product's sales in a region, and that experts hear about."""

    kind: str
    name: str
    item: Item
    region: str | None
    periods: range
    effect: float


@dataclass(frozen=True, eq=False)
class Business:
    sales: pd.DataFrame
    happenings: list[Happening]
    degrees_above_normal: dict[int, float]


def simulate(items: list[Item], periods: range, planned: range, seed: int) -> Business:
    """Monthly sales over `periods`, with six happenings in each `planned` month and few before."""
    random = np.random.default_rng(seed)
    months = np.array(periods)
    warmth = np.round(random.normal(0, 1.2, len(months)), 1)
    happenings = [
        happening
        for period in range(periods.start, planned.stop)
        for happening in _happenings(items, period, 6 if period in planned else 1, random)
    ]
    frames = []
    for item in items:
        usual = _usual_sales(item, months, warmth, random)
        for site, (_, region, size) in SITES.items():
            mean = usual * size * random.uniform(0.85, 1.15)
            for one in happenings:
                if one.item == item and one.region in (None, region):
                    mean = mean * np.where(np.isin(months, one.periods), 1 + one.effect, 1)
            sold = random.poisson(mean * random.lognormal(0, 0.04, len(months))).astype(float)
            columns = {"product": item.code, "site": site, "period": months, "quantity": sold}
            frames.append(pd.DataFrame(columns))
    weather = dict(zip(periods, warmth.tolist(), strict=True))
    return Business(pd.concat(frames, ignore_index=True), happenings, weather)


def _usual_sales(
    item: Item, months: np.ndarray, warmth: Floats, random: np.random.Generator
) -> Floats:
    _, strength, peak = FAMILIES[item.family]
    season = 1 + strength * np.cos(2 * np.pi * (months % 12 + 1 - peak) / 12)
    trend = (1 + item.yearly_growth) ** ((months - months[-1]) / 12)
    drift = np.exp(np.cumsum(random.normal(0, 0.008, len(months))))
    weather = 1 + 0.03 * warmth * (item.family in SOLD_BY_THE_WEATHER)
    return item.monthly_sales * season * trend * drift * weather


def _happenings(
    items: list[Item], period: int, count: int, random: np.random.Generator
) -> list[Happening]:
    fast = [item for item in items if not item.is_slow]
    regions = [None, *sorted({region for _, region, _ in SITES.values()})]
    happenings = []
    for at in random.choice(len(fast), count, replace=False):
        kind, title, least, most = HAPPENINGS[random.integers(len(HAPPENINGS))]
        region, effect = regions[random.integers(len(regions))], random.uniform(least, most)
        name = f"{title}: {fast[at].name}" + (f", {region}" if region else "")
        happenings.append(
            Happening(kind, name, fast[at], region, range(period, period + 1), effect)
        )
    return happenings
