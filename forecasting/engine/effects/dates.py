"""A series' calendar effects: those of its portfolio as far as it shares them, then its own."""

from collections.abc import Sequence

import numpy as np

from forecasting.engine.calendars import Calendar, Window
from forecasting.engine.contract import Floats, LearnedParameters, Series
from forecasting.engine.effects import days, months, peaks
from forecasting.engine.effects.peaks import lifted
from forecasting.engine.effects.shrinkage import Estimate, learn_priors, prior_for, shrink
from planning.text import Message

# By season, the most periods that are searched: habits change, and time counts.
_LONGEST = {4: 80, 7: 6 * 365, 12: 180, 52: 8 * 52}
_FEWEST = {4: 12, 7: 70, 12: 24, 52: 30}
_FEWEST_SERIES = 3
_NOTICEABLE = 9.0


def _exposures(calendar: Calendar, windows: Sequence[Window], start: int, n: int) -> list[Floats]:
    return [calendar.exposure(window)[start : start + n] for window in windows]


def _measure(
    values: Floats, calendar: Calendar, start: int, guesses: dict[Window, float]
) -> list[Estimate]:
    measure = months.measure if calendar.is_monthly else peaks.measure
    exposures = _exposures(calendar, list(guesses), start, len(values))
    return measure(values, calendar.grain.season, exposures, list(guesses.values()))


def _find(values: Floats, calendar: Calendar, start: int) -> dict[Window, float]:
    season = calendar.grain.season
    if len(values) < _FEWEST[season]:
        return {}
    if calendar.is_monthly:
        return months.find(values, calendar, start)
    found = days.find(values, calendar, start)
    if len(found) < 2:
        return found
    estimates = _measure(values, calendar, start, found)
    return {window: one.size for window, one in zip(found, estimates, strict=True) if one.size}


def _recent(series: Series, values: Floats) -> tuple[Floats, int]:
    """The values to search, and the period in which they begin. Months can have no gaps."""
    skipped = max(len(values) - _LONGEST[series.season], 0)
    if not values[skipped] > 0:
        skipped += int((values[skipped:] > 0).argmax())
    return values[skipped:], series.start + skipped


def _shared(series: Series, calendar: Calendar) -> dict[Window, tuple[str, float]]:
    """The portfolio's windows, each with the key of its prior and its size in the total."""
    rows = (series.learned or {}).get("calendar")
    return {
        (calendar.keys[key], int(first), int(last), int(whole)): (f"calendar.{place}", size)
        for place, (key, first, last, whole, size) in enumerate(
            [] if rows is None else rows.tolist()
        )
        if key in calendar.keys
    }


def calendar_factors(series: Series, values: Floats) -> dict[Message, Floats]:
    """By the name of each occasion that moves sales, factors over history and horizon."""
    calendar = series.calendar
    assert calendar is not None
    values, start = _recent(series, values)
    sizes: list[tuple[Window, float]] = []
    if shared := _shared(series, calendar):
        guesses = {window: size for window, (_, size) in shared.items()}
        for window, own in zip(shared, _measure(values, calendar, start, guesses), strict=True):
            if size := shrink(own, prior_for(series, shared[window][0]), _NOTICEABLE):
                exposure = calendar.exposure(window)[start : start + len(values)]
                closed = own.size * exposure.max() < -0.999 and size * exposure.max() < -0.8
                sizes.append((window, own.size if closed else size))
                factor = lifted(sizes[-1][1], exposure)
                values = _divided(values, factor, calendar)
    sizes += _find(values, calendar, start).items()
    factors: dict[Message, Floats] = {}
    for window, size in sizes:
        (exposure,) = _exposures(
            calendar, [window], series.start, len(series.values) + series.horizon
        )
        name = calendar.occasions[window[0]].name
        factors[name] = factors.get(name, 1.0) * lifted(size, exposure)
    return factors


def _divided(values: Floats, factor: Floats, calendar: Calendar) -> Floats:
    return (
        values / factor if calendar.is_monthly else np.where(factor > 0.1, values / factor, np.nan)
    )


def learn(sample: Sequence[tuple[Series, Floats]]) -> LearnedParameters:
    """Searches the series' common movement, which has less noise than any one of them."""
    calendar = sample[0][0].calendar if sample else None
    recent = [(series, *_recent(series, values)) for series, values in sample]
    if calendar is None or len(recent) < _FEWEST_SERIES:
        return {}
    first = min(start for *_, start in recent)
    found = _find(_common([values for _, values, _ in recent], calendar), calendar, first)
    if not found:
        return {}
    estimates = [_measure(values, calendar, start, found) for _, values, start in recent]
    families, keys = [series.family for series, *_ in recent], list(calendar.keys)
    learned = {
        "calendar": np.array([(keys[at], *span, size) for (at, *span), size in found.items()])
    }
    for place, column in enumerate(zip(*estimates, strict=True)):
        if (priors := learn_priors(list(column), families)) is not None:
            learned[f"prior.calendar.{place}"] = priors
    return learned


def _common(histories: list[Floats], calendar: Calendar) -> Floats:
    """The weighted mean of sales over their own moving level. Noisy series count less."""
    ratios = np.full((len(histories), max(map(len, histories))), np.nan)
    for row, values in zip(ratios, histories, strict=True):
        row[-len(values) :] = values
    known, reach = (
        ~np.isnan(ratios),
        45 if calendar.grain.season == 7 else calendar.grain.season // 2,
    )
    periods = np.arange(ratios.shape[1])
    first, last = np.maximum(periods - reach, 0), np.minimum(periods + reach + 1, len(periods))
    sums, counts = (
        np.pad(part.cumsum(axis=1), ((0, 0), (1, 0))) for part in (np.nan_to_num(ratios), known)
    )
    ratios *= (counts[:, last] - counts[:, first]) / (sums[:, last] - sums[:, first])
    known = np.isfinite(ratios)
    ratios = np.where(known, ratios, 1.0)
    noise = ((ratios - 1) ** 2).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    weights = known / (noise + np.median(noise) + 1e-9)[:, None]
    common: Floats = (weights * ratios).sum(axis=0) / weights.sum(axis=0)
    return np.where(np.isnan(common) & calendar.is_monthly, 1.0, common)
