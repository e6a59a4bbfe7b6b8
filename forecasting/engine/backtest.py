"""Rolling-origin backtests: each forecast is made from what was known at its origin."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from forecasting.engine.applying import apply
from forecasting.engine.contract import Fit, Floats, Method, Settings, Unsuitable
from forecasting.engine.measures import ratio
from forecasting.engine.methods.auto import AUTO
from forecasting.engine.preparation import Preparation
from forecasting.engine.subjects import Subject
from planning.arrays import Ints

RECENT = 8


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
    padded = np.append(subject.values, np.full(subject.horizon, np.nan))
    return padded[_periods(subject, cuts)]


def _periods(subject: Subject, cuts: tuple[int, ...]) -> np.ndarray:
    return (
        len(subject.values) - np.array(cuts, dtype=np.int64)[:, None] + np.arange(subject.horizon)
    )


@dataclass(slots=True)
class Backtest:
    """Arrays are (origins, horizon), and `actuals` is NaN where there is nothing to compare."""

    subject: Subject
    cuts: tuple[int, ...]
    forecasts: Floats
    actuals: Floats
    members: dict[str, Floats]
    tempered_errors: Floats  # forecast minus actual, without the worst of the one-offs

    def row_of_errors(self, row: Floats) -> None:
        """Fills a row that has the same layout for all series, so that rows can be added."""
        places = _scored(self.subject.horizon)
        for cut, errors in zip(self.cuts, self.tempered_errors, strict=True):
            row[places[cut]] = errors[:cut]

    def recent(self) -> Floats:
        forecasts = np.full(RECENT, np.nan)
        for cut, forecast in zip(self.cuts, self.forecasts[:, 0], strict=True):
            if cut <= RECENT:
                forecasts[-cut] = forecast
        return forecasts

    def mad_of(self, forecasts: Floats) -> float | None:
        misses = np.abs(forecasts - self.actuals)
        misses = misses[misses >= 0]
        return ratio(float(misses.sum()), len(misses))

    def errors(self) -> dict[str, float | None]:
        scored = ~np.isnan(self.actuals)
        sold = self.actuals[scored]
        if not len(sold):
            return {}
        errors = self.forecasts[scored] - sold
        misses, some = np.abs(errors), sold > 0
        missed = float(misses.sum())
        return {
            "mad": missed / len(sold),
            "rmse": float(errors @ errors / len(sold)) ** 0.5,
            "me": float(errors.sum()) / len(sold),
            "mape": ratio(float((misses[some] / sold[some]).sum()), int(np.count_nonzero(some))),
            "wape": ratio(missed, float(sold.sum())),
            "naive_mad": self.mad_of(self._repeating(1)),
            "seasonal_naive_mad": self.mad_of(self._repeating(self.subject.season)),
        }

    def _repeating(self, season: int) -> Floats:
        back = (np.arange(self.subject.horizon) // season + 1) * season
        periods = _periods(self.subject, self.cuts) - back
        return np.where(periods >= 0, self.subject.values[np.maximum(periods, 0)], np.nan)


def backtest(
    subject: Subject,
    method: Method,
    settings: Settings,
    preparation: Preparation,
    latest: Fit | None = None,
) -> Backtest:
    """All methods are scored on the same periods: where one could not yet run, auto stands in."""
    cuts = origins(subject.horizon, len(subject.values))
    fits: dict[int, Fit] = {}
    for cut in cuts:
        with suppress(Unsuitable):
            fits[cut] = apply(method, subject.at(cut, preparation.learned_at(cut)), settings)
            if fits[cut].settled and cut <= RECENT:
                settings = {**settings, **fits[cut].settled}
    cuts = cuts if fits else ()
    for cut in set(cuts) - fits.keys():
        series = subject.at(cut, preparation.learned_at(cut))
        fits[cut] = Fit(apply(AUTO, series, {}).mean)
    members = {
        name: np.array([fits[cut].member_means.get(name, fits[cut].mean) for cut in cuts])
        for name in (fits[cuts[-1]].member_means if cuts else ())
    }
    forecasts = np.array([fits[cut].mean for cut in cuts]).reshape(len(cuts), subject.horizon)
    actuals = tempered = actuals_after(subject, cuts)
    if latest and latest.one_offs:
        tempered = actuals_after(replace(subject, values=latest.tempered(subject.values)), cuts)
    return Backtest(subject, cuts, forecasts, actuals, members, forecasts - tempered)
