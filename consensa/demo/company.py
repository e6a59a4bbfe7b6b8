"""A simulated distributor of drinks and snacks: what it sells, where and to whom."""

from dataclasses import dataclass

UNIT = "crates"
CURRENCY = "EUR"
SITES = {
    "N1": ("Hilltop depot", "North", 1.0),
    "N2": ("Lakeside depot", "North", 0.6),
    "S1": ("Harbour depot", "South", 1.7),
    "S2": ("Beach depot", "South", 0.9),
    "W1": ("Valley depot", "West", 0.8),
    "W2": ("Airport depot", "West", 0.4),
}
# Each customer's name, its channel, and the share of the list price that it pays.
CUSTOMERS = {
    "C1": ("National grocer", "Supermarkets", 0.88),
    "C2": ("Discount chain", "Supermarkets", 0.82),
    "C3": ("Hotel group", "Food service", 0.95),
    "C4": ("Cafés and bars", "Food service", 1.0),
}
# Each depot's customers, with their shares of its sales.
SERVED = {
    "N1": {"C1": 0.7, "C4": 0.3},
    "N2": {"C2": 1.0},
    "S1": {"C1": 0.6, "C2": 0.4},
    "S2": {"C3": 0.6, "C4": 0.4},
    "W1": {"C1": 1.0},
    "W2": {"C3": 1.0},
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
# What the two weeks before Easter add, as a share of a month's sales.
EASTER_LIFTS = {"Soft drinks": 0.35, "Juices": 0.25, "Crisps and nuts": 0.3, "Gift boxes": 1.5}
# The growth in revenue that the budget asks of each family. That of soft drinks is out of reach.
BUDGET_GROWTH = {"Soft drinks": 0.2, "Water": 0.09, "Coffee and tea": 0.07, "Ice cream": 0.11}
USUAL_BUDGET_GROWTH = 0.04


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
