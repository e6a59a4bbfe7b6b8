"""Which series deserve an alert: those whose misses are unlikely by chance, and large.

Each series gets at most one alert, of the kind that says most. Arrays are series by periods.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtr

from forecasting.monitoring.signs import (
    WATCHED,
    Outcomes,
    known_mean,
    read_signs,
    usual_error,
)
from planning.arrays import Floats, Ints, Mask

KINDS = ("tracking", "surprise", "naive", "error")
NO_ALERT = -1
# Losing to naive by less than this share of the error is a tie.
NAIVE_MARGIN = 0.1
# For a shift in the last so many periods, the chance below which it is believed. The tests overlap,
# so that with the two others a sound forecast trips one in about 2% of its periods. One period
# alone must be rarer, because real errors have heavy tails.
_SHIFT_RISKS = {1: 0.001, 2: 0.007, 3: 0.01, 5: 0.002, WATCHED: 0.002}
_OTHER_RISK = 0.0005
# Moves of sales with more than this many times the errors' variance were foreseen, not chance.
_WIDEST_MOVES = 3
# One sale is a large miss for a slow mover, so its shift must last this long.
_SHORTEST_SLOW_SHIFT = 3
# With fewer periods of sales than this, chance is unknown and the error limit decides alone.
_FEWEST_FOR_CHANCE = 6


@dataclass(frozen=True)
class Thresholds:
    """`tracking` is in MAD. `error` and `smallest` are shares of sales."""

    tracking: float = 4.0
    error: float = 0.4
    smallest: float = 0.05


@dataclass(frozen=True, eq=False)
class Findings:
    """One entry per series. `kind` is a position in `KINDS`, or `NO_ALERT`.

    `value` is the figure that passed its limit. Over the last `periods`, the baseline missed by
    `missed` a period, and its mean was `expected`.
    """

    kind: Ints
    value: Floats
    periods: Ints
    missed: Floats
    expected: Floats


def find_alerts(outcomes: Outcomes, limits: Thresholds, trifles: Floats | float = 0) -> Findings:
    """`trifles` is, for each series, the miss per period that is too small to matter."""
    signs, errors = read_signs(outcomes), outcomes.errors
    said = np.where(np.isnan(errors), np.nan, outcomes.said)
    count = len(errors)
    found = Findings(
        np.full(count, NO_ALERT), np.zeros(count), np.zeros(count, np.int64), *np.zeros((2, count))
    )

    def raise_for(kind: str, holds: Mask, value: Floats, span: int, missed: Floats) -> Mask:
        expected = known_mean(said[:, -span:])
        holds = holds & signs.is_tested & (missed > np.maximum(limits.smallest * expected, trifles))
        found.kind[holds] = KINDS.index(kind)
        found.periods[holds] = _known(errors[holds, -span:])
        for name, values in (("value", value), ("missed", missed), ("expected", expected)):
            getattr(found, name)[holds] = values[holds]
        return holds

    # Later kinds say more, and replace earlier ones.
    factors = _evening_out(said)
    scaled, reference = errors * factors, outcomes.reference * factors
    is_new = _known(reference) < _FEWEST_FOR_CHANCE
    is_wilder = _chance_of_spread(scaled, reference) < _OTHER_RISK
    is_wild = (signs.wape > limits.error) & (is_new | is_wilder)
    raise_for("error", is_wild, signs.wape, WATCHED, signs.mad)
    is_beaten = (signs.naive_gain > NAIVE_MARGIN) & (_chance_of_losing(outcomes) < _OTHER_RISK)
    raise_for("naive", is_beaten, signs.naive_gain, WATCHED, signs.mad)
    rarest = np.ones(count)
    least_spread = _least_spread(outcomes, said, signs.is_regular)
    past = _errors_or_moves(outcomes) * factors
    for span, risk in _SHIFT_RISKS.items():
        shift, usual = known_mean(errors[:, -span:]), usual_error(outcomes, span)
        mads = shift * _known(errors[:, -span:]) / usual
        chance = _chance_of_shift(past[:, :-span], scaled[:, -span:], least_spread)
        holds = (chance < rarest.clip(max=risk)) & (
            signs.is_regular | (span >= _SHORTEST_SLOW_SHIFT)
        )
        holds &= _known(errors[:, -span:]) >= min(span, 2)
        # One wild period among ordinary ones is no shift: the others must average one MAD.
        pushes = np.sign(shift)[:, None] * errors[:, -span:]
        rest = np.nansum(pushes, axis=1) - np.nan_to_num(pushes).max(axis=1)
        holds &= rest >= (_known(pushes) - 1) * usual
        holds &= np.abs(mads).round(9) > limits.tracking
        raised = raise_for("tracking" if span > 1 else "surprise", holds, mads, span, np.abs(shift))
        rarest = np.where(raised, chance, rarest)
    return found


def _known(values: Floats) -> Ints:
    return np.asarray((~np.isnan(values)).sum(axis=1))


def _errors_or_moves(outcomes: Outcomes) -> Floats:
    """The errors, and before them how sales moved. A few errors say little of chance."""
    errors = outcomes.errors
    moves = np.where(np.isnan(errors), outcomes.moves, np.nan)
    is_like = known_mean(moves**2) < _WIDEST_MOVES * known_mean(errors**2)
    return np.where(is_like[:, None] & np.isnan(errors), moves, outcomes.reference)


def _evening_out(said: Floats) -> Floats:
    """Factors that make errors alike through the year, since a peak season has larger ones."""
    usual = known_mean(said)[:, None]
    size = 0.8 * said + 0.2 * usual
    return np.divide(usual, size, out=np.ones(said.shape), where=size > 0)


def _least_spread(outcomes: Outcomes, said: Floats, is_regular: Mask) -> Floats:
    """A slow mover's quiet spell hides its spread, which is at least that of sales at random."""
    sale = np.nan_to_num(known_mean(np.where(outcomes.sold > 0, outcomes.sold, np.nan)), nan=1)
    usual = np.abs(known_mean(said))
    return np.where(is_regular, 0.01 * usual, np.sqrt(usual * sale))


def _chance_of_shift(before: Floats, last: Floats, least_spread: Floats) -> Floats:
    """Student's test that the last errors have a mean of zero. The spread is from all errors."""
    parts = before, last
    squares = sum(np.nansum((part - known_mean(part)[:, None]) ** 2, axis=1) for part in parts)
    freedom = np.sum([np.maximum(_known(part) - 1, 0) for part in parts], axis=0)
    with np.errstate(all="ignore"):
        spread = np.maximum(np.sqrt(squares / freedom), least_spread)
        size = np.abs(known_mean(last)) * np.sqrt(_known(last)) / spread
    return np.asarray(2 * stdtr(freedom, -size))


def _chance_of_spread(errors: Floats, reference: Floats) -> Floats:
    """Fisher's test that the watched errors are no larger than those before them."""
    before, watched = reference[:, :-WATCHED], errors[:, -WATCHED:]
    with np.errstate(all="ignore"):
        growth = known_mean(watched**2) / known_mean(before**2)
    return np.asarray(fdtrc(_known(watched), _known(before), growth))


def _chance_of_losing(outcomes: Outcomes) -> Floats:
    """Student's paired test that the baseline misses by no more than the naive forecast."""
    lost = (np.abs(outcomes.errors) - np.abs(outcomes.naive - outcomes.sold))[:, -WATCHED:]
    mean, freedom = known_mean(lost), _known(lost) - 1
    with np.errstate(all="ignore"):
        size = mean / np.sqrt(known_mean((lost - mean[:, None]) ** 2) / freedom)
    return np.asarray(stdtr(freedom, -size))
