"""Forecasts rounded to each product's unit, and totals split into such units."""

import numpy as np

from planning.arrays import Floats, Ints
from planning.text import Refusal

MOST_DECIMALS = 6
# Far enough below 2**53 for sums of doubles to stay exact.
_MOST_STEPS = 1e14
_TOLERATED_DRIFT = 0.05
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def round_forecast(values: Floats, decimals: Ints) -> Floats:
    """Round each row to its decimals, never below zero.

    Plain rounding would plan nothing for a product that sells 0.4 a month. Where it moves a row's
    total by over 5%, the remainder is carried from period to period. Each row starts its carry at
    a different point, so that slow movers do not all fall due in the same period.
    """
    scale = 10.0 ** decimals[:, None]
    steps = np.maximum(values, 0) * scale
    rounded = _half_up(steps)
    totals = steps.sum(axis=1)
    slow = np.flatnonzero(np.abs(rounded.sum(axis=1) - totals) > _TOLERATED_DRIFT * totals)
    start = (0.5 + slow[:, None] * _GOLDEN_RATIO) % 1
    rounded[slow] = np.diff(np.floor(steps[slow].cumsum(axis=1) + start), axis=1, prepend=0)
    return rounded / scale


def round_to(value: float, decimals: int) -> float:
    return float(_half_up(np.array(value * 10.0**decimals))) / 10.0**decimals


def split(total: float, weights: Floats, decimals: Ints) -> Floats:
    """Parts in proportion to `weights`, each at its own decimals, that add up to `total`.

    `total` must be whole at the finest of the decimals, and some weight must be above zero.
    Coarser products are settled first, which leaves the finest to take up the remainder.
    """
    finest = int(decimals.max())
    if not total * 10.0**finest < _MOST_STEPS:
        raise Refusal("This number is too large to plan with.", on="value")
    left = round(total * 10**finest)
    if len(weights) == 1:
        return np.array([left / 10.0**finest])
    parts = np.zeros(len(weights))
    for places in np.flatnonzero(np.bincount(decimals)).tolist():
        own, size = decimals == places, 10 ** (finest - places)
        count = left // size
        if places != finest:
            unsettled = weights[decimals >= places].sum()
            share = weights[own].sum() / unsettled if unsettled else 0
            count = min(count, round(left * share / size))
        parts[own] = _largest_remainders(count, weights[own]) / 10.0**places
        left -= count * size
    return parts


def _largest_remainders(count: int, weights: Floats) -> Floats:
    if not weights.any():
        weights = np.ones(len(weights))
    ideal = weights / weights.sum() * count
    whole = np.floor(ideal)
    if (left := count - int(whole.sum())) > 0:
        # As a stable sort would choose, without sorting a million cells.
        keys = np.where(weights > 0, whole - ideal, np.inf)
        last = np.partition(keys, min(left, len(keys)) - 1)[min(left, len(keys)) - 1]
        before = keys < last
        whole += before
        whole[np.flatnonzero(keys == last)[: left - int(before.sum())]] += 1
    return whole


def _half_up(steps: Floats) -> Floats:
    # The inner rounding keeps 1.005 * 100 from falling just short of its half.
    return np.floor(np.round(steps, 6) + 0.5)
