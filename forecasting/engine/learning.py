"""Learns across a portfolio, once per run, before its series are forecast in chunks.

Everything is learned three times: without the last two horizons, without the last one, and from
all history. A backtest uses only parameters that never saw the periods that score it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from threadpoolctl import threadpool_limits

from forecasting.engine import distributions, intervals
from forecasting.engine.applying import aligned, apply
from forecasting.engine.backtest import actuals_after, stride
from forecasting.engine.contract import Fit, Floats, LearnedParameters, Series, Unsuitable
from forecasting.engine.effects import adjusting
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.methods import global_model
from forecasting.engine.methods.auto import AUTO, MEMBERS, PRIOR_WEIGHTS
from forecasting.engine.patterns import likeness
from forecasting.engine.preparation import Preparation
from forecasting.engine.shared_indices import portfolio_swings
from forecasting.engine.subjects import Subject
from forecasting.engine.workers import meanwhile

SAMPLE_SIZE = 2000
_BACKTEST_SAMPLE = 600  # for the parameters that only backtests use
_REHEARSED = 300  # series whose backtests set the members' weights and the intervals
_DRIVER_TRIALS = 60  # of those, the series that are also tried without each driver
_LOSS = 0.002  # the share by which a driver may raise their errors
_ABSURD = 1e100  # its square would overflow, and spoil the parameters for every series
_BACKTEST_EFFORT = 0.3  # of the pooled model's training, for the parameters that only backtests use
_KEENNESS = 5.0  # a member with 10% more error loses about a third of its weight
_SCEPTICISM = 10  # backtests' worth of belief in the prior weights


@dataclass(slots=True)
class _Rehearsal:
    """One forecast of auto from inside history."""

    outcome: distributions.Outcome
    handicaps: Floats  # by member, how much its error exceeds the members' median, as a share
    gains: dict[str, float]  # by driver, the share of the error that it saved
    hidden: int  # the same for all that are scored on one horizon of history


def sample_rows(count: int, most: int = SAMPLE_SIZE) -> list[int]:
    """The rows, of `count` in a stable order, that `prepare` learns from."""
    if count <= most:
        return list(range(count))
    return sorted(np.random.default_rng(0).choice(count, most, replace=False).tolist())


def prepare(batch: Batch, jobs: int = 1) -> Preparation:
    """With several `jobs`, the caller must have no threads. The result is the same."""
    batch = replace(batch, choice=Choice(), pins={})
    subjects = [Subject.of(batch, row) for row in sample_rows(len(batch))]
    subjects = [subject for subject in subjects if not (subject.values > _ABSURD).any()]
    rehearsed = [subjects[row] for row in sample_rows(len(subjects), _REHEARSED)]
    preparation, step = Preparation(), stride(batch.horizon)
    # A small portfolio has few series to learn from, so it is tried from more origins.
    gap = max(step // (2 if len(rehearsed) > _REHEARSED // 4 else 6), 1)
    rehearsals: list[_Rehearsal] = []
    across = partial(_across_series, subjects)
    # One thread, because the order of a sum must not depend on the machine's number of cores.
    with (
        threadpool_limits(1, "blas"),
        np.errstate(all="ignore"),
        meanwhile(across, (step, 0), jobs if len(subjects) > _REHEARSED else 1) as later,
    ):
        for cut, shared in zip((2 * step, step, 0), chain([across(2 * step)], later), strict=True):
            learned = shared | _from_rehearsals(rehearsals)
            preparation.by_cut[cut] = learned | _dropped_drivers(rehearsals)
            for origin in range(cut, max(cut - step, 0), -gap):
                rehearsals += _rehearse(rehearsed, origin, cut - step, learned)
    return preparation


def _across_series(subjects: Sequence[Subject], cut: int) -> LearnedParameters:
    if cut:
        subjects = [subjects[row] for row in sample_rows(len(subjects), _BACKTEST_SAMPLE)]
    known = [subject.at(cut) for subject in subjects if len(subject.values) > cut]
    if not known:
        return {}
    learned = adjusting.learn(known, {})
    sample = []
    for series in known:
        series.learned = learned
        values = adjusting.without_effects(series, learning=True).values
        sample.append(aligned(Series(values, series.season, series.horizon))[0])
    swings = portfolio_swings([series.values for series in sample], sample[0].season)
    effort = _BACKTEST_EFFORT if cut else 1.0
    return learned | {"season": np.roll(swings, -cut)} | global_model.learn(sample, effort)


def _rehearse(
    subjects: Sequence[Subject], origin: int, hidden: int, learned: LearnedParameters
) -> list[_Rehearsal]:
    """Forecasts from `origin` periods before the end, scored without the last `hidden`."""
    rehearsals = []
    for row, subject in enumerate(subjects):
        if len(subject.values) < origin + 6:
            continue
        series, actual = subject.at(origin, learned), actuals_after(subject, (origin,))[0]
        actual[origin - hidden :] = np.nan
        try:
            fit = apply(AUTO, series, {})
        except Unsuitable:
            continue
        if not fit.members or np.isnan(actual).all():
            continue
        outcome = distributions.Outcome(
            likeness(series.values, series.season),
            fit.mean,
            intervals.expected_errors(series, fit),
            distributions.own_quantiles(series, fit),
            actual,
        )
        gains = (
            _gains(series, fit, actual) if row % (len(subjects) // _DRIVER_TRIALS + 1) == 0 else {}
        )
        rehearsals.append(_Rehearsal(outcome, _handicaps(series, fit, actual), gains, hidden))
    return rehearsals


def _gains(series: Series, fit: Fit, actual: Floats) -> dict[str, float]:
    """Forecasts again without each driver that was used."""
    gains, error = {}, np.nansum((fit.mean - actual) ** 2) ** 0.5
    for name in fit.parameters.get("drivers", ()):
        blind = replace(series, learned={**(series.learned or {}), f"dropped.{name}": np.ones(1)})
        without = np.nansum((apply(AUTO, blind, {}).mean - actual) ** 2) ** 0.5
        gains[name] = float(2 * (without - error) / (without + error + 1e-300))
    return gains


def _dropped_drivers(rehearsals: Sequence[_Rehearsal]) -> LearnedParameters:
    """Those that lost in every horizon tried. One bad spell does not outweigh all of history."""
    gains: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for rehearsal in rehearsals:
        for name, gain in rehearsal.gains.items():
            gains[name][rehearsal.hidden].append(gain)
    return {
        f"dropped.{name}": np.ones(1)
        for name, spells in gains.items()
        if sum(map(len, spells.values())) > 2 and max(map(np.mean, spells.values())) < -_LOSS
    }


def _handicaps(series: Series, fit: Fit, actual: Floats) -> Floats:
    misses = (np.array(list(fit.member_means.values())) - actual)[:, ~np.isnan(actual)]
    errors = np.sqrt((misses**2).sum(axis=1) / misses.shape[1])
    typical, steps = sorted(errors)[len(errors) // 2], np.diff(series.values)
    # Against the series' own movement too, or errors near zero on a dead series would decide.
    unit = typical + 0.3 * np.sqrt(steps @ steps / len(steps)) + 1e-9 * series.values.max()
    handicaps = np.zeros(len(MEMBERS))
    handicaps[[MEMBERS.index(name) for name in fit.members]] = np.minimum(
        (errors - typical) / unit, 1
    )
    return handicaps


def _from_rehearsals(rehearsals: Sequence[_Rehearsal]) -> LearnedParameters:
    learned = distributions.learn([rehearsal.outcome for rehearsal in rehearsals])
    for kind, prior in PRIOR_WEIGHTS.items():
        if alike := [one.handicaps for one in rehearsals if one.outcome.kind == kind]:
            handicaps = sum(alike) / (len(alike) + _SCEPTICISM)
            learned[f"weights.{kind}"] = np.array(prior) * np.exp(-_KEENNESS * handicaps)
    return learned
