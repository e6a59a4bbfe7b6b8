"""Simulated experts, each with a habit for the feedback reports to find."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_LARGE_EFFECT = 0.2
REASONS = {
    "promotion": [
        "The buyer confirmed the front page and extra shelf space.",
        "The same offer last year emptied the shelves in the second week.",
        "Stores have already placed their forward orders.",
        "The discount is deeper than usual, but the offer runs for only ten days.",
        "Two of the three chains have signed; the third is still negotiating.",
    ],
    "price": [
        "Wholesalers stocked up before the rise and will order less.",
        "Rivals have not followed, so the gap on the shelf widens.",
        "Small shops told our drivers that they will cut their orders.",
        "The last rise cost us volume for about a month.",
        "Regular customers are under contract; only spot orders will react.",
    ],
    "competitor": [
        "Their new price is under ours in every store that we checked.",
        "Two wholesalers have asked us to match the offer.",
        "They have bought the end-of-aisle displays for the month.",
        "Their delivery is unreliable, which limits what they can take.",
        "Our sell-out data for the first days is already down.",
    ],
    "customer": [
        "The organiser's order is signed, with an option for more.",
        "Ticket sales are ahead of last year's.",
        "We are the only supplier on the site this time.",
        "Part of this replaces what nearby bars would have bought.",
        "The contract lets them return unsold crates.",
    ],
    "works": [
        "Lorries cannot reach the high street on weekdays.",
        "Several customers will close while the street is dug up.",
        "The council says four weeks; it usually takes longer.",
        "Some of the trade will move to our customers nearby.",
        "Deliveries drop from three a week to one.",
    ],
}
CONTRACT_REASONS = [
    "The contract is signed, and replaces their present supplier.",
    "All their minibars change over in the first month.",
    "Their buyer has sent us last year's volumes.",
    "The contract has a minimum for each month.",
    "Two of their hotels are being rebuilt, so not all will order.",
]


@dataclass(frozen=True)
class Habit:
    """`believe` turns a true effect into the expert's own, before `scatter` is added."""

    title: str
    believe: Callable[[float], float]
    scatter: float
    half_range: float

    def range_for(
        self, effect: float, random: np.random.Generator, others: float | None = None
    ) -> tuple[float, float]:
        """In percent. Having seen the `others`' answer, an expert goes part of the way to it."""
        # Habits are set for large effects, and shrink with a small one.
        scale = min(abs(effect) / _LARGE_EFFECT, 1)
        belief = scale * (self.believe(effect / scale) + random.normal(0, self.scatter))
        belief = belief if others is None else (belief + others) / 2
        half_range = scale * self.half_range
        belief = max(belief, half_range - 0.95)
        return round(100 * (belief - half_range)), round(100 * (belief + half_range))


HABITS = {
    "expert1": Habit("good", lambda effect: effect, 0.04, 0.13),
    "expert2": Habit("optimist", lambda effect: effect + 0.18, 0.04, 0.14),
    "expert3": Habit("timid", lambda effect: 0.45 * effect, 0.02, 0.16),
    "expert4": Habit("overreacts", lambda effect: 1.8 * effect, 0.05, 0.22),
    "expert5": Habit("noisy", lambda effect: 0.05, 0.22, 0.10),
}
