"""Takes each effect out of a series in turn, so that the next is looked for in what is left."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecasting.engine import shared_indices
from forecasting.engine.contract import Effect, Floats, LearnedParameters, Series
from forecasting.engine.effects import dates, drivers, months, one_offs, peaks
from forecasting.engine.effects.launches import launch_curve
from forecasting.engine.effects.off_seasons import YEAR, off_season, stock_outs
from forecasting.engine.effects.ordinary import Ordinary, ordinary_sales
from forecasting.engine.effects.shrinkage import Estimate, learn_priors, prior_for, shrink
from planning.arrays import Mask
from planning.text import Message

_TELLING = 0.1  # a period with a smaller factor, such as a closed day, says nothing of the level
_FEWEST = 4  # periods among which one can stand out
_CALENDAR_SAMPLE = 300
_IN_SEASON = 0.2
_CALM = 0.2  # the spread of ordinary sales, over their level


class Adjusted:
    """A series' sales without its effects. NaN marks the periods that say nothing of the rest."""

    def __init__(self, series: Series) -> None:
        self.series, self.values = series, series.values
        self.effects: list[Effect] = []
        self.factors: Floats | None = None  # of all effects, over history and horizon
        self.one_offs: Mask | None = None
        self.has_gaps = False

    def take_out(self, kind: str, name: Message, factors: Floats) -> None:
        past = np.maximum(factors[: len(self.values)], 1e-9)
        self.effects.append(Effect(kind, name, factors))
        self.factors = factors if self.factors is None else self.factors * factors
        self.values = self.values / past
        if past.min() <= _TELLING:
            self.leave_out(past <= _TELLING)

    def leave_out(self, periods: Mask) -> None:
        self.values, self.has_gaps = np.where(periods, np.nan, self.values), True

    def mark_one_offs(self, periods: Mask) -> None:
        if self.series.confirmed is not None:
            periods = periods & ~self.series.confirmed
        if periods.any():
            self.one_offs = periods if self.one_offs is None else self.one_offs | periods
            self.leave_out(periods)

    def filled(self) -> Floats:
        if not self.has_gaps:
            return self.values
        unknown, season = np.isnan(self.values), self.series.season
        if unknown.all():
            return np.zeros(len(unknown))
        if unknown.mean() < 0.25:
            return np.where(unknown, ordinary_sales(self.values, season).expected, self.values)
        return np.where(unknown, _level_so_far(self.values, season), self.values)


def _level_so_far(values: Floats, season: int) -> Floats:
    """The mean of the last year's known periods, on the same weekday for days."""
    step = 7 if season == 7 else 1
    level, reach = np.empty(len(values)), YEAR.get(season, 4) // step
    for phase in range(step):
        own = values[phase::step]
        sums, counts = (
            np.convolve(part, np.ones(reach))[: len(own)] if len(own) else own
            for part in (np.nan_to_num(own), ~np.isnan(own))
        )
        known = np.flatnonzero(counts)
        means = sums[known] / counts[known] if len(known) else [np.nanmean(values)]
        level[phase::step] = np.interp(np.arange(len(own)), known if len(known) else [0], means)
    return level


def _closures(series: Series) -> Adjusted:
    adjusted, values = Adjusted(series), series.values
    if series.season == 1 or not one_offs.has_range(values, _TELLING):
        return adjusted
    if series.calendar and series.calendar.is_monthly and (feast := months.only_feast(series)):
        adjusted.take_out("calendar", *feast)
        return adjusted
    if (found := off_season(series)) is not None:
        adjusted.take_out("calendar", Message("Off-season"), found[0])
        adjusted.leave_out(found[1])
    if (idle := stock_outs(adjusted.values, series.season)) is not None:
        planned = np.any([event[: len(idle)] for event in series.events.values()], axis=0)
        adjusted.mark_one_offs(idle & ~planned)
    return adjusted


def _measure_events(adjusted: Adjusted) -> dict[str, Estimate]:
    events, n = adjusted.series.events, len(adjusted.values)
    exposures = [exposure[:n] for exposure in events.values()]
    estimates = peaks.measure(
        adjusted.values, adjusted.series.season, exposures, [0.0] * len(events)
    )
    if len(events) > 1:  # Again, now that those which overlap know of each other.
        sizes = [one.size for one in estimates]
        estimates = peaks.measure(adjusted.values, adjusted.series.season, exposures, sizes)
    return dict(zip(events, estimates, strict=True))


