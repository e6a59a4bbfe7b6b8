"""Learns across a portfolio, once per run, before its series are forecast in chunks.

Everything is learned three times: without the last two horizons, without the last one, and from
all history. A backtest uses only parameters that never saw the periods that score it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from forecasting.engine import intervals
from forecasting.engine.applying import aligned, apply
from forecasting.engine.backtest import actuals_after, stride
from forecasting.engine.contract import Fit, Floats, LearnedParameters, Series, Unsuitable
from forecasting.engine.effects import without_effects
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.methods import global_model
from forecasting.engine.methods.auto import AUTO, MEMBERS, PRIOR_WEIGHTS
from forecasting.engine.patterns import likeness
from forecasting.engine.preparation import Preparation
from forecasting.engine.shared_indices import portfolio_swings
from forecasting.engine.subjects import Subject

SAMPLE_SIZE = 2000
_REHEARSED = 300  # series whose backtests set the members' weights and the intervals
_ABSURD = 1e100  # its square would overflow, and spoil the parameters for every series
_BACKTEST_EFFORT = 0.3  # of the pooled model's training, for the parameters that only backtests use
_KEENNESS = 5.0  # a member with 10% more error loses about a third of its weight
_SCEPTICISM = 10  # backtests' worth of belief in the prior weights


@dataclass(slots=True)
class _Rehearsal:
    """One forecast of auto from inside history."""

    kind: str
    handicaps: Floats  # by member, how much its error exceeds the members' median, as a share
    surprises: Floats  # by lead, actual less forecast, in expected errors


def sample_rows(count: int, most: int = SAMPLE_SIZE) -> list[int]:
    """The rows, of `count` in a stable order, that `prepare` learns from."""
    if count <= most:
        return list(range(count))
    return sorted(np.random.default_rng(0).choice(count, most, replace=False).tolist())


def prepare(batch: Batch) -> Preparation:
    batch = replace(batch, choice=Choice(), pins={})
    subjects = [Subject.of(batch, row) for row in sample_rows(len(batch))]
    subjects = [subject for subject in subjects if not (subject.values > _ABSURD).any()]
    rehearsed = [subjects[row] for row in sample_rows(len(subjects), _REHEARSED)]
    preparation, step = Preparation(), stride(batch.horizon)
    # A small portfolio has few series to learn from, so it is tried from more origins.
    gap = max(step // (2 if len(rehearsed) > _REHEARSED // 4 else 6), 1)
    rehearsals: list[_Rehearsal] = []
    # One thread, because the order of a sum must not depend on the machine's number of cores.
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        for cut in (2 * step, step, 0):
            learned = _across_series(subjects, cut) | _from_rehearsals(rehearsals)
            preparation.by_cut[cut] = learned
            for origin in range(cut, max(cut - step, 0), -gap):
                rehearsals += _rehearse(rehearsed, origin, cut - step, learned)
    return preparation


def _across_series(subjects: Sequence[Subject], cut: int) -> LearnedParameters:
    known = [subject.at(cut) for subject in subjects if len(subject.values) > cut]
    sample = [without_effects(aligned(series)[0]).series for series in known]
    if not sample:
        return {}
    swings = portfolio_swings([series.values for series in sample], sample[0].season)
    return {"season": np.roll(swings, -cut)} | global_model.learn(
        sample, _BACKTEST_EFFORT if cut else 1.0
    )


def _rehearse(
    subjects: Sequence[Subject], origin: int, hidden: int, learned: LearnedParameters
) -> list[_Rehearsal]:
    """Forecasts from `origin` periods before the end, scored without the last `hidden`."""
    rehearsals = []
    for subject in subjects:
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
        handicaps = _handicaps(series, fit, actual)
        surprises = (actual - fit.mean) / intervals.expected_errors(series, fit)
        rehearsals.append(_Rehearsal(likeness(series.values, series.season), handicaps, surprises))
    return rehearsals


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
    learned: LearnedParameters = {}
    for kind, prior in PRIOR_WEIGHTS.items():
        if alike := [rehearsal for rehearsal in rehearsals if rehearsal.kind == kind]:
            handicaps = sum(rehearsal.handicaps for rehearsal in alike) / (len(alike) + _SCEPTICISM)
            learned[f"weights.{kind}"] = np.array(prior) * np.exp(-_KEENNESS * handicaps)
            surprises = np.array([rehearsal.surprises for rehearsal in alike])
            learned[f"bands.{kind}"] = intervals.calibrate(surprises, kind)
    return learned
