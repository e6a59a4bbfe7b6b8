"""Rolling-origin backtests: each forecast is made from what was known at its origin."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from math import isfinite, isnan

import numpy as np

from forecasting.engine.applying import apply
from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit, Floats, Method, Settings, Unsuitable
from forecasting.engine.methods.auto import AUTO
from forecasting.engine.preparation import Preparation
from forecasting.engine.subjects import Subject
from forecasting.engine.updating import updated
from planning.arrays import Ints, Mask

RECENT = 8
_LONGEST_UNFITTED = 18  # periods through which auto's backtest may update a fit
_SETTLED = 12  # periods of history, under which each new one changes a fit too much for that
_UNKNOWN = np.array([np.nan])
_MEASURES = ("mad", "rmse", "me", "mape", "wape", "naive_mad", "seasonal_naive_mad")
_Said = tuple[tuple[str, ...], Floats]  # at one origin: members' names; the forecast, then theirs


def stride(horizon: int) -> int:
    return max(horizon, RECENT)


@cache
def origins(horizon: int, length: int) -> tuple[int, ...]:
    """Periods before the end, earliest first: two that see every lead, then each recent one."""
    far = {cut for cut in (stride(horizon), 2 * stride(horizon)) if cut <= length // 2}
    near = {cut for cut in range(1, RECENT + 1) if length - cut >= min(3, length - 1) > 0}
    return tuple(sorted(far | near, reverse=True))


@cache
def _scored(horizon: int) -> dict[int, slice]:
    """For each origin that a series can have, where its leads lie in a row of backtest errors."""
    cuts = origins(horizon, 4 * stride(horizon))
    stops = np.cumsum([min(cut, horizon) for cut in cuts]).tolist()
    return {
        cut: slice(stop - min(cut, horizon), stop) for cut, stop in zip(cuts, stops, strict=True)
    }


@cache
def backtest_leads(horizon: int) -> Ints:
    """The lead, from 0, of each place in a row of backtest errors."""
    return np.concatenate([np.arange(part.stop - part.start) for part in _scored(horizon).values()])


def actuals_after(subject: Subject, cuts: tuple[int, ...]) -> Floats:
    return _sold_at(subject.values, _periods(cuts, subject.horizon, 0))


def _sold_at(values: Floats, periods: Ints) -> Floats:
    """Periods count back from the end; one outside history gives NaN."""
    return np.concatenate((_UNKNOWN, values, _UNKNOWN)).take(periods + len(values) + 1, mode="clip")


@cache
def _periods(cuts: tuple[int, ...], horizon: int, season: int) -> Ints:
    """The period of each lead from each origin, or the last known one whole seasons before it."""
    leads = np.arange(horizon)
    return (leads % season - season if season else leads) - np.array(cuts, np.int64)[:, None]


@cache
def _places(cuts: tuple[int, ...], horizon: int) -> tuple[Ints, Mask]:
    """Where the leads that these origins score lie in a row of errors, and which they are."""
    places = [range(_scored(horizon)[cut].start, _scored(horizon)[cut].stop) for cut in cuts]
    return np.array([*chain(*places)], np.int64), _periods(cuts, horizon, 0) < 0


@kernel
def _mads(forecasts: Floats, actuals: Floats) -> Floats:
    """Of each set of forecasts, over the places where both sides are known."""
    mads = np.empty(len(forecasts))
    for k in range(len(forecasts)):
        total = count = 0.0
        for origin in range(len(actuals)):
            for lead in range(actuals.shape[1]):
                miss = abs(forecasts[k, origin, lead] - actuals[origin, lead])
                if miss >= 0:
                    total, count = total + miss, count + 1
        mads[k] = total / count
    return mads


@kernel
def _measures(forecasts: Floats, actuals: Floats) -> tuple[float, float, float, float, float]:
    """In the order of `_MEASURES`; not finite where one is undefined."""
    count = missed = squares = bias = shares = some = total = 0.0
    for origin in range(len(actuals)):
        for lead in range(actuals.shape[1]):
            sold = actuals[origin, lead]
            if sold >= 0:
                error = forecasts[origin, lead] - sold
                count, total, bias = count + 1, total + sold, bias + error
                missed, squares = missed + abs(error), squares + error * error
            if sold > 0:
                shares, some = shares + abs(error) / sold, some + 1
    return missed / count, np.sqrt(squares / count), bias / count, shares / some, missed / total


@dataclass(slots=True)
class Backtest:
    """Arrays are (origins, horizon), and `actuals` is NaN where there is nothing to compare."""

    subject: Subject
    cuts: tuple[int, ...]
    forecasts: Floats
    actuals: Floats
    members: tuple[str, ...]
    member_forecasts: Floats  # (members, origins, horizon)
    tempered_errors: Floats  # forecast minus actual, without the worst of the one-offs

    def row_of_errors(self, row: Floats) -> None:
        """Fills a row that has the same layout for all series, so that rows can be added."""
        places, scored = _places(self.cuts, self.subject.horizon)
        row[places] = self.tempered_errors[scored]

    def recent(self) -> Floats:
        forecasts, count = np.full(RECENT, np.nan), sum(cut <= RECENT for cut in self.cuts)
        forecasts[RECENT - count :] = self.forecasts[len(self.cuts) - count :, 0]
        return forecasts

    def member_mads(self) -> dict[str, float]:
        mads = _mads(self.member_forecasts, self.actuals).tolist()
        return {name: mad for name, mad in zip(self.members, mads, strict=True) if isfinite(mad)}

    def errors(self) -> dict[str, float | None]:
        measures = _measures(self.forecasts, self.actuals)
        if isnan(measures[0]):
            return {}
        subject = self.subject
        repeated = [_periods(self.cuts, subject.horizon, back) for back in (1, subject.season)]
        naive = _mads(_sold_at(subject.values, np.array(repeated)), self.actuals).tolist()
        pairs = zip(_MEASURES, (*measures, *naive), strict=True)
        return {name: value if isfinite(value) else None for name, value in pairs}


def backtest(
    subject: Subject,
    method: Method,
    settings: Settings,
    preparation: Preparation,
    latest: Fit | None = None,
) -> Backtest:
    """All methods are scored on the same periods: where one could not yet run, auto stands in."""
    cuts = origins(subject.horizon, len(subject.values))
    if method is AUTO:
        said = _of_auto(subject, cuts, preparation)
    else:
        said = _of_method(subject, cuts, method, settings, preparation)
    cuts, names = (cuts, said[-1][0]) if said else ((), ())
    # A member that an earlier origin did not have counts there as the whole combination.
    rows = [
        paths if own == names else paths[[0, *(own.index(n) + 1 if n in own else 0 for n in names)]]
        for own, paths in said
    ]
    paths = np.array(rows).reshape(len(cuts), 1 + len(names), subject.horizon)
    paths = np.ascontiguousarray(paths.swapaxes(0, 1))
    actuals = tempered = actuals_after(subject, cuts)
    if latest and latest.one_offs:
        tempered = actuals_after(replace(subject, values=latest.tempered(subject.values)), cuts)
    return Backtest(subject, cuts, paths[0], actuals, names, paths[1:], paths[0] - tempered)


def _of_method(
    subject: Subject,
    cuts: tuple[int, ...],
    method: Method,
    settings: Settings,
    preparation: Preparation,
) -> list[_Said]:
    fits: dict[int, Fit] = {}
    for cut in cuts:
        with suppress(Unsuitable):
            fits[cut] = apply(method, subject.at(cut, preparation.learned_at(cut)), settings)
            if fits[cut].settled and cut <= RECENT:
                settings = {**settings, **fits[cut].settled}
    if not fits:
        return []
    for cut in set(cuts) - fits.keys():
        fits[cut] = Fit(apply(AUTO, subject.at(cut, preparation.learned_at(cut)), {}).mean)
    return [_said_by(fits[cut]) for cut in cuts]


def _of_auto(subject: Subject, cuts: tuple[int, ...], preparation: Preparation) -> list[_Said]:
    """One fit serves a run of recent origins, for as long as sales bring no surprise."""
    said: dict[int, _Said] = {}
    count, horizon = len(subject.values), subject.horizon
    for cut in cuts:
        if cut in said:
            continue
        learned = preparation.learned_at(cut)
        if cut > _LONGEST_UNFITTED or count - cut < _SETTLED or subject.unknown_drivers():
            said[cut] = _said_by(apply(AUTO, subject.at(cut, learned), {}))
            continue
        series = subject.reaching(cut).at(cut, learned)
        fit = apply(AUTO, series, {})
        names = tuple(fit.member_means)
        for since, paths in enumerate(updated(fit, series.values, subject.values[-cut:], horizon)):
            said[cut - since] = names, paths
    return [said[cut] for cut in cuts]


def _said_by(fit: Fit) -> _Said:
    return tuple(fit.member_means), np.array([fit.mean, *fit.member_means.values()])