def _take_out_planned(adjusted: Adjusted) -> None:
    series = adjusted.series
    if series.events:
        for name, own in _measure_events(adjusted).items():
            if size := shrink(own, prior_for(series, f"event.{name}"), 1.0):
                factors = peaks.lifted(size, series.events[name])
                adjusted.take_out("event", Message("%(name)s", name=name), factors)
    if series.drivers is not None:
        for name, factors in drivers.driver_factors(series, adjusted.filled()).items():
            adjusted.take_out("driver", Message("%(name)s", name=name), factors)


def _searched(adjusted: Adjusted) -> Floats:
    return adjusted.filled() if adjusted.series.season in (4, 12) else adjusted.values


def _take_out_one_offs(adjusted: Adjusted, learning: bool) -> None:
    series, values = adjusted.series, adjusted.values
    if len(values) < _FEWEST or not one_offs.has_jumps(values, 7 if series.season == 7 else 1):
        return
    ordinary = ordinary_sales(values, series.season)
    kinds = one_offs.classify(values, series.season, ordinary)
    if not kinds.any():
        return
    if not learning and kinds.min() < 0:
        # What looks unique in one short history may be the season that the portfolio shows.
        swings = np.log(shared_indices.of_portfolio(series) + 1e-9) * (series.season != 7)
        is_seasonal = swings * np.sign(values - ordinary.expected) > _IN_SEASON
        kinds = np.where(is_seasonal, kinds, np.abs(kinds))
    adjusted.mark_one_offs(kinds == one_offs.ONE_OFF)
    if (spikes := kinds == one_offs.SPIKE).any():
        _spread_spikes(adjusted, spikes, ordinary)


def _spread_spikes(adjusted: Adjusted, spikes: Mask, ordinary: Ordinary) -> None:
    """They come at no known time, so every period gets its share of them."""
    season, expected = adjusted.series.season, ordinary.expected
    # Among erratic sales only the tallest spikes are found, and the methods cope as they are.
    if ordinary.spread.sum() > _CALM * expected.sum():
        return
    plain = np.where(spikes, expected, adjusted.values)
    recency = 0.5 ** (np.arange(len(plain), 0, -1) / (2 * YEAR.get(season, 4))) * (plain >= 0)
    # A level that has risen is no reason to expect taller spikes.
    level = max(np.nansum(recency * plain), recency.sum() * expected[-7:].mean())
    adjusted.values = plain * (1 + np.nansum(recency * (adjusted.values - plain)) / level)


def without_effects(series: Series, *, learning: bool = False) -> Adjusted:
    """The result's `values` have no gaps."""
    adjusted = _closures(series)
    _take_out_planned(adjusted)
    if series.calendar is not None:
        for name, factors in dates.calendar_factors(series, _searched(adjusted)).items():
            adjusted.take_out("calendar", name, factors)
    _take_out_one_offs(adjusted, learning)
    if (spell := one_offs.long_spells(adjusted.values, series.season)) is not None:
        adjusted.mark_one_offs(spell)
    adjusted.values, adjusted.has_gaps = adjusted.filled(), False
    values, n = adjusted.values, len(series.values)
    if n < 2 * series.season and series.season != 7:
        values = values / np.maximum(shared_indices.of_portfolio(series), 0.3)
    if (curve := launch_curve(values, series.season, series.horizon)) is not None:
        adjusted.take_out("launch", Message("Launch"), curve)
    elif series.season == 7:
        yearly = shared_indices.time_of_year(replace(series, values=values))
        if yearly is not None:
            adjusted.take_out("season", Message("Time of year"), yearly)
    adjusted.values = adjusted.filled()
    return adjusted


def learn(sample: Sequence[Series], learned: LearnedParameters) -> LearnedParameters:
    """Adds what the sample shows of events, drivers and the calendar to `learned`."""
    estimates: dict[str, list[tuple[Estimate, int]]] = defaultdict(list)
    for series in sample:
        if series.events or series.drivers is not None:
            adjusted, own = _closures(replace(series, learned=learned)), {}
            if series.events:
                own = {f"event.{name}": one for name, one in _measure_events(adjusted).items()}
            if series.drivers is not None:
                own |= drivers.measure(adjusted.series, adjusted.filled())
            for key, estimate in own.items():
                estimates[key].append((estimate, series.family))
    learned = dict(learned)
    for key, pairs in estimates.items():
        priors = learn_priors([one for one, _ in pairs], [family for _, family in pairs])
        if priors is not None:
            learned[f"prior.{key}"] = priors
    searched = []
    for series in sample[:: len(sample) // _CALENDAR_SAMPLE + 1]:
        if series.calendar is not None and series.values.any():
            adjusted = _closures(replace(series, learned=learned))
            _take_out_planned(adjusted)
            searched.append((series, _searched(adjusted)))
    return learned | dates.learn(searched)
