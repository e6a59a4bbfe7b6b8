"""Forecasts a batch. One awkward series never stops the rest: it falls back, and says why."""

import logging
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from forecasting.engine.applying import apply
from forecasting.engine.backtest import RECENT, Backtest, backtest, backtest_leads
from forecasting.engine.contract import Effect, Fit, Series, Unsuitable
from forecasting.engine.distributions import distribution
from forecasting.engine.inputs import Batch, Choice
from forecasting.engine.learning import prepare
from forecasting.engine.methods.theta import fit_theta
from forecasting.engine.patterns import demand_pattern
from forecasting.engine.preparation import Preparation
from forecasting.engine.quantiles import SHAPE_SIZE
from forecasting.engine.reasons import notes_for, reason_for
from forecasting.engine.registry import METHODS, clean_batch
from forecasting.engine.results import Forecasts, Record, UsedEffect
from forecasting.engine.subjects import Subject
from planning.text import Message

logger = logging.getLogger(__name__)
# What numerical code raises when the numbers defeat it (LinAlgError is a ValueError).
NUMERICAL_FAILURES = (ArithmeticError, ValueError, IndexError)
FAILED = Message("Its calculation failed on these numbers.")
_NOTICEABLE = 0.002
_PAST_KEPT = 60


def needs_compiling() -> bool:
    """Whether the next forecast will first spend some seconds compiling."""
    return not fit_theta.is_cached


def forecast(batch: Batch, preparation: Preparation | None = None) -> Forecasts:
    batch = clean_batch(batch)
    preparation = prepare(batch) if preparation is None else preparation
    count, horizon = len(batch), batch.horizon
    result = Forecasts(
        mean=np.zeros((count, horizon)),
        bands=np.zeros((count, 4, horizon)),
        recent=np.zeros((count, RECENT)),
        records=[],
        shape=np.zeros((count, SHAPE_SIZE, horizon)),
        packs=np.zeros(count),
        errors=np.full((count, len(backtest_leads(horizon))), np.nan),
    )
    with np.errstate(all="ignore"):
        for row in range(count):
            subject = Subject.of(batch, row)
            series, fit, tested, cause = fit_or_fall_back(subject, preparation)
            result.mean[row] = fit.mean
            result.bands[row], result.shape[row], result.packs[row] = distribution(
                series, fit, tested
            )
            tested.row_of_errors(result.errors[row])
            result.recent[row] = tested.recent()
            result.records.append(_record(subject, fit, tested, cause, preparation))
    return result


def fit_or_fall_back(
    subject: Subject, preparation: Preparation
) -> tuple[Series, Fit, Backtest, Message | None]:
    """Tries the chosen method, then auto, analogy and the mean; also returns why it fell back."""
    cause = None
    spares = [Choice(name, force=subject.choice.force) for name in ("auto", "analogy", "mean")]
    for choice in (subject.choice, *spares):
        attempt, method = replace(subject, choice=choice), METHODS[choice.method]
        try:
            series = attempt.at(0, preparation.learned_at(0))
            fit = apply(method, series, choice.parameters)
            return (
                series,
                fit,
                backtest(attempt, method, choice.parameters, preparation, fit),
                cause,
            )
        except Unsuitable as refusal:
            cause = cause or refusal.message
        except NUMERICAL_FAILURES:
            logger.info("%s failed on a series", method.name, exc_info=True)
            cause = cause or FAILED
    empty = Subject(np.zeros(1), subject.season, subject.horizon, Choice("naive"))
    return (*fit_or_fall_back(empty, preparation)[:3], cause)


def _record(
    subject: Subject, fit: Fit, tested: Backtest, cause: Message | None, preparation: Preparation
) -> Record:
    method = METHODS[tested.subject.choice.method]
    pattern = demand_pattern(subject.values)
    if guessed := [
        one for one in subject.unknown_drivers() if one in fit.parameters.get("drivers", ())
    ]:
        fit.parameters["guessed_drivers"] = guessed
    return Record(
        method=fit.chosen or method.name,
        reason=reason_for(subject, method, fit, pattern, fell_back=cause is not None),
        pattern=pattern,
        parameters={name: _storable(value) for name, value in fit.parameters.items()},
        members={name: round(weight, 3) for name, weight in fit.members.items()},
        errors={name: _storable(value) for name, value in tested.errors().items()},
        runners_up=_runners_up(fit, tested, preparation),
        fallback_from=subject.choice.method if cause else "",
        fallback_cause=cause,
        notes=notes_for(subject, method, fit),
        effects=[used for one in fit.effects if (used := _used(one, subject)).factors],
        one_offs=[(at - len(subject.values), _storable(one)) for at, one in fit.one_offs.items()],
    )


def _used(effect: Effect, subject: Subject) -> UsedEffect:
    """The horizon's factors and, of an effect that is only now and then, its last occurrences."""
    count = len(subject.values)
    moved = np.flatnonzero(np.abs(effect.factors - 1) > _NOTICEABLE)
    past = moved[moved < count]
    is_rare = effect.kind == "event" or len(past) < count / 4
    moved = np.append(past[-(_PAST_KEPT if is_rare else 1) :], moved[len(past) :])
    factors = effect.factors[moved].round(3).tolist()
    return UsedEffect(
        effect.kind, effect.name, dict(zip((moved - count).tolist(), factors, strict=True))
    )


def _runners_up(
    fit: Fit, tested: Backtest, preparation: Preparation
) -> list[tuple[str, float | None]]:
    """A policy's second and third choice, or a combination's best members on their own."""
    if fit.runners_up:
        tried = (backtest(tested.subject, METHODS[one], {}, preparation) for one in fit.runners_up)
        mads = [one.errors().get("mad") for one in tried]
        return list(zip(fit.runners_up, map(_storable, mads), strict=True))
    ranked = sorted((mad, name) for name, mad in tested.member_mads().items())
    return [(name, _storable(mad)) for mad, name in ranked[:3]]


def _storable(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.7g}") if isfinite(value) else None
    return value
